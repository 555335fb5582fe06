// Exact tests of diagonal dominance: qⱼⱼ ≥ Σ |qᵢⱼ| over i ≠ j, in every column. By Gershgorin's theorem, a symmetric
// matrix that passes is positive semidefinite.

import {
  checkpoint,
  type Fraction,
  forEachInColumn,
  magnitude,
  numerator,
  ratio,
  type SparseMatrix,
  toIntegers,
  type Vector,
} from '@qp/core/internal';

/** The nonzero entries of a vector of whole numbers. */
export type IntegerEntries = (readonly [index: number, value: bigint])[];

export const powerOfTwo = (e: number): Fraction => (e >= 0 ? ratio(1n << BigInt(e)) : ratio(1n, 1n << BigInt(-e)));

/** Whether diag(s)·Q·diag(s) is diagonally dominant. */
export function isDominant(Q: SparseMatrix<Fraction>, s?: Vector<Fraction>): boolean {
  const entries = toIntegers(Q.values).numerators;
  const weights = s && toIntegers(s).numerators;
  for (let j = 0; j < Q.columns; j++) {
    let margin = 0n;
    for (let p = Q.columnStarts[j]; p < Q.columnStarts[j + 1]; p++) {
      const term = weights ? entries[p] * weights[Q.rowIndices[p]] : entries[p];
      margin += Q.rowIndices[p] === j ? term : -magnitude(term);
    }
    if (margin < 0n) return false;
  }
  return true;
}

/** Whether SQS - LLᵀ/4^bits is diagonally dominant, where S = diag(2^exponents) and L has these columns. */
export function leavesDominant(
  Q: SparseMatrix<Fraction>,
  exponents: readonly number[],
  columns: readonly IntegerEntries[],
  bits: number,
): boolean {
  const rowsOfL: IntegerEntries[] = exponents.map(() => []);
  columns.forEach((column, k) => {
    for (const [i, value] of column) rowsOfL[i].push([k, value]);
  });
  const row = new Array<bigint>(Q.columns).fill(0n);
  return rowsOfL.every((rowOfL, j) => {
    checkpoint();
    const touched: number[] = [];
    // Entries of Q are cut to whole units of 4⁻ᵇⁱᵗˢ, and each is charged one unit for it.
    let margin = 0n;
    forEachInColumn(Q, j, (i, value) => {
      const power = powerOfTwo(2 * bits + exponents[i] + exponents[j]);
      row[i] = (numerator(value) * power.n) / (value.d * power.d);
      touched.push(i);
      margin--;
    });
    for (const [k, factor] of rowOfL) {
      for (const [i, value] of columns[k]) {
        if (row[i] === 0n) touched.push(i);
        row[i] -= factor * value;
      }
    }
    for (const i of touched) {
      margin += i === j ? row[i] : -magnitude(row[i]);
      row[i] = 0n;
    }
    return margin >= 0n;
  });
}
