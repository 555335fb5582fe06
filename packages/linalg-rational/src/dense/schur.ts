// The Schur complement A₂₂ - A₂₁·A₁₁⁻¹·A₁₂ that dense LDLᵀ works on, in each arithmetic. The exact one is fraction-free:
// its entries are minors of A, so each division is exact and no gcd is needed. See Bareiss, "Sylvester's identity and
// multistep integer-preserving Gaussian elimination".

import {
  checkpoint,
  exact,
  type Fraction,
  float,
  fromIntegers,
  magnitude,
  type SparseMatrix,
  toIntegers,
  toRows,
  type Vector,
} from '@qp/core/internal';

/** Each pass of Ruiz's equilibration about halves the exponents' distance from balance; pivoting needs no more. */
const EQUILIBRATION_PASSES = 6;

/** What is left of a dense symmetric matrix during elimination. */
export interface Schur<T> {
  /** How large an entry counts as when pivots are chosen. */
  size(i: number, j: number): number;
  row(i: number): Vector<T>;
  /** Eliminates one or two pivots, given their columns of L, from the other rows. */
  eliminate(pivots: readonly number[], columns: readonly Vector<T>[], rest: readonly number[]): void;
}

/** Entries are weighed after equilibration, so that the choice of units decides nothing. */
export function floatSchur(A: SparseMatrix<number>): Schur<number> {
  const rows = toRows(float, A);
  const weights = rows.map((row, i) => Math.abs(row[i]) ** -0.5).map((w) => (w < Infinity ? w : 1));
  const size = (i: number, j: number): number => Math.abs(rows[i][j]) * weights[i] * weights[j];
  for (let pass = 0; pass < EQUILIBRATION_PASSES; pass++) {
    const largest = rows.map((_, i) => rows.reduce((most, _row, j) => Math.max(most, size(i, j)), 0));
    for (let i = 0; i < rows.length; i++) if (largest[i] > 0) weights[i] /= Math.sqrt(largest[i]);
  }
  return {
    size,
    row: (i) => rows[i],
    eliminate(pivots, columns, rest) {
      for (const i of rest) {
        for (let k = 0; k < pivots.length; k++) float.axpy(-columns[k][i], rows[pivots[k]], rows[i]);
        for (const j of pivots) rows[i][j] = 0;
      }
    },
  };
}

/** The entries are kept as whole numbers M over minor·denominator. Any nonzero pivot will do. */
export function exactSchur(A: SparseMatrix<Fraction>): Schur<Fraction> {
  const n = A.columns;
  const { numerators: M, denominator } = toIntegers(toRows(exact, A).flatMap((row) => [...row]));
  /** The determinant of the rows and columns eliminated so far. */
  let minor = 1n;

  /** Replaces each entry (i, j) of the lower triangle, and mirrors it. Then clears the pivots' columns in row i. */
  const updateRow = (
    i: number,
    pivots: readonly number[],
    rest: readonly number[],
    entry: (j: number) => bigint,
  ): void => {
    checkpoint();
    for (const j of rest) {
      if (j > i) continue;
      M[i * n + j] = entry(j);
      M[j * n + i] = M[i * n + j];
    }
    for (const p of pivots) M[i * n + p] = 0n;
  };

  return {
    size: (i, j) => Number(M[i * n + j] !== 0n),
    row: (i) =>
      fromIntegers(
        M.slice(i * n, (i + 1) * n).map((value) => (minor < 0n ? -value : value)),
        magnitude(minor) * denominator,
      ),
    eliminate(pivots, _columns, rest) {
      const [p, q] = pivots;
      const a = M[p * n + p];
      if (pivots.length === 1) {
        for (const i of rest)
          updateRow(i, pivots, rest, (j) => (a * M[i * n + j] - M[i * n + p] * M[p * n + j]) / minor);
        minor = a;
        return;
      }
      const b = M[p * n + q];
      const c = M[q * n + q];
      const determinant = a * c - b * b;
      const divisor = minor * minor;
      for (const i of rest) {
        // Row i's entries in the pivots' columns, times the adjugate of the pivot block.
        const u = c * M[i * n + p] - b * M[i * n + q];
        const v = a * M[i * n + q] - b * M[i * n + p];
        updateRow(i, pivots, rest, (j) => (determinant * M[i * n + j] - u * M[p * n + j] - v * M[q * n + j]) / divisor);
      }
      minor = determinant / minor;
    },
  };
}
