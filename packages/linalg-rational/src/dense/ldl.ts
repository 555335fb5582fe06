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
/** In floats, what is left of an equilibrated matrix counts as zero below this. */
const NEGLIGIBLE = 1e-13;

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

function choosePivots(
  rest: readonly number[],
  size: (i: number, j: number) => number,
  negligible: number,
  isExact: boolean,
): number[] {
  const k = rest.reduce((best, i) => (size(i, i) > size(best, best) ? i : best));
  if (isExact && size(k, k) > 0) return [k];
  let [largest, pair] = [0, [k, k]];
  for (const i of rest) for (const j of rest) if (j < i && size(i, j) > largest) [largest, pair] = [size(i, j), [j, i]];
  if (Math.max(largest, size(k, k)) <= negligible) return [];
  return size(k, k) >= ALPHA * largest ? [k] : pair;
}

/**
 * Dense LDLᵀ with complete symmetric pivoting. It exists for every symmetric matrix, and its blocks give the inertia.
 * With `untilNegative` it stops at the first block that shows a negative eigenvalue.
 */
export function denseLdl<T>(ar: Arithmetic<T>, A: SparseMatrix<T>, untilNegative = false): DenseLdl<T> {
  const n = A.columns;
  requireMemory((ar.name === 'exact' ? 200 : 16) * n * n, 'a dense factorisation');
  const schur = select<(A: SparseMatrix<T>) => Schur<T>>(ar, floatSchur, exactSchur)(A);
  const blocks: LdlBlock<T>[] = [];
  let rest = range(n);
  let [positive, negative] = [0, 0];
  while (rest.length > 0 && !(untilNegative && negative > 0)) {
    checkpoint();
    const indices = choosePivots(
      rest,
      schur.size,
      ar.name === 'exact' ? 0 : NEGLIGIBLE * Math.max(1, n / 10),
      ar.name === 'exact',
    );
    if (indices.length === 0) break;
    const rows = indices.map(schur.row);
    const block = rows.map((row) => indices.map((j) => row[j]));
    const columns = columnsOfL(ar, block, rows);
    rest = rest.filter((i) => !indices.includes(i));
    schur.eliminate(indices, columns, rest);
    blocks.push({ indices, block, columns });
    if (indices.length === 2 || ar.sign(block[0][0]) > 0) positive++;
    if (indices.length === 2 || ar.sign(block[0][0]) < 0) negative++;
  }
  return { blocks, rest, inertia: { positive, negative, zero: rest.length } };
}

function columnsOfL<T>(ar: Arithmetic<T>, block: T[][], [first, second]: Vector<T>[]): Vector<T>[] {
  if (block.length === 1) return [tabulate(ar, first.length, (i) => ar.div(first[i], block[0][0]))];
  const [[a, b], [, c]] = block;
  const determinant = ar.sub(ar.mul(a, c), ar.mul(b, b));
  const combine = (u: Vector<T>, weight: T, v: Vector<T>): Vector<T> =>
    tabulate(ar, u.length, (i) => ar.div(ar.sub(ar.mul(weight, u[i]), ar.mul(b, v[i])), determinant));
  return [combine(first, c, second), combine(second, a, first)];
}

/** A direction d with dᵀAd < 0, if there is one. */
export function negativeDirection<T>(ar: Arithmetic<T>, { blocks }: DenseLdl<T>): Vector<T> | undefined {
  const at = blocks.findIndex(({ block }) => block.length === 2 || ar.sign(block[0][0]) < 0);
  if (at < 0) return undefined;
  const { indices, block, columns } = blocks[at];
  const d = ar.vector(columns[0].length);
  d[indices[0]] = ar.one;
  if (indices.length === 2) {
    // Of (1, ±1), (-b, a) and (c, -b), the last two have curvature a·det and c·det, with det < 0.
    const [[a, b], [, c]] = block;
    const pair = ar.sign(a) > 0 ? [ar.neg(b), a] : ar.sign(c) > 0 ? [c, ar.neg(b)] : [ar.one, ar.from(-ar.sign(b))];
    [d[indices[0]], d[indices[1]]] = pair;
  }
  for (const earlier of blocks.slice(0, at).reverse()) {
    const values = earlier.columns.map((column) => ar.neg(ar.dot(column, d)));
    earlier.indices.forEach((i, k) => {
      d[i] = values[k];
    });
  }
  return d;
}
