import { float, largestMagnitude, type Outcome, type Problem, type Vector } from '@qp/core/internal';
import { type ActiveSetStatus, type DualActiveSet, workspace } from './active-set.ts';

/** Q counts as definite if every Cholesky pivot keeps this share of its diagonal entry. */
export const DEFINITE = 1e-9;
/** The proximal shift for a semidefinite Q in a scaled problem. */
export const PROXIMAL_SHIFT = 1e-6;
const MOST_PROXIMAL_STEPS = 60;

export function loadDense(problem: Problem<number>): DualActiveSet {
  const { rows } = problem;
  const [n, m] = [problem.c.length, rows.A.rows];
  const solver = workspace(n, m);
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
  const size = 1e-3 * largestMagnitude(start);
  for (const [k, value] of values.entries()) if (lower[k] === upper[k] && Number.isFinite(value)) solver.guess(k, 1);
  for (const [k, value] of values.entries()) {
    const near = 1e-8 * (Math.abs(value) + size);
    if (value <= lower[k] + near) solver.guess(k, 1);
    else if (value >= upper[k] - near) solver.guess(k, -1);
  }
  solver.additions = 0;
}

/** Solves again from each answer until the point stands still: refinement, or with a shifted factor the proximal method. */
export function settle(
  solver: DualActiveSet,
  accuracy: number,
  mostSteps: number = MOST_PROXIMAL_STEPS,
): ActiveSetStatus {
  const before = new Float64Array(solver.n);
  for (let steps = 0; steps < mostSteps; steps++) {
    before.set(solver.x);
    const status = solver.solve();
    if (status !== 'optimal') return status;
    float.axpy(-1, solver.x, before);
    if (largestMagnitude(before) <= accuracy * Math.max(largestMagnitude(solver.x), 1e-3)) break;
  }
  return 'optimal';
}

export function denseOutcome(solver: DualActiveSet, status: ActiveSetStatus): Outcome<number> {
  if (status === 'lost') return { status: 'inaccurate', reason: 'rounding kept the active-set method from finishing' };
  const y = solver.multipliers.slice(solver.n);
  return status === 'optimal' ? { status, x: solver.point(), y } : { status, y };
}
