import {
  floatChecks,
  missesByMoreThanRounding,
  objectiveAt,
  type Problem,
  type Run,
  type Vector,
} from '@qp/core/internal';
import { Basis, linearProblem, solveFrom, TIGHT_TOLERANCE } from '@qp/simplex/internal';
import { scaled } from '@qp/transform/internal';

/** A point beside x that meets the rows as closely as floats can, by the first phase of the simplex method. */
function ontoRows(problem: Problem<number>, x: Vector<number>): Vector<number> {
  const units = scaled(linearProblem(problem));
  const basis = new Basis(units.problem).begin(units.forward(x));
  basis.tolerance = TIGHT_TOLERANCE;
  const outcome = solveFrom(basis, undefined);
  return outcome.status === 'optimal' ? units.point(outcome.x) : x;
}

/**
 * Offers a point to a search's run if it is better and feasible. Relaxations are widened by their rounding errors, so
 * their points lie just outside the rows, and gain by that. Such a point is first moved back inside.
 */
export function offerFeasible(run: Run<number>, x: Vector<number>): void {
  const { problem } = run;
  if (objectiveAt(problem, x) >= (run.best?.objective ?? Infinity) || floatChecks.feasibility(problem, x)) return;
  const point = missesByMoreThanRounding(problem, x) ? ontoRows(problem, x) : x;
  const feasible = point === x || floatChecks.feasibility(problem, point) ? x : point;
  run.offer(feasible, objectiveAt(problem, feasible));
}
