// Once every factor is affine, in one cell or in the segments' variables, the objective is an ordinary quadratic.

import { type Arithmetic, checkpoint, type Problem, requireMemory, Triplets, type Vector } from '@qp/core/internal';

/** An estimate of the memory that one term takes while it is collected and sorted. */
const BYTES_PER_TERM = 100;

/** A factor as an affine function of some variables. */
export interface Affine<T> {
  constant: T;
  readonly slopes: [number, T][];
}

/**
 * Adds Σ factors[2k]·factors[2k + 1] + the last factor to a quadratic objective in `size` variables. Where `merges`
 * says so for a product, a term in two different variables counts as one in the later alone.
 */
export function multiplyOut<T>(
  ar: Arithmetic<T>,
  problem: Problem<T>,
  size: number,
  factors: readonly Affine<T>[],
  merges: (product: number) => boolean = () => false,
): Pick<Problem<T>, 'Q' | 'c' | 'constant'> {
  const Q = new Triplets(ar).addMatrix(problem.Q);
  const c: Vector<T> = ar.vector(size);
  for (let j = 0; j < problem.c.length; j++) c[j] = problem.c[j];
  let { constant } = problem;
  for (let k = 0; k < factors.length; k += 2) {
    const left = factors[k];
    const right = factors[k + 1] ?? { constant: ar.one, slopes: [] };
    requireMemory(
      BYTES_PER_TERM * left.slopes.length * right.slopes.length,
      'multiplying out a product of piecewise sums',
    );
    constant = ar.add(constant, ar.mul(left.constant, right.constant));
    for (const [j, b] of right.slopes) c[j] = ar.add(c[j], ar.mul(b, left.constant));
    for (const [i, a] of left.slopes) {
      checkpoint();
      c[i] = ar.add(c[i], ar.mul(a, right.constant));
      for (const [j, b] of right.slopes) {
        if (i !== j && merges(k / 2)) c[Math.max(i, j)] = ar.add(c[Math.max(i, j)], ar.mul(a, b));
        else Q.addProduct(i, j, ar.mul(a, b));
      }
    }
  }
  return { Q: Q.build(size, size), c, constant };
}
