// The package's public functions on matrices. Each checks its input, calls a factorisation, and gives plain arrays.

import {
  type Arithmetic,
  float,
  floats,
  forEachEntry,
  type MatrixInput,
  QpError,
  readArithmetic,
  readIndex,
  readMatrix,
  readSymmetric,
  readVector,
  type SparseMatrix,
  Triplets,
  toArray,
  transpose,
  type Vector,
  type VectorInput,
  widthOf,
} from '@qp/core/internal';
import { denseLdl, type Inertia, negativeDirection } from './dense/ldl.ts';
import { factorize, kernelOf } from './sparse/lu.ts';
import { Multifrontal } from './sparse/multifrontal.ts';

/** Times the arithmetic's tolerance, the least share of its column that an update's pivot may be: 1e-4 in floats. */
const UPDATE_PIVOT_MARGIN = 1e5;

const read = <T>(ar: Arithmetic<T>, A: MatrixInput): SparseMatrix<T> => readMatrix(ar, A, 'A', widthOf(A, 'A') ?? 0);
const readSquare = <T>(ar: Arithmetic<T>, A: MatrixInput): SparseMatrix<T> =>
  readSymmetric(ar, A, 'A', widthOf(A, 'A') ?? 0);

/** The rank: proved in `exact`, and in floats the number of pivots that stand clear of rounding. */
export function rank<T = number>(A: MatrixInput, arithmetic?: Arithmetic<T>): number {
  const ar = readArithmetic(arithmetic);
  const matrix = read(ar, A);
  return kernelOf(ar, matrix.rows < matrix.columns ? transpose(ar, matrix) : matrix).factors.pivotRows.length;
}

/** A basis of the solutions of Ax = 0. */
export function nullSpace<T = number>(A: MatrixInput, arithmetic?: Arithmetic<T>): NoInfer<T>[][] {
  const ar = readArithmetic(arithmetic);
  return kernelOf(ar, read(ar, A)).vectors.map(toArray);
}

export interface Lu<T> {
  /** The x with Ax = b. */
  solve(b: VectorInput): T[];
  /** The y with Aᵀy = c. */
  solveTransposed(c: VectorInput): T[];
  /** Replaces a column of A. Gives false, and changes nothing, if that would make A singular. */
  replaceColumn(index: number, column: VectorInput): boolean;
}

function withColumn<T>(ar: Arithmetic<T>, A: SparseMatrix<T>, j: number, column: Vector<T>): SparseMatrix<T> {
  const triplets = new Triplets(ar);
  forEachEntry(A, (i, k, value) => {
    if (k !== j) triplets.add(i, k, value);
  });
  for (let i = 0; i < A.rows; i++) triplets.add(i, j, column[i]);
  return triplets.build(A.rows, A.columns);
}

/** Sparse LU of a square matrix, or undefined if it is singular. In `exact` it solves by p-adic lifting. */
export function factorLu<T = number>(A: MatrixInput, arithmetic?: Arithmetic<T>): Lu<NoInfer<T>> | undefined {
  const ar = readArithmetic(arithmetic);
  let matrix = read(ar, A);
  const n = matrix.columns;
  if (matrix.rows !== n)
    throw new QpError('wrong-length', `A has ${matrix.rows} rows and ${n} columns; it must be square`);
  let factors = factorize(ar, matrix);
  if (factors.pivotRows.length < n) return undefined;
  return {
    solve: (b) => toArray(factors.solve(readVector(ar, b, 'b', n))),
    solveTransposed: (c) => toArray(factors.solveTransposed(readVector(ar, c, 'c', n))),
    replaceColumn(index, column) {
      const j = readIndex(index, n, 'index');
      const values = readVector(ar, column, 'column', n);
      const solved = factors.solve(values);
      const changed = withColumn(ar, matrix, j, values);
      // A small pivot would spoil an update, and only a fresh factorisation tells whether it is really zero.
      const largest = Array.from(solved).reduce((most, value) => Math.max(most, Math.abs(ar.toNumber(value))), 0);
      const isPivotSafe = ar.sign(solved[j], UPDATE_PIVOT_MARGIN * largest) !== 0;
      const isUpdated = isPivotSafe && factors.update(j, solved);
      if (!isUpdated) {
        const fresh = factorize(ar, changed);
        if (fresh.pivotRows.length < n) return false;
        factors = fresh;
      }
      matrix = changed;
      return true;
    },
  };
}

/** The x with Ax = b, or undefined if the square matrix A is singular. */
export function solveLinear<T = number>(
  A: MatrixInput,
  b: VectorInput,
  arithmetic?: Arithmetic<T>,
): NoInfer<T>[] | undefined {
  return factorLu(A, arithmetic)?.solve(b);
}

/** A[order[i]][order[j]] = (L·D·Lᵀ)[i][j], with L unit lower triangular and D made of 1×1 and 2×2 blocks. */
export interface Ldl<T> {
  readonly order: number[];
  readonly L: T[][];
  readonly D: T[][];
  /** How many eigenvalues have each sign. */
  readonly inertia: Inertia;
  /** A d with dᵀAd < 0, if there is one. */
  readonly negativeDirection?: T[];
}

/** Dense LDLᵀ of any symmetric matrix, definite or not, singular or not. */
export function factorLdl<T = number>(A: MatrixInput, arithmetic?: Arithmetic<T>): Ldl<NoInfer<T>> {
  const ar = readArithmetic(arithmetic);
  const ldl = denseLdl(ar, readSquare(ar, A));
  const order = [...ldl.blocks.flatMap(({ indices }) => indices), ...ldl.rest];
  const columns = ldl.blocks.flatMap((block) => block.columns);
  const L = order.map((i, row) =>
    order.map((_, k) => {
      if (k === row) return ar.one;
      return k < row && k < columns.length ? columns[k][i] : ar.zero;
    }),
  );
  const D = order.map(() => order.map(() => ar.zero));
  let corner = 0;
  for (const { block } of ldl.blocks) {
    for (const [i, row] of block.entries()) D[corner + i].splice(corner, row.length, ...row);
    corner += block.length;
  }
  const direction = negativeDirection(ar, ldl);
  return { order, L, D, inertia: ldl.inertia, ...(direction && { negativeDirection: toArray(direction) }) };
}

export interface SparseLdl {
  readonly inertia: Inertia;
  solve(b: VectorInput): number[];
  /** Factors a matrix with the same pattern of entries, without ordering it again. */
  refactor(A: MatrixInput): SparseLdl;
}

/** Sparse supernodal LDLᵀ in floats. It does not pivot, so A must be definite or quasi-definite. */
export function factorSparseLdl(A: MatrixInput): SparseLdl {
  const pattern = readSquare(float, A);
  const factorWith = (factors: Multifrontal, values: Vector<number>): SparseLdl => {
    let negative = 0;
    factors.factor(values, undefined, (index, pivot) => {
      if (pivot === 0 || !Number.isFinite(pivot))
        throw new QpError(
          'invalid-input',
          `the pivot for index ${index} is ${pivot}: A must be definite or quasi-definite`,
        );
      if (pivot < 0) negative++;
      return pivot;
    });
    return {
      inertia: { positive: pattern.columns - negative, negative, zero: 0 },
      solve(b) {
        const x = floats(readVector(float, b, 'b', pattern.columns)).slice();
        factors.solve(x);
        return toArray(x);
      },
      refactor(B) {
        const next = readSymmetric(float, B, 'A', pattern.columns);
        const same = (['columnStarts', 'rowIndices'] as const).every(
          (key) => next[key].length === pattern[key].length && next[key].every((value, k) => value === pattern[key][k]),
        );
        if (!same) throw new QpError('invalid-input', 'A has other nonzero entries than the matrix first factored');
        return factorWith(new Multifrontal(pattern, factors.symbolic), next.values);
      },
    };
  };
  return factorWith(new Multifrontal(pattern), pattern.values);
}
