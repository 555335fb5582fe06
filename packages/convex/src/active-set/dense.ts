/**
 * Runs the dense active-set method on a `Problem`: loads it, starts it warm, repeats it, and reads its outcome.
 *
 * Repeating it is how a semidefinite Q is solved. With Q + shift·I factored, each solve takes the step
 *
 *     x ← argmin over feasible v of ½vᵀQv + cᵀv + ½·shift·‖v - x‖²,
 *
 * and these converge to a minimum if there is one. See Rockafellar, "Monotone operators and the proximal point
 * algorithm".
 */
import { float, largestMagnitude, type Outcome, type Problem, type Vector } from '@qp/core/internal';
import type { ActiveSetStatus, DualActiveSet } from './active-set.ts';
import { LEAST_POINT_SIZE, ON_LIMIT, ON_LIMIT_FLOOR } from './tolerances.ts';
import { workspace } from './workspace.ts';

/** On an unbounded problem the steps never end, and on a nearly flat one another method is quicker. */
const MOST_PROXIMAL_STEPS = 60;

export function loadDense(problem: Problem<number>): DualActiveSet {
  const { rows } = problem;
  const n = problem.c.length;
  const solver = workspace(n, rows.A.rows);
  solver.setMatrices(problem.Q, rows.A);
  solver.c.set(problem.c);
  solver.lower.set(problem.lower);
  solver.upper.set(problem.upper);
  solver.lower.set(rows.lower, n);
  solver.upper.set(rows.upper, n);
  return solver;
}

/** Starts the working set with the limits that a point reaches or passes. */
export function guessFrom(solver: DualActiveSet, problem: Problem<number>, start: Vector<number>): void {
  const { lower, upper } = solver;
  const values = [...start, ...float.multiply(problem.rows.A, start)];
  const floor = ON_LIMIT_FLOOR * largestMagnitude(start);
  // Equations go first, so that none is left out for depending on inequalities.
  for (const [k, value] of values.entries()) if (lower[k] === upper[k] && Number.isFinite(value)) solver.guess(k, 1);
  for (const [k, value] of values.entries()) {
    const margin = ON_LIMIT * (Math.abs(value) + floor);
    if (value <= lower[k] + margin) solver.guess(k, 1);
    else if (value >= upper[k] - margin) solver.guess(k, -1);
  }
  // Guesses do not count as iterations.
  solver.additions = 0;
}

/**
 * Solves again from each answer, until a step is at most `accuracy` times the size of x or the steps run out. With the
 * factor of Q itself this is iterative refinement, and with a shifted one the proximal point method.
 */
export function settle(
  solver: DualActiveSet,
  accuracy: number,
  mostSteps: number = MOST_PROXIMAL_STEPS,
): ActiveSetStatus {
  const step = new Float64Array(solver.n);
  for (let steps = 0; steps < mostSteps; steps++) {
    step.set(solver.x);
    const status = solver.solve();
    if (status !== 'optimal') return status;
    float.axpy(-1, solver.x, step);
    if (largestMagnitude(step) <= accuracy * Math.max(largestMagnitude(solver.x), LEAST_POINT_SIZE)) break;
  }
  return 'optimal';
}

export function denseOutcome(solver: DualActiveSet, status: ActiveSetStatus): Outcome<number> {
  if (status === 'lost') return { status: 'inaccurate', reason: 'rounding kept the active-set method from finishing' };
  const y = solver.multipliers.slice(solver.n);
  return status === 'optimal' ? { status, x: solver.point(), y } : { status, y };
}
