// Where a pseudosolution breaks the optimality conditions, the paper's Theorem 1 extended to upper bounds: a free
// variable must lie within its bounds, and the gradient g = Qx + c must press a held one against its bound.

import { exact, type Fraction, gradientAt, select, type Vector } from '@qp/core/internal';
import { type Box, FREE, type Partition } from './box.ts';

/** Where each variable tends: for a held one the sign of -g, and for a free one the side on which it is out of bounds. */
export type Tendencies = Int8Array;
export const DOWN = -1;
export const UP = 1;

/** In floats, a gradient or an overshoot below this share of its row's terms is only their rounding. */
const NEGLIGIBLE = 1e-13;

function floatTendencies(
  { Q, c, lower, upper }: Box<number>,
  partition: Partition,
  x: Vector<number>,
  out: Tendencies,
): void {
  const { columnStarts, rowIndices, values } = Q;
  for (let j = 0; j < partition.length; j++) {
    out[j] = 0;
    const isFree = partition[j] === FREE;
    if (isFree && x[j] >= lower[j] && x[j] <= upper[j]) continue;
    if (!isFree && lower[j] === upper[j]) continue;
    let gradient = c[j];
    let size = Math.abs(gradient);
    let diagonal = 0;
    for (let p = columnStarts[j]; p < columnStarts[j + 1]; p++) {
      gradient += values[p] * x[rowIndices[p]];
      size += Math.abs(values[p] * x[rowIndices[p]]);
      if (rowIndices[p] === j) diagonal = values[p];
    }
    // An overshoot times the diagonal is in the units of the gradient.
    const passedBound = x[j] < lower[j] ? lower[j] : upper[j];
    const tendency = isFree ? diagonal * (x[j] - passedBound) : -gradient;
    if (Math.abs(tendency) > NEGLIGIBLE * size) out[j] = Math.sign(tendency);
  }
}

function exactTendencies(box: Box<Fraction>, partition: Partition, x: Vector<Fraction>, out: Tendencies): void {
  const { lower, upper } = box;
  const gradient = gradientAt(exact, box, x);
  for (let j = 0; j < partition.length; j++) {
    if (partition[j] !== FREE) out[j] = exact.compare(lower[j], upper[j]) === 0 ? 0 : -exact.sign(gradient[j]);
    else if (exact.compare(x[j], lower[j]) < 0) out[j] = DOWN;
    else out[j] = exact.compare(x[j], upper[j]) > 0 ? UP : 0;
  }
}

export function findTendencies<T>(box: Box<T>, partition: Partition, x: Vector<T>, out: Tendencies): void {
  select<typeof findTendencies<T>>(box.arithmetic, floatTendencies, exactTendencies)(box, partition, x, out);
}
