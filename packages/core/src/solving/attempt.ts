import { crossedLimits, judge, type Ruling } from '../judge/conclude.ts';
import { unhurried, within } from './deadline.ts';
import type { Method } from './options.ts';
import type { Outcome, Run } from './run.ts';

export interface Solver {
  readonly method: Method;
  /** Whether it takes piecewise objectives. */
  readonly piecewise?: boolean;
  /** Minimises `run.problem`. */
  minimize<T>(run: Run<T>): Outcome<T>;
}

/** Runs a solver once, for at most `seconds`, and has its answer judged. */
export function attempt<T>(solver: Solver, run: Run<T>, seconds: number): Ruling<T> {
  const { problem } = run;
  const { rows, bounds } = crossedLimits(problem);
  if (rows.length + bounds.length > 0)
    return judge(run, { status: 'infeasible', y: problem.arithmetic.vector(problem.rows.A.rows) });
  return (
    within(seconds, () => judge(run, solver.minimize(run))) ??
    unhurried(() => judge(run, run.onStop?.() ?? { status: 'limit', x: run.best?.x, bound: run.bound }))
  );
}
