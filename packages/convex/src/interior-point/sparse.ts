import { largestMagnitude, type Outcome, type Problem, type Run } from '@qp/core/internal';
import type { Point } from '../presolve.ts';
import { InteriorPoint } from './interior-point.ts';
import { polish } from './polish.ts';

const MOST_ITERATIONS = 300;
/** Iterations without halving the error, after which no more is to be had. */
const PATIENCE = 50;
/** With fronts up to this size a factorisation costs only a few solves, so extra solves do not pay for saving one. */
const CHEAP_FRONT = 150;
/** A problem that takes longer is a hard one, and gets every care. */
const HASTY_ITERATIONS = 25;

/** An iterate with larger relative residuals is no guide to where the optimum lies. */
const NEAR_ERROR = 1e-3;

/** A relative gap this small needs no further work. */
export const FINISHED = 1e-10;

/** Tests a scaled problem's answers on the original data. */
export interface Judge {
  /** The relative duality gap, or Infinity if the point fails the other conditions. */
  gap(point: Point): number;
  provesInfeasible(y: Float64Array): boolean;
}

export interface Care {
  /** The least regularisation that is factored. */
  readonly floor: number;
  readonly mayHurry: boolean;
}

/**
 * Runs the interior-point method until a point, polished if possible, satisfies the judge. Gives the best one seen,
 * or else the last iterate if that was near enough for recovery to start from.
 */
export function solveInterior(
  problem: Problem<number>,
  run: Run<number>,
  judge: Judge,
  { floor, mayHurry }: Care,
): Outcome<number> {
  const method = new InteriorPoint(problem, floor);
  let best: Point | undefined;
  let bestGap = Infinity;
  const consider = (point: Point | undefined): number => {
    const gap = point ? judge.gap(point) : Infinity;
    if (gap < bestGap) [best, bestGap] = [point, gap];
    return gap;
  };
  const isCheap = mayHurry && method.kkt.largestFront <= CHEAP_FRONT;
  let [lowest, lowestAt, polishBelow] = [Infinity, 0, isCheap ? 1e-6 : 1e-8];
  for (let iteration = 0; iteration < MOST_ITERATIONS && iteration - lowestAt < (best ? 4 : PATIENCE); iteration++) {
    run.tick();
    run.count('iterations');
    method.iterate(isCheap && iteration < HASTY_ITERATIONS);
    const { primalError, dualError, gap } = method;
    const error = Math.max(primalError, dualError, gap);
    const y = method.multipliers.subarray(method.n);
    const size = largestMagnitude(y);
    // With no feasible point, the multipliers run off along a proof of that.
    const direction =
      size > 1e9 && error > 1e-6 ? y.map((value) => (Math.abs(value) > 1e-9 * size ? value / size : 0)) : undefined;
    if (direction && judge.provesInfeasible(direction)) return { status: 'infeasible', y: direction };
    if (!(error < Infinity) || size > 1e30 || largestMagnitude(method.values) > 1e30) break;
    if (error < lowest / 2) [lowest, lowestAt] = [error, iteration];
    if (error < polishBelow) {
      polishBelow = error / 1000;
      if (consider(polish(method)) <= FINISHED) break;
    }
    // An ill-conditioned A can turn the smallest violation into a large change of value, so none but rounding will do.
    if (error < 1e-7 && primalError < 1e-13 && consider(method.point()) <= FINISHED / 100) break;
  }
  run.count('factorizations', method.kkt.factorizations);
  if (best) return { status: 'optimal', ...best };
  const isNear = Math.max(method.primalError, method.dualError) < NEAR_ERROR;
  return {
    status: 'inaccurate',
    reason: 'the interior-point method could not meet the tolerances',
    x: isNear ? method.point().x : undefined,
  };
}
