import type { Problem } from '@qp/core/internal';
import { geometricScaling, nearestPowerOfTwo, type Scaling } from '@qp/linalg-rational/internal';

const PASSES = 6;

/**
 * Ruiz's passes, which bring each row and column of [Q Aᵀ; A 0] near 1. They begin from the user's units, which
 * usually mean something, or from a `geometric` scaling, which ignores them.
 */
export function equilibrate(problem: Problem<number>, geometric: boolean): Scaling {
  const { Q } = problem;
  const { A } = problem.rows;
  const { rows, columns } = geometric
    ? geometricScaling(problem)
    : { rows: new Float64Array(A.rows).fill(1), columns: new Float64Array(A.columns).fill(1) };
  const [rowSizes, columnSizes] = [new Float64Array(A.rows), new Float64Array(A.columns)];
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
