import { float, floatChecks, forEachEntry, type Outcome, objectiveAt, type Problem, Triplets } from '@qp/core/internal';
import { diagonalOf, floatNegativeDirection } from '@qp/linalg-rational/internal';
import type { Point } from './presolve.ts';

/** Q is nearly convex if adding this share of its diagonal makes it convex, as a large covariance rounded to four digits may need. */
export const NEARLY_CONVEX = 1e-2;

/** Each variable's range, from its own bounds or from one row, such as a budget that all share. */
function impliedBox({ rows, lower, upper }: Problem<number>): [Float64Array, Float64Array] {
  const [from, to] = [Float64Array.from(lower), Float64Array.from(upper)];
  const [least, most] = [new Float64Array(rows.A.rows), new Float64Array(rows.A.rows)];
  forEachEntry(rows.A, (i, j, a) => {
    least[i] += a * (a > 0 ? lower[j] : upper[j]);
    most[i] += a * (a > 0 ? upper[j] : lower[j]);
  });
  forEachEntry(rows.A, (i, j, a) => {
    const rooms = [rows.upper[i] - least[i], most[i] - rows.lower[i]].map((room) => Math.max(0, room) / Math.abs(a));
    const [up, down] = a > 0 ? rooms : rooms.reverse();
    if (up < Infinity) to[j] = Math.min(to[j], lower[j] + up);
    if (down < Infinity) from[j] = Math.max(from[j], upper[j] - down);
  });
  return [from, to];
}

/** Whether every variable along which Q curves has a finite range, as secants need. */
export function hasFiniteRanges(problem: Problem<number>): boolean {
  const [from, to] = impliedBox(problem);
  return diagonalOf(problem.Q).every((entry, j) => entry === 0 || Number.isFinite(to[j] - from[j]));
}

/**
 * Whether a stationary point is the global minimum although Q is not quite convex. A variable that leaves its bound
 * by d ≤ width pays z·d ≥ z·d²/width, so it is enough that Q + diag(2z/width) be convex.
 */
export function multipliersOutweighCurvature(problem: Problem<number>, { x, y }: Point): boolean {
  const { z } = floatChecks.stationarity(problem, x, y);
  const stiffened = new Triplets(float).addMatrix(problem.Q);
  const [from, to] = impliedBox(problem);
  from.forEach((least, j) => {
    const width = to[j] - least;
    stiffened.add(j, j, width > 0 ? Math.min(1e100, (2 * Math.abs(z[j])) / width) : 1e100);
  });
  return floatNegativeDirection(stiffened.build(x.length, x.length)) === undefined;
}

/**
 * A point and a bound from the convex f - ½Σδ(x - from)(to - x), where δ is the least share of Q's diagonal, to within a
 * factor of two, that makes it so. It lies below f on the box. Undefined if the box is not finite.
 */
export function boundUnderSecants(
  problem: Problem<number>,
  solve: (convex: Problem<number>) => Outcome<number>,
): (Outcome<number> & { readonly status: 'searched' }) | undefined {
  let [fails, share] = [1e-15, NEARLY_CONVEX];
  while (share > 2 * fails) {
    const middle = Math.sqrt(fails * share);
    if (floatNegativeDirection(problem.Q, middle)) fails = middle;
    else share = middle;
  }
  const [from, to] = impliedBox(problem);
  const [Q, c] = [new Triplets(float).addMatrix(problem.Q), problem.c.slice()];
  let { constant } = problem;
  for (const [j, entry] of diagonalOf(problem.Q).entries()) {
    const delta = 1.01 * share * entry;
    if (delta === 0) continue;
    Q.add(j, j, delta);
    c[j] -= (delta * (from[j] + to[j])) / 2;
    constant += (delta * from[j] * to[j]) / 2;
  }
  if (!Number.isFinite(constant)) return undefined;
  const convex = { ...problem, Q: Q.build(c.length, c.length), c, constant };
  const outcome = solve(convex);
  if (outcome.status !== 'optimal') return undefined;
  const { gap, fault } = floatChecks.stationarity(convex, outcome.x, outcome.y);
  return fault ? undefined : { status: 'searched', x: outcome.x, bound: objectiveAt(convex, outcome.x) - gap };
}
