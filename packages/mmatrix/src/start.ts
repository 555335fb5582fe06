// The two first supports that the paper compares. A variable whose bounds are equal is never in the support.

import { gradientAt, tabulate } from '@qp/core/internal';
import { type Box, FREE, LOWER, type Partition } from './box.ts';

/** The paper's step 1, and its Algorithm2: everything is free, so the first solve gives the unconstrained minimum. */
export function hassainiBibiStart<T>({ arithmetic: ar, lower, upper }: Box<T>): Partition {
  return Int8Array.from(lower, (limit, j) => (ar.compare(limit, upper[j]) === 0 ? LOWER : FREE));
}

/** The paper's Algorithm1, with its set P = {j: cⱼ ≤ 0}: free what the gradient at the lower bounds does not press down. */
export function lukPaganoStart<T>(box: Box<T>): Partition {
  const { arithmetic: ar, lower } = box;
  const corner = tabulate(ar, lower.length, (j) => (ar.isFinite(lower[j]) ? lower[j] : ar.zero));
  const gradient = gradientAt(ar, box, corner);
  return hassainiBibiStart(box).map((place, j) => (ar.isFinite(lower[j]) && ar.sign(gradient[j]) > 0 ? LOWER : place));
}
