// Chooses, for one block, the two things that the loop is given: a first support, and a way to find pseudosolutions.

import {
  convertMatrix,
  convertVector,
  exact,
  type Fraction,
  float,
  largestMagnitude,
  type Options,
  type Run,
  select,
  type Vector,
} from '@qp/core/internal';
import type { Group } from './blocks.ts';
import { type Box, FREE, LOWER, type Partition, type SupportSolver, UPPER } from './box.ts';
import { liftingSolver, sparseLdlSolver } from './direct.ts';
import { Multilevel } from './multilevel/multilevel.ts';
import { hassainiBibiStart, lukPaganoStart } from './start.ts';
import { Tridiagonal } from './tridiagonal.ts';

/** How a block is solved on a support, and how its first support is found. */
export interface Plan<T> {
  readonly solve: SupportSolver<T>;
  /** May leave a good point in x. */
  firstPartition(x: Vector<T>, start: Vector<T> | undefined): Partition;
}

/** From this size on, iterating beats factoring, even once. */
const ITERATE_FROM = 5000;

/** With larger data, the products in a float guess would overflow. */
const LARGEST_FOR_FLOATS = 1e150;

/** The part of a run that a plan needs, so that a float plan can serve an exact run. */
export type Context = Pick<Run<unknown>, 'count'> & { readonly options: Pick<Options<unknown>, 'firstSupport'> };

const followsPaper = ({ options }: Context): boolean => (options.firstSupport ?? 'multilevel') !== 'multilevel';

const paperStart = <T>(box: Box<T>, { options }: Context): Partition =>
  options.firstSupport === 'luk-pagano' ? lukPaganoStart(box) : hassainiBibiStart(box);

function floatPlan(box: Box<number>, group: Group, run: Context): Plan<number> {
  const path = group.isTridiagonal ? new Tridiagonal(box) : undefined;
  const direct: SupportSolver<number> = path ? (partition, x) => path.solve(partition, x) : sparseLdlSolver(box, run);
  if (followsPaper(run)) return { solve: direct, firstPartition: () => paperStart(box, run) };
  if (path) return { solve: direct, firstPartition: () => path.optimalPartition() };
  /** Set while it is the way to solve on a support. Once it fails to converge, factoring takes over. */
  let multilevel: Multilevel | undefined;
  return {
    firstPartition(x, start) {
      const levels = new Multilevel(box);
      const partition = levels.guess(start, x);
      run.count('iterations', levels.cycles);
      if (box.c.length >= ITERATE_FROM && group.kind !== 'unknown') multilevel = levels;
      return partition;
    },
    solve(partition, x) {
      const hasConverged = multilevel?.solve(partition, x);
      if (hasConverged) return;
      multilevel = undefined;
      direct(partition, x);
    },
  };
}

/** Floats guess the support, so that one exact solve is usually enough. */
function exactPlan(box: Box<Fraction>, group: Group, run: Context): Plan<Fraction> {
  const rounded = (vector: Vector<Fraction>): Vector<number> => convertVector(exact, float, vector);
  return {
    solve: liftingSolver(box, run),
    firstPartition(_x, start) {
      const { lower, upper } = box;
      const Q = convertMatrix(exact, float, box.Q);
      const c = rounded(box.c);
      const fitsFloats = largestMagnitude(c) + largestMagnitude(Q.values) < LARGEST_FOR_FLOATS;
      if (followsPaper(run) || !fitsFloats) return paperStart(box, run);
      const inFloats = floatPlan({ arithmetic: float, Q, c, lower: rounded(lower), upper: rounded(upper) }, group, run);
      const guess = inFloats.firstPartition(new Float64Array(c.length), start && rounded(start));
      // Whatever floats say, a fixed variable is held, and none is held at a bound that it does not have.
      return guess.map((place, j) => {
        if (exact.compare(lower[j], upper[j]) === 0) return LOWER;
        return exact.isFinite(place === UPPER ? upper[j] : lower[j]) ? place : FREE;
      });
    },
  };
}

export function planFor<T>(box: Box<T>, group: Group, run: Context): Plan<T> {
  return select<typeof planFor<T>>(box.arithmetic, floatPlan, exactPlan)(box, group, run);
}
