/** Matrices of rationals that are made from others. */
import { exact as ar, type Fraction, forEachEntry, type SparseMatrix, Triplets } from '@qp/core/internal';
import { absolute } from './numbers.ts';

type Matrix = SparseMatrix<Fraction>;

export function withoutSigns(A: Matrix): Matrix {
  return { ...A, values: absolute(A.values) };
}

export function plusDiagonal(Q: Matrix, diagonal: readonly Fraction[]): Matrix {
  const entries = new Triplets(ar).addMatrix(Q);
  for (const [j, value] of diagonal.entries()) entries.add(j, j, value);
  return entries.build(Q.rows, Q.columns);
}

/** −Aᵀ, which takes the multipliers of the rows to their part in those of the variables. */
export function negatedTranspose(A: Matrix): Matrix {
  const entries = new Triplets(ar);
  forEachEntry(A, (i, j, value) => entries.add(j, i, ar.neg(value)));
  return entries.build(A.columns, A.rows);
}
