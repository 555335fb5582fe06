import { float, floatChecks, forEachEntry, type Problem, Triplets } from '@qp/core/internal';
import { floatNegativeDirection } from '@qp/linalg-rational/internal';
import type { Point } from './presolve.ts';

/** Q is nearly convex if adding this share of its diagonal makes it convex, as data rounded to six digits may need. */
export const NEARLY_CONVEX = 1e-4;

/** Each variable's width, from its own bounds or from one row, such as a budget that all share. */
function widths({ rows, lower, upper }: Problem<number>): Float64Array {
  const width = Float64Array.from(lower, (limit, j) => upper[j] - limit);
  const [least, most] = [new Float64Array(rows.A.rows), new Float64Array(rows.A.rows)];
  forEachEntry(rows.A, (i, j, a) => {
    least[i] += a * (a > 0 ? lower[j] : upper[j]);
    most[i] += a * (a > 0 ? upper[j] : lower[j]);
  });
  forEachEntry(rows.A, (i, j, a) => {
    width[j] = Math.min(
      width[j],
      Math.max(0, Math.min(rows.upper[i] - least[i], most[i] - rows.lower[i])) / Math.abs(a),
    );
  });
  return width;
}

/**
 * Whether a stationary point is the global minimum although Q is not quite convex. A variable that leaves its bound
 * by d ≤ width pays z·d ≥ z·d²/width, so it is enough that Q + diag(2z/width) be convex.
 */
export function multipliersOutweighCurvature(problem: Problem<number>, { x, y }: Point): boolean {
  const { z } = floatChecks.stationarity(problem, x, y);
  const stiffened = new Triplets(float).addMatrix(problem.Q);
  widths(problem).forEach((width, j) => {
    stiffened.add(j, j, width > 0 ? Math.min(1e100, (2 * Math.abs(z[j])) / width) : 1e100);
  });
  return floatNegativeDirection(stiffened.build(x.length, x.length)) === undefined;
}
