import {
  checkpoint,
  exact,
  type Fraction,
  float,
  fromIntegers,
  type SparseMatrix,
  toIntegers,
  toRows,
  type Vector,
} from '@qp/core/internal';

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
  for (let pass = 0; pass < 6; pass++) {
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

/** Bareiss's method: the entries are minors over the last pivot minor, so they stay whole with no gcd. Any nonzero pivot will do. */
export function exactSchur(A: SparseMatrix<Fraction>): Schur<Fraction> {
  const n = A.columns;
  const { numerators: M, denominator } = toIntegers(toRows(exact, A).flatMap((row) => [...row]));
  let minor = 1n;
  return {
    size: (i, j) => Number(M[i * n + j] !== 0n),
    row: (i) =>
      fromIntegers(
        M.slice(i * n, (i + 1) * n).map((value) => (minor < 0n ? -value : value)),
        (minor < 0n ? -minor : minor) * denominator,
      ),
    eliminate([p, q], _columns, rest) {
      const [a, b, c] = q === undefined ? [M[p * n + p], 0n, 0n] : [M[p * n + p], M[p * n + q], M[q * n + q]];
      const determinant = q === undefined ? a : a * c - b * b;
      const divisor = q === undefined ? minor : minor * minor;
      for (const i of rest) {
        checkpoint();
        const [u, v] =
          q === undefined
            ? [M[i * n + p], 0n]
            : [c * M[i * n + p] - b * M[i * n + q], a * M[i * n + q] - b * M[i * n + p]];
        for (const j of rest) {
          if (j <= i)
            M[j * n + i] = M[i * n + j] =
              (determinant * M[i * n + j] - u * M[p * n + j] - (v === 0n ? 0n : v * M[q * n + j])) / divisor;
        }
        M[i * n + p] = M[i * n + (q ?? p)] = 0n;
      }
      minor = q === undefined ? a : determinant / minor;
    },
  };
}
