import type { SparseMatrix, Vector } from '../../arithmetic/arithmetic.ts';

/** Below this length a plain array is quicker to allocate than a typed one. */
const TYPED_FROM = 200;

export const zeros = (length: number): Vector<number> =>
  length >= TYPED_FROM ? new Float64Array(length) : new Array<number>(length).fill(0);

/** The entries of a matrix-vector product, with what is needed to say how far rounding has spoiled each. */
export interface Sums {
  readonly values: Vector<number>;
  /** Σ|coefficient × entry| */
  readonly sizes: Vector<number>;
  /** The largest |coefficient|. */
  readonly largest: Vector<number>;
  /** The number of terms that are not zero. */
  readonly counts: Vector<number>;
}

const emptySums = (length: number): Sums => ({
  values: zeros(length),
  sizes: zeros(length),
  largest: zeros(length),
  counts: zeros(length),
});

/** Ax */
export function rowSums(A: SparseMatrix<number>, x: Vector<number>): Sums {
  const { columnStarts, rowIndices, values: coefficients } = A;
  const sums = emptySums(A.rows);
  if (A.rows === 0) return sums;
  const { values, sizes, largest, counts } = sums;
  for (let j = 0; j < A.columns; j++) {
    const entry = x[j];
    const count = entry === 0 ? 0 : 1;
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      const i = rowIndices[p];
      const term = coefficients[p] * entry;
      values[i] += term;
      sizes[i] += Math.abs(term);
      counts[i] += count;
      if (Math.abs(coefficients[p]) > largest[i]) largest[i] = Math.abs(coefficients[p]);
    }
  }
  return sums;
}

/** One entry of Aᵀy at a time, with the same facts as `Sums` has. The object is reused, to spare an allocation. */
export class ColumnSum {
  value = Number.NaN;
  size = Number.NaN;
  largest = Number.NaN;
  count = 0;

  compute({ columnStarts, rowIndices, values }: SparseMatrix<number>, j: number, y: Vector<number>): void {
    let value = 0;
    let size = 0;
    let largest = 0;
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      const term = values[p] * y[rowIndices[p]];
      value += term;
      size += Math.abs(term);
      if (Math.abs(values[p]) > largest) largest = Math.abs(values[p]);
    }
    this.value = value;
    this.size = size;
    this.largest = largest;
    this.count = columnStarts[j + 1] - columnStarts[j];
  }
}

/** The limit that a multiplier points to: the lower one if it is positive. */
export const limitFor = (multiplier: number, lower: number, upper: number): number => (multiplier > 0 ? lower : upper);

/** The size of the terms that add up to ½xᵀQx + cᵀx: its rounding error is a small multiple of ε times this. */
export function objectiveSize(
  { Q, c }: { readonly Q: SparseMatrix<number>; readonly c: Vector<number> },
  x: Vector<number>,
): number {
  let size = 0;
  for (let j = 0; j < Q.columns; j++) {
    let column = 0;
    for (let p = Q.columnStarts[j], end = Q.columnStarts[j + 1]; p < end; p++)
      column += Math.abs(Q.values[p] * x[Q.rowIndices[p]]);
    size += Math.abs(x[j]) * (column / 2 + Math.abs(c[j]));
  }
  return size;
}
