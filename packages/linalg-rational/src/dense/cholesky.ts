import { checkpoint } from '@qp/core/internal';
import { dotRuns } from '../simd/runs.ts';

/** The rows between two looks at the clock. */
const ROWS_PER_CHECKPOINT = 64;

/**
 * Overwrites the lower triangle of a dense matrix, stored row by row, with its Cholesky factor. Gives the last pivot,
 * or NaN if an earlier one is not positive.
 */
export function cholesky(M: Float64Array, size: number): number {
  let pivot = Number.NaN;
  for (let i = 0; i < size; i++) {
    if (i > 0 && !(pivot > 0)) return Number.NaN;
    if (i > 0 && i % ROWS_PER_CHECKPOINT === 0) checkpoint();
    const row = i * size;
    for (let j = 0; j < i; j++) M[row + j] = (M[row + j] - dotRuns(M, row, M, j * size, j)) / M[j * size + j];
    pivot = M[row + i] - dotRuns(M, row, M, row, i);
    M[row + i] = Math.sqrt(pivot);
  }
  return pivot;
}
