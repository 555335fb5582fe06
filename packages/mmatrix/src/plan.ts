import {
  convertMatrix,
  convertVector,
  exact,
  type Fraction,
  float,
  gradientAt,
  largestMagnitude,
  type Options,
  type Run,
  select,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import type { Group } from './blocks.ts';
import { type Box, FREE, type Holds, LOWER, type SupportSolver, UPPER } from './box.ts';
import { liftingSolver, sparseLdlSolver } from './direct.ts';
import { Multilevel } from './multilevel.ts';
import { Tridiagonal } from './tridiagonal.ts';

/** How a block is solved on a support, and how its first support is found. */
export interface Plan<T> {
  readonly solve: SupportSolver<T>;
  /** May leave a good point in x. */
  firstHolds(x: Vector<T>, start: Vector<T> | undefined): Holds;
}

/** From this size on, iterating beats factoring, even once. */
const ITERATE_FROM = 5000;

/** Hassaini and Bibi free everything. Luk and Pagano free what the gradient at the lower bounds does not press down. */
function paperHolds<T>(box: Box<T>, run: Context): Holds {
  const { arithmetic: ar, lower, upper } = box;
  const resting = tabulate(ar, lower.length, (j) => (ar.isFinite(lower[j]) ? lower[j] : ar.zero));
  const gradient = run.options.firstSupport === 'luk-pagano' ? gradientAt(ar, box, resting) : undefined;
  return Int8Array.from(lower, (limit, j) =>
    ar.compare(limit, upper[j]) === 0 || (gradient && ar.isFinite(limit) && ar.sign(gradient[j]) > 0) ? LOWER : FREE,
  );
}

/** The part of a run that a plan needs, so that a float plan can serve an exact run. */
export type Context = Pick<Run<unknown>, 'count'> & { readonly options: Pick<Options<unknown>, 'firstSupport'> };

const followsPaper = ({ options }: Context): boolean => (options.firstSupport ?? 'multilevel') !== 'multilevel';

function floatPlan(box: Box<number>, group: Group, run: Context): Plan<number> {
  const path = group.isTridiagonal ? new Tridiagonal(box) : undefined;
  const direct: SupportSolver<number> = path ? (holds, x) => path.solve(holds, x) : sparseLdlSolver(box, run);
  if (followsPaper(run)) return { solve: direct, firstHolds: () => paperHolds(box, run) };
  if (path) return { solve: direct, firstHolds: () => path.findHolds() };
  let multilevel: Multilevel | undefined;
  return {
    firstHolds(x, start) {
      const levels = new Multilevel(box);
      const holds = levels.guess(start, x);
      run.count('iterations', levels.cycles);
      if (box.c.length >= ITERATE_FROM && group.kind !== 'unknown') multilevel = levels;
      return holds;
    },
    solve(holds, x) {
      if (multilevel?.solve(holds, x)) return;
      multilevel = undefined;
      direct(holds, x);
    },
  };
}

function exactPlan(box: Box<Fraction>, group: Group, run: Context): Plan<Fraction> {
  return {
    solve: liftingSolver(box, run),
    firstHolds(_x, start) {
      const [c, lower, upper] = [box.c, box.lower, box.upper].map((vector) => convertVector(exact, float, vector));
      const twin = { arithmetic: float, Q: convertMatrix(exact, float, box.Q), c, lower, upper };
      if (followsPaper(run) || !(largestMagnitude(c) + largestMagnitude(twin.Q.values) < 1e150))
        return paperHolds(box, run);
      const holds = floatPlan(twin, group, run).firstHolds(
        new Float64Array(c.length),
        start && convertVector(exact, float, start),
      );
      return holds.map((hold, j) =>
        exact.compare(box.lower[j], box.upper[j]) === 0
          ? LOWER
          : hold === FREE || exact.isFinite((hold === UPPER ? box.upper : box.lower)[j])
            ? hold
            : FREE,
      );
    },
  };
}

export function planFor<T>(box: Box<T>, group: Group, run: Context): Plan<T> {
  return select<typeof planFor<T>>(box.arithmetic, floatPlan, exactPlan)(box, group, run);
}
