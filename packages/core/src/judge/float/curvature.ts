import type { SparseMatrix, Vector } from '../../arithmetic/arithmetic.ts';
import { zeros } from './sums.ts';
import { roundingOfSum } from './tolerances.ts';

/** What is known of how the objective curves: Q - diag(floors) is positive semidefinite, for Q as it was written. */
export interface Curvature {
  readonly floors: Vector<number>;
  /** The negative floors come only from the last digits of computed data, so they may be charged over the horizon. */
  readonly isRoundingOnly?: boolean;
  /** What to tell the user if the answer rests on these floors. */
  readonly warning?: string;
}

/**
 * Gershgorin's floors: each diagonal entry less the rest of its column. They are exact where the column holds small
 * whole numbers, provided that `isRounded` does not say that those were rounded from other numbers.
 */
export function dominanceFloors(Q: SparseMatrix<number>, isRounded: boolean): Vector<number> {
  const { columns, columnStarts, rowIndices, values } = Q;
  const floors = zeros(columns);
  for (let j = 0; j < columns; j++) {
    let margin = 0;
    let size = 0;
    let isWhole = !isRounded;
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      margin += rowIndices[p] === j ? values[p] : -Math.abs(values[p]);
      size += Math.abs(values[p]);
      isWhole &&= Number.isInteger(values[p]);
    }
    const isExact = isWhole && size <= Number.MAX_SAFE_INTEGER;
    floors[j] = isExact ? margin : margin - roundingOfSum(columnStarts[j + 1] - columnStarts[j]) * size;
  }
  return floors;
}

/** A number that people write has at most this many significant digits. A float operation leaves about sixteen. */
const WRITTEN_DIGITS = 14;

/** Whether some entry of a matrix has so many digits that a float computation must have made it. */
export function hasComputedEntries({ values }: SparseMatrix<number>): boolean {
  for (const value of values)
    if (!Number.isSafeInteger(value) && Number(value.toPrecision(WRITTEN_DIGITS)) !== value) return true;
  return false;
}
