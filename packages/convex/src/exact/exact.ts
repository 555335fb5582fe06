import {
  concatenate,
  type Fraction,
  float,
  floatChecks,
  largestMagnitude,
  type Outcome,
  type Problem,
  Run,
  type Vector,
} from '@qp/core/internal';
import { floatTwin } from '@qp/simplex/internal';
import { diagnose } from '../diagnose.ts';
import { prefersDense, solveDefinite, solveFloat } from '../float.ts';
import { type Advice, ComplementaryBasis } from './complementary-basis.ts';
import { followPath } from './homotopy.ts';

/** A limit binds where its multiplier is larger, among multipliers, than its slack is among values. */
function adviceFrom(problem: Problem<number>, x: Vector<number>, y: Vector<number>): Advice {
  const { rows } = problem;
  const values = concatenate(float, x, float.multiply(rows.A, x));
  const multipliers = concatenate(float, floatChecks.stationarity(problem, x, y).z, y);
  const [lower, upper] = [concatenate(float, problem.lower, rows.lower), concatenate(float, problem.upper, rows.upper)];
  const [valueSize, multiplierSize] = [largestMagnitude(values) || 1, largestMagnitude(multipliers) || 1];
  const sides = Int8Array.from(values, (value, k) => {
    const side = value - lower[k] <= upper[k] - value ? -1 : 1;
    const slack = (side < 0 ? value - lower[k] : upper[k] - value) / valueSize;
    return lower[k] === upper[k] || slack <= 1e-15 || slack < (-side * multipliers[k]) / multiplierSize ? side : 0;
  });
  return { values, multipliers, sides };
}

/** Minimises an objective that is known to be convex: floats propose the binding limits, and they are repaired exactly. */
export function solveExact(problem: Problem<Fraction>, run: Run<Fraction>): Outcome<Fraction> {
  const twin = floatTwin(problem);
  let advice: Advice | undefined;
  if (twin) {
    const floatRun = new Run('convex', { ...twin, sense: 'minimize' });
    const dense = run.options.algorithm ? run.options.algorithm === 'active-set' : prefersDense(twin, false);
    const outcome = (dense ? solveDefinite(floatRun) : undefined) ?? solveFloat(twin, floatRun, dense);
    run.count('iterations', floatRun.work.iterations ?? 0);
    if (outcome.status === 'optimal') advice = adviceFrom(twin, outcome.x, outcome.y);
  }
  const verdict = advice ? undefined : diagnose(problem);
  if (verdict) return verdict;
  const basis = new ComplementaryBasis(problem, advice);
  const solved = followPath(basis, run);
  if (!solved) return diagnose(problem) ?? { status: 'inaccurate', reason: 'the exact path was lost' };
  const n = problem.c.length;
  const member = (k: number, isValue: boolean): Fraction =>
    isValue === (basis.solvesValue[k] === 1) ? solved[k] : basis.held[k];
  return {
    status: 'optimal',
    x: solved.slice(0, n).map((_, j) => member(j, true)),
    y: solved.slice(n).map((_, i) => member(n + i, false)),
  };
}
