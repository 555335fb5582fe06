// Equilibration of [Q Aᵀ; A 0]: each pass divides every row and column by the square root of its largest entry. See Ruiz,
// "A scaling algorithm to equilibrate both rows and columns norms in matrices".
//
// Both this and geometric scaling are needed. The interior-point method factors that whole matrix, so Q must be scaled
// too, and it starts from the user's units, which usually mean something. It falls back on a geometric start, which
// ignores them, and some of the rescaled Maros-Mészáros problems are solved only from there.

import type { Problem } from '@qp/core/internal';
import { nearestPowerOfTwo, type Scaling } from './factors.ts';

/** Each pass halves the logarithm of the imbalance, and the factors are rounded to powers of two in the end. */
const PASSES = 6;

/** Improves on the scaling `start`, whose arrays it overwrites; by default, on the problem's own units. */
export function equilibrate(problem: Problem<number>, start?: Scaling): Scaling {
  const { Q } = problem;
  const { A } = problem.rows;
  const rows = start?.rows ?? new Float64Array(A.rows).fill(1);
  const columns = start?.columns ?? new Float64Array(A.columns).fill(1);
  const rowSizes = new Float64Array(A.rows);
  const columnSizes = new Float64Array(A.columns);
  for (let pass = 0; pass < PASSES; pass++) {
    rowSizes.fill(0);
    for (let j = 0; j < A.columns; j++) {
      let largest = 0;
      for (let p = Q.columnStarts[j]; p < Q.columnStarts[j + 1]; p++)
        largest = Math.max(largest, Math.abs(Q.values[p]) * columns[Q.rowIndices[p]] * columns[j]);
      for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) {
        const i = A.rowIndices[p];
        const size = Math.abs(A.values[p]) * rows[i] * columns[j];
        if (size > largest) largest = size;
        if (size > rowSizes[i]) rowSizes[i] = size;
      }
      columnSizes[j] = largest;
    }
    for (let i = 0; i < A.rows; i++) if (rowSizes[i] > 0) rows[i] /= Math.sqrt(rowSizes[i]);
    for (let j = 0; j < A.columns; j++) if (columnSizes[j] > 0) columns[j] /= Math.sqrt(columnSizes[j]);
  }
  return { rows: rows.map(nearestPowerOfTwo), columns: columns.map(nearestPowerOfTwo) };
}
