import type { SparseMatrix, Vector } from './arithmetic.ts';

const SPLITTER = 2 ** 27 + 1;

/** A sum of products carried with its rounding error, so it is as good as one in twice the precision (Dekker). */
class Accumulator {
  high = 0.5;
  low = 0.5;

  reset(value: number): void {
    this.high = value;
    this.low = 0;
  }

  add(a: number, b: number): void {
    const product = a * b;
    const aHigh = SPLITTER * a - (SPLITTER * a - a);
    const bHigh = SPLITTER * b - (SPLITTER * b - b);
    const productError =
      aHigh * bHigh - product + aHigh * (b - bHigh) + (a - aHigh) * bHigh + (a - aHigh) * (b - bHigh);
    const sum = this.high + product;
    const part = sum - this.high;
    this.low += this.high - (sum - part) + (product - part) + productError;
    this.high = sum;
  }
}

/** ½xᵀQx + cᵀx + constant, accurate even where its terms cancel. */
export function compensatedObjective(
  { Q, c, constant }: { Q: SparseMatrix<number>; c: Vector<number>; constant: number },
  x: Vector<number>,
): number {
  const [total, column] = [new Accumulator(), new Accumulator()];
  total.reset(2 * constant);
  for (let j = 0; j < Q.columns; j++) {
    if (x[j] === 0) continue;
    column.reset(2 * c[j]);
    for (let p = Q.columnStarts[j], end = Q.columnStarts[j + 1]; p < end; p++)
      column.add(Q.values[p], x[Q.rowIndices[p]]);
    total.add(column.high, x[j]);
    total.low += column.low * x[j];
  }
  return (total.high + total.low) / 2;
}
