// Pseudosolutions by factoring the support's submatrix afresh: Q_S·x_S = -(c_S + Q_SN·x_N), as in the paper's (7).

import {
  type Fraction,
  floats,
  gather,
  gradientAt,
  indicesWhere,
  negated,
  type Run,
  submatrix,
  type Vector,
} from '@qp/core/internal';
import { factorize, Multifrontal } from '@qp/linalg-rational/internal';
import { type Box, FREE, type Partition, type SupportSolver } from './box.ts';

type Counter = Pick<Run<unknown>, 'count'>;

/** In floats a second pass, of iterative refinement, removes most of the first one's rounding. */
const FLOAT_PASSES = 2;

/** Solves on the support with `factor`, correcting by the residual as many times as `passes` says. */
function bySubmatrix<T>(
  box: Box<T>,
  run: Counter,
  passes: number,
  factor: (Q: Box<T>['Q']) => (b: Vector<T>) => Vector<T>,
): SupportSolver<T> {
  const ar = box.arithmetic;
  return (partition: Partition, x) => {
    const support = indicesWhere(partition.length, (j) => partition[j] === FREE);
    if (support.length === 0) return;
    run.count('factorizations');
    const solve = factor(submatrix(ar, box.Q, support, support));
    for (const j of support) x[j] = ar.zero;
    for (let pass = 0; pass < passes; pass++) {
      const step = solve(negated(ar, gather(ar, gradientAt(ar, box, x), support)));
      for (let k = 0; k < support.length; k++) x[support[k]] = ar.add(x[support[k]], step[k]);
    }
  };
}

export function sparseLdlSolver(box: Box<number>, run: Counter): SupportSolver<number> {
  return bySubmatrix(box, run, FLOAT_PASSES, (Q) => {
    const factors = new Multifrontal(Q);
    // An infinite pivot leaves its variable unchanged, where rounding has made the matrix look singular.
    factors.factor(Q.values, undefined, (_, pivot) => (pivot > 0 ? pivot : Infinity));
    return (b) => {
      factors.solve(floats(b));
      return b;
    };
  });
}

export function liftingSolver(box: Box<Fraction>, run: Counter): SupportSolver<Fraction> {
  return bySubmatrix(box, run, 1, (Q) => {
    const factors = factorize(box.arithmetic, Q);
    return (b) => factors.solve(b);
  });
}
