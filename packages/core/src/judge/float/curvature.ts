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

/** Whether a matrix holds only whole numbers that doubles hold exactly. */
export function hasWholeEntries({ values }: SparseMatrix<number>): boolean {
  for (let p = 0; p < values.length; p++) if (!Number.isSafeInteger(values[p])) return false;
  return true;
}

/** A column whose margin is above this share of its size is clearly dominant, and one within it of zero weakly so. */
const CLEAR_MARGIN = 1e-9;

/**
 * Raises the floors of a dominant Q, such as a grid's Laplacian, in which most columns are only weakly so. Its form is
 * Σ |Qᵢⱼ|(dᵢ ± dⱼ)² + Σ marginⱼ·dⱼ², which is the energy of a network of resistors whose clearly dominant columns are
 * grounded. If a path of resistance Rⱼ joins j to the ground, dⱼ² is at most Rⱼ times the energy. So floors of 1/(n·Rⱼ)
 * take no more than the energy from the form. The paths are found breadth first, and use half of each ground's margin.
 */
function groundFloors(Q: SparseMatrix<number>, floors: Vector<number>, grounds: readonly number[]): void {
  const { columns: n, columnStarts, rowIndices, values } = Q;
  const resistances = new Float64Array(n);
  const queue = new Int32Array(n);
  queue.set(grounds);
  for (const j of grounds) {
    floors[j] /= 2;
    resistances[j] = 1 / floors[j];
  }
  for (let head = 0, tail = grounds.length; head < tail; head++) {
    const j = queue[head];
    // Half is left for the rounding of the resistances.
    floors[j] += 1 / (2 * n * resistances[j]);
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      const i = rowIndices[p];
      if (resistances[i] > 0) continue;
      resistances[i] = resistances[j] + 1 / Math.abs(values[p]);
      queue[tail++] = i;
    }
  }
}

/**
 * Gershgorin's floors: each diagonal entry less the rest of its column. They are exact where the column holds small
 * whole numbers, provided that `isRounded` does not say that those were rounded from other numbers.
 */
export function dominanceFloors(Q: SparseMatrix<number>, isRounded: boolean): Vector<number> {
  const { columns, columnStarts, rowIndices, values } = Q;
  const floors = zeros(columns);
  const grounds: number[] = [];
  let hasWeakColumn = false;
  let isDominant = true;
  for (let j = 0; j < columns; j++) {
    let margin = 0;
    let size = 0;
    let isWhole = !isRounded;
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      margin += rowIndices[p] === j ? values[p] : -Math.abs(values[p]);
      size += Math.abs(values[p]);
      isWhole &&= Number.isInteger(values[p]);
    }
    const count = columnStarts[j + 1] - columnStarts[j];
    const isExact = isWhole && size <= Number.MAX_SAFE_INTEGER;
    floors[j] = isExact ? margin : margin - roundingOfSum(count) * size;
    if (margin < -CLEAR_MARGIN * size) isDominant = false;
    else if (count > 1 && margin > CLEAR_MARGIN * size) grounds.push(j);
    else if (count > 1) hasWeakColumn = true;
  }
  if (isDominant && hasWeakColumn) groundFloors(Q, floors, grounds);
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
