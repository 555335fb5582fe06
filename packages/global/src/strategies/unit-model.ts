import {
  clamp,
  columnLength,
  float,
  forEachEntry,
  forEachInColumn,
  gather,
  gradientAt,
  indicesWhere,
  largestMagnitude,
  objectiveAt,
  objectiveSize,
  type Problem,
  submatrix,
  type Vector,
} from '@qp/core/internal';
import { geometricScaling, nearestPowerOfTwo, scaleMatrix, scalePolyhedron, times } from '@qp/linalg-rational/internal';
import { enclose } from '../propagators/enclosure.ts';

/**
 * A bounded problem on the unit box, x = corner + width·u, with rows and objective scaled to about 1 and with no fixed
 * or slack variables. The changes are rounded; the errors say by how much, so that bounds stay valid for the original.
 */
export interface UnitModel {
  readonly problem: Problem<number>;
  /** The original objective is `scale` times this one, to within `scale`·`objectiveError`. */
  readonly scale: number;
  readonly objectiveError: number;
  readonly rowErrors: Float64Array;
  toOriginal(u: ArrayLike<number>): Float64Array;
  toUnit(x: Vector<number>): Float64Array;
}

/** A variable that is in at most one row, and not in the objective, only widens that row's limits. */
const isSlack = ({ Q, c, rows }: Problem<number>, j: number): boolean =>
  c[j] === 0 && columnLength(Q, j) === 0 && columnLength(rows.A, j) <= 1;

/** Sets the slack variables of a point so that they bring its rows within their limits, as far as they can. */
function fillSlacks(problem: Problem<number>, x: Float64Array): Float64Array {
  const { rows, lower, upper } = problem;
  const slacks = indicesWhere(x.length, (j) => isSlack(problem, j));
  for (const j of slacks) x[j] = clamp(float, 0, lower[j], upper[j]);
  const activities = float.multiply(rows.A, x);
  for (const j of slacks) {
    forEachInColumn(rows.A, j, (i, a) => {
      const before = x[j];
      x[j] = clamp(
        float,
        before + (clamp(float, activities[i], rows.lower[i], rows.upper[i]) - activities[i]) / a,
        lower[j],
        upper[j],
      );
      activities[i] += a * (x[j] - before);
    });
  }
  return x;
}

function absorbSlacks(problem: Problem<number>): Problem<number> {
  const { c, rows } = problem;
  const [lower, upper, rowLower, rowUpper] = [problem.lower, problem.upper, rows.lower, rows.upper].map((limits) =>
    limits.slice(),
  );
  const widened = (limit: number, by: number, sign: number): number =>
    by === 0 ? limit : limit - by + sign * 2 * Number.EPSILON * (Math.abs(limit) + Math.abs(by));
  for (let j = 0; j < c.length; j++) {
    if (!isSlack(problem, j)) continue;
    for (let p = rows.A.columnStarts[j]; p < rows.A.columnStarts[j + 1]; p++) {
      const [i, a] = [rows.A.rowIndices[p], rows.A.values[p]];
      rowLower[i] = widened(rowLower[i], Math.max(a * lower[j], a * upper[j]), -1);
      rowUpper[i] = widened(rowUpper[i], Math.min(a * lower[j], a * upper[j]), 1);
    }
    lower[j] = upper[j] = 0;
  }
  return { ...problem, lower, upper, rows: { A: rows.A, lower: rowLower, upper: rowUpper } };
}

/** Undefined if the region is unbounded. */
export function toUnitModel(original: Problem<number>): UnitModel | undefined {
  const problem = absorbSlacks(original);
  const scaling = geometricScaling(problem);
  const box = enclose(scalePolyhedron(problem, scaling));
  if (!box) return undefined;
  const { Q, rows } = problem;
  const { A } = rows;
  const [corner, top] = [times(box.lower, scaling.columns), times(box.upper, scaling.columns)];
  const live = indicesWhere(A.columns, (j) => top[j] > corner[j]);
  const width = Float64Array.from(live, (j) => (top[j] - corner[j]) * (1 + 2 * Number.EPSILON));
  const reach = corner.map((value, j) => Math.abs(value) + Math.abs(top[j] - value));
  const gamma = (A.columns + 8) * Number.EPSILON;

  const [rowSizes, rowScales] = [new Float64Array(A.rows), new Float64Array(A.rows)];
  forEachEntry(A, (i, j, a) => {
    rowSizes[i] += Math.abs(a) * reach[j];
    rowScales[i] = Math.max(rowScales[i], Math.abs(a) * (top[j] - corner[j]));
  });
  const kept = indicesWhere(
    A.rows,
    (i) => rowScales[i] > 1e-10 * rowSizes[i] && (rows.lower[i] > -Infinity || rows.upper[i] < Infinity),
  );
  const factors = Float64Array.from(kept, (i) => 1 / nearestPowerOfTwo(rowScales[i]));
  const shift = float.multiply(A, corner);
  const limits = (side: Vector<number>): Float64Array =>
    factors.map((factor, k) => (side[kept[k]] - shift[kept[k]]) * factor);

  const unitQ = scaleMatrix(submatrix(float, Q, live, live), width, width);
  const c = times(gather(float, gradientAt(float, problem, corner), live), width);
  const scale = nearestPowerOfTwo(Math.max(largestMagnitude(unitQ.values), largestMagnitude(c)));
  float.scale(1 / scale, unitQ.values);
  float.scale(1 / scale, c);
  return {
    problem: {
      ...problem,
      Q: unitQ,
      c,
      constant: objectiveAt(problem, corner) / scale,
      rows: {
        A: scaleMatrix(submatrix(float, A, kept, live), factors, width),
        lower: limits(rows.lower),
        upper: limits(rows.upper),
      },
      lower: new Float64Array(live.length),
      upper: new Float64Array(live.length).fill(1),
    },
    scale,
    objectiveError: (2 * gamma * (objectiveSize(problem, reach) + Math.abs(problem.constant))) / scale,
    rowErrors: factors.map((factor, k) => 2 * gamma * rowSizes[kept[k]] * factor),
    toOriginal(u) {
      const x = corner.slice();
      for (const [k, j] of live.entries()) x[j] = u[k] >= 1 ? top[j] : corner[j] + width[k] * u[k];
      return fillSlacks(original, x);
    },
    toUnit: (x) => width.map((size, k) => (x[live[k]] - corner[live[k]]) / size),
  };
}
