import {
  type Arithmetic,
  columnLength,
  curvatureAlong,
  entryAt,
  exact,
  type Fraction,
  float,
  fromRows,
  indicesWhere,
  type SparseMatrix,
  submatrix,
  type Vector,
} from '@qp/core/internal';
import { denseLdl, negativeDirection } from '../dense/ldl.ts';
import { proveSemidefinite } from '../exact/witness.ts';
import { kernelOf } from './lu.ts';
import { Multifrontal } from './multifrontal.ts';

/** The share of its own diagonal by which a semidefinite matrix may fall short after long sums in floats. */
export const LONG_ROUNDING = 1e-12;

export function longestColumn(Q: SparseMatrix<number>): number {
  let longest = 0;
  for (let j = 0; j < Q.columns; j++) longest = Math.max(longest, columnLength(Q, j));
  return longest;
}

/** What the few operations that make each entry of a column leave in it, as a share of the diagonal. */
const ROUNDING_PER_ENTRY = 4e-15;

/** The share that a few roundings of each entry account for. In floats, Q is semidefinite if adding it makes Q definite. */
export function roundingShift(Q: SparseMatrix<number>): number {
  return Math.min(LONG_ROUNDING, ROUNDING_PER_ENTRY * longestColumn(Q));
}

/** A direction along one or two coordinates with clearly negative curvature, which spares a factorisation. */
function obviousDirection(Q: SparseMatrix<number>, diagonal: Float64Array, shift: number): Float64Array | undefined {
  for (let j = 0; j < Q.columns; j++) {
    for (let p = Q.columnStarts[j]; p < Q.columnStarts[j + 1]; p++) {
      const i = Q.rowIndices[p];
      const [a, b, c] = [diagonal[j], Q.values[p], diagonal[i]];
      if (c < 0 && i !== j) continue;
      if (a >= 0 && (i === j || Math.abs(b) <= (1 + shift) * Math.sqrt(a) * Math.sqrt(c))) continue;
      const d = new Float64Array(Q.columns);
      if (a < 0) d[j] = 1;
      else if (c > 0) [d[j], d[i]] = [1, -b / c];
      else [d[i], d[j]] = [1, a > 0 ? -b / a : -Math.sign(b)];
      return d;
    }
  }
  return undefined;
}

export function diagonalOf(Q: SparseMatrix<number>): Float64Array {
  const diagonal = new Float64Array(Q.columns);
  for (let j = 0; j < Q.columns; j++) diagonal[j] = entryAt(float, Q, j, j);
  return diagonal;
}

function isDominant(Q: SparseMatrix<number>, diagonal: Float64Array, shift: number): boolean {
  for (let j = 0; j < Q.columns; j++) {
    let sum = 0;
    for (let p = Q.columnStarts[j]; p < Q.columnStarts[j + 1]; p++) sum += Math.abs(Q.values[p]);
    if (sum > (2 + shift) * diagonal[j]) return false;
  }
  return true;
}

/** A direction in which Q + shift·diag(Q) curves downward, or undefined if that matrix is semidefinite. */
export function floatNegativeDirection(
  Q: SparseMatrix<number>,
  shift: number = roundingShift(Q),
): Float64Array | undefined {
  const diagonal = diagonalOf(Q);
  if (isDominant(Q, diagonal, shift)) return undefined;
  const obvious = obviousDirection(Q, diagonal, shift);
  if (obvious) return obvious;
  const factors = new Multifrontal(Q);
  let failed = -1;
  factors.factor(
    Q.values,
    diagonal.map((value) => (value === 0 ? 1 : shift * value)),
    (index, pivot) => {
      if (failed < 0 && !(pivot > 0)) failed = index;
      return failed < 0 ? pivot : Infinity;
    },
  );
  return failed < 0 ? undefined : factors.pivotDirection(failed);
}

/** A direction d with dᵀQd < 0, or undefined if Q is positive semidefinite: exactly, or in floats up to rounding. */
export function directionOfNegativeCurvature<T>(
  ar: Arithmetic<T>,
  Q: SparseMatrix<T>,
  shift?: number,
): Vector<T> | undefined {
  if (ar.name === 'float') return floatNegativeDirection(Q as SparseMatrix<number>, shift) as Vector<T> | undefined;
  const verdict = proveSemidefinite(Q as SparseMatrix<Fraction>);
  return 'direction' in verdict ? (verdict.direction as Vector<T>) : undefined;
}

/** ZᵀQZ. In floats, entries that are only what rounding leaves of their terms are set to zero. */
export function reducedMatrix<T>(ar: Arithmetic<T>, Q: SparseMatrix<T>, Z: readonly Vector<T>[]): SparseMatrix<T> {
  const QZ = Z.map((z) => ar.multiply(Q, z));
  const rows = Z.map(() => ar.vector(Z.length));
  const absolute = (v: Vector<T>): Float64Array => Float64Array.from(v as Vector<number>, Math.abs);
  const sizes = ar.name === 'float' ? Z.map(absolute) : [];
  const absQ = ar.name === 'float' ? { ...Q, values: absolute(Q.values) } : undefined;
  for (let i = 0; i < Z.length; i++) {
    const terms = absQ && float.multiply(absQ, sizes[i]);
    for (let j = 0; j <= i; j++) {
      const entry = ar.dot(QZ[i], Z[j]);
      if (ar.sign(entry, terms && 1e-3 * float.dot(terms, sizes[j])) !== 0) rows[i][j] = rows[j][i] = entry;
    }
  }
  return fromRows(ar, rows, Z.length);
}

function combine<T>(ar: Arithmetic<T>, Z: readonly Vector<T>[], weights: Vector<T>): Vector<T> {
  const d = ar.vector(Z[0].length);
  for (let k = 0; k < Z.length; k++) ar.axpy(weights[k], Z[k], d);
  return d;
}

/** A direction d with Ed = 0 and dᵀQd < 0, or undefined if Q is semidefinite on the null space of E. */
export function negativeDirectionWithin<T>(
  ar: Arithmetic<T>,
  Q: SparseMatrix<T>,
  E: SparseMatrix<T>,
): Vector<T> | undefined {
  if (Q.rowIndices.length === 0) return undefined;
  if (E.rowIndices.length === 0) return directionOfNegativeCurvature(ar, Q, LONG_ROUNDING);
  const Z = kernelOf(ar, E).vectors;
  const H = reducedMatrix(ar, Q, Z);
  const used = indicesWhere(Z.length, (k) => H.columnStarts[k + 1] > H.columnStarts[k]);
  if (used.length === 0) return undefined;
  const core = submatrix(ar, H, used, used);
  const weights =
    ar.name === exact.name ? directionOfNegativeCurvature(ar, core) : negativeDirection(ar, denseLdl(ar, core, true));
  const d =
    weights &&
    combine(
      ar,
      used.map((k) => Z[k]),
      weights,
    );
  return d && ar.sign(curvatureAlong(ar, Q, d)) < 0 ? d : undefined;
}
