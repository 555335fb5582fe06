import type { Arithmetic, SparseMatrix } from '@qp/core/internal';
import { DenseTableau } from './dense-tableau.ts';
import { FactoredTableau } from './factored-tableau.ts';
import type { Partition } from './partition.ts';
import type { Tableau } from './tableau.ts';

/** A dense pivot costs m·n operations. A sparse one costs about this many times (nonzeros + m + n), and this many more. */
const SPARSE_OVERHEAD = 30;
const SPARSE_SETUP = 2000;
/** A larger dense tableau would not stay in the cache, or in the SIMD kernel's memory. */
const MOST_DENSE_ENTRIES = 1e6;

/** Whichever form of tableau pivots more cheaply. */
export function createTableau<T>(ar: Arithmetic<T>, A: SparseMatrix<T>, partition: Partition): Tableau<T> {
  const sparseCost = SPARSE_OVERHEAD * (A.rowIndices.length + A.rows + A.columns) + SPARSE_SETUP;
  const isDense = ar.name === 'float' && A.rows * A.columns <= Math.min(MOST_DENSE_ENTRIES, sparseCost);
  return isDense
    ? (new DenseTableau(A as SparseMatrix<number>, partition) as unknown as Tableau<T>)
    : new FactoredTableau(ar, A, partition);
}
