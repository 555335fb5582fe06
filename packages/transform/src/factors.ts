import type { Polyhedron, SparseMatrix } from '@qp/core/internal';

/** The scaled problem has entries rows[i]·A[i, j]·columns[j], and its variable j is x[j] / columns[j]. */
export interface Scaling {
  readonly rows: Float64Array;
  readonly columns: Float64Array;
}

export const nearestPowerOfTwo = (value: number): number =>
  value > 0 && value < Infinity ? 2 ** Math.round(Math.log2(value)) : 1;

/** factor·diag(rows)·A·diag(columns) */
export function scaleMatrix(
  A: SparseMatrix<number>,
  rows: ArrayLike<number>,
  columns: ArrayLike<number>,
  factor = 1,
): SparseMatrix<number> {
  const values = new Float64Array(A.values.length);
  for (let j = 0; j < A.columns; j++) {
    for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++)
      values[p] = A.values[p] * rows[A.rowIndices[p]] * columns[j] * factor;
  }
  return { ...A, values };
}

/** Products and quotients, entry by entry. */
export const times = (x: ArrayLike<number>, factors: Float64Array): Float64Array =>
  factors.map((factor, k) => x[k] * factor);
export const over = (x: ArrayLike<number>, divisors: Float64Array): Float64Array =>
  divisors.map((divisor, k) => x[k] / divisor);

export function scalePolyhedron(
  { arithmetic, rows, lower, upper }: Polyhedron<number>,
  scaling: Scaling,
): Polyhedron<number> {
  return {
    arithmetic,
    rows: {
      A: scaleMatrix(rows.A, scaling.rows, scaling.columns),
      lower: times(rows.lower, scaling.rows),
      upper: times(rows.upper, scaling.rows),
    },
    lower: over(lower, scaling.columns),
    upper: over(upper, scaling.columns),
  };
}
