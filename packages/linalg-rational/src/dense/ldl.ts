// Dense PAPᵀ = LDLᵀ with complete symmetric pivoting, where D has 1×1 and 2×2 blocks. It exists for every symmetric
// matrix, and by Sylvester's law D has the inertia of A. See Bunch and Parlett, "Direct methods for solving symmetric
// indefinite systems of linear equations".

import {
  type Arithmetic,
  checkpoint,
  range,
  requireMemory,
  type SparseMatrix,
  select,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { exactSchur, floatSchur, type Schur } from './schur.ts';

/** Bunch and Parlett's constant: the diagonal pivot is taken if it is at least this share of the largest entry. */
const ALPHA = (1 + Math.sqrt(17)) / 8;
/** In floats, what is left of an equilibrated matrix counts as zero below this. Rounding grows with the size n. */
const negligibleEntry = (n: number): number => 1e-13 * Math.max(1, n / 10);
/** The memory that an entry takes in the matrix and in L together: two doubles, or an estimate for fractions. */
const BYTES_PER_ENTRY = { float: 16, exact: 200 };

export interface Inertia {
  readonly positive: number;
  readonly negative: number;
  readonly zero: number;
}

/** A = Σ C·B·Cᵀ over the blocks, where B is 1×1 or 2×2 and C holds the block's columns of L. */
export interface LdlBlock<T> {
  readonly indices: readonly number[];
  readonly block: readonly (readonly T[])[];
  readonly columns: readonly Vector<T>[];
}

export interface DenseLdl<T> {
  readonly blocks: readonly LdlBlock<T>[];
  /** The indices at which nothing was left to pivot on. */
  readonly rest: readonly number[];
  readonly inertia: Inertia;
}

/** One index for a 1×1 pivot, two for a 2×2 pivot, or none if the rest of the matrix is zero. */
function choosePivots<T>(ar: Arithmetic<T>, { size }: Schur<T>, rest: readonly number[], n: number): number[] {
  const isExact = ar.name === 'exact';
  const k = rest.reduce((best, i) => (size(i, i) > size(best, best) ? i : best));
  if (isExact && size(k, k) > 0) return [k];
  let largest = 0;
  let pair = [k, k];
  for (const i of rest) {
    for (const j of rest) {
      if (j < i && size(i, j) > largest) {
        largest = size(i, j);
        pair = [j, i];
      }
    }
  }
  if (Math.max(largest, size(k, k)) <= (isExact ? 0 : negligibleEntry(n))) return [];
  return size(k, k) >= ALPHA * largest ? [k] : pair;
}

/** With `untilNegative` it stops at the first block that shows a negative eigenvalue. */
export function denseLdl<T>(ar: Arithmetic<T>, A: SparseMatrix<T>, untilNegative = false): DenseLdl<T> {
  const n = A.columns;
  requireMemory(BYTES_PER_ENTRY[ar.name] * n * n, 'a dense factorisation');
  const schur = select<(A: SparseMatrix<T>) => Schur<T>>(ar, floatSchur, exactSchur)(A);
  const blocks: LdlBlock<T>[] = [];
  let rest = range(n);
  let positive = 0;
  let negative = 0;
  while (rest.length > 0 && !(untilNegative && negative > 0)) {
    checkpoint();
    const indices = choosePivots(ar, schur, rest, n);
    if (indices.length === 0) break;
    const rows = indices.map(schur.row);
    const block = rows.map((row) => indices.map((j) => row[j]));
    const columns = columnsOfL(ar, block, rows);
    rest = rest.filter((i) => !indices.includes(i));
    schur.eliminate(indices, columns, rest);
    blocks.push({ indices, block, columns });
    // A 2×2 pivot has a negative determinant, and so one eigenvalue of each sign.
    if (indices.length === 2 || ar.sign(block[0][0]) > 0) positive++;
    if (indices.length === 2 || ar.sign(block[0][0]) < 0) negative++;
  }
  return { blocks, rest, inertia: { positive, negative, zero: rest.length } };
}

/** The pivot rows, transposed, times the inverse of the pivot block. */
function columnsOfL<T>(ar: Arithmetic<T>, block: T[][], [first, second]: Vector<T>[]): Vector<T>[] {
  if (block.length === 1) return [tabulate(ar, first.length, (i) => ar.div(first[i], block[0][0]))];
  const [[a, b], [, c]] = block;
  const determinant = ar.sub(ar.mul(a, c), ar.mul(b, b));
  const combine = (u: Vector<T>, weight: T, v: Vector<T>): Vector<T> =>
    tabulate(ar, u.length, (i) => ar.div(ar.sub(ar.mul(weight, u[i]), ar.mul(b, v[i])), determinant));
  return [combine(first, c, second), combine(second, a, first)];
}

/** A direction of negative curvature for a pivot block that has one. */
function directionInBlock<T>(ar: Arithmetic<T>, block: LdlBlock<T>['block']): T[] {
  if (block.length === 1) return [ar.one];
  const [[a, b], [, c]] = block;
  // These have curvature a·det, c·det and a + c - 2|b|, where det = ac - b² < 0.
  if (ar.sign(a) > 0) return [ar.neg(b), a];
  if (ar.sign(c) > 0) return [c, ar.neg(b)];
  return [ar.one, ar.from(-ar.sign(b))];
}

/** A direction d with dᵀAd < 0, if there is one. It solves Lᵀd = v, for a v along which D curves downward. */
export function negativeDirection<T>(ar: Arithmetic<T>, { blocks }: DenseLdl<T>): Vector<T> | undefined {
  const at = blocks.findIndex(({ block }) => block.length === 2 || ar.sign(block[0][0]) < 0);
  if (at < 0) return undefined;
  const { indices, block, columns } = blocks[at];
  const d = ar.vector(columns[0].length);
  const assign = (places: readonly number[], values: readonly T[]): void => {
    for (const [k, i] of places.entries()) d[i] = values[k];
  };
  assign(indices, directionInBlock(ar, block));
  for (const earlier of blocks.slice(0, at).reverse()) {
    const values = earlier.columns.map((column) => ar.neg(ar.dot(column, d)));
    assign(earlier.indices, values);
  }
  return d;
}
