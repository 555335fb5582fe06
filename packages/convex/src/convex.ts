import {
  allowedGap,
  curvatureRefusal,
  type Fraction,
  float,
  type Options,
  type Outcome,
  objectiveAt,
  type ProblemInput,
  type Result,
  type Run,
  type Solver,
  select,
  solveWith,
  type Vector,
} from '@qp/core/internal';
import { encodeWitness, floatNegativeDirection, LONG_ROUNDING, proveSemidefinite } from '@qp/linalg-rational/internal';
import { solveExact } from './exact.ts';
import { prefersDense, solveDefinite, solveFloat } from './float.ts';
import { boundUnderSecants, hasFiniteRanges, multipliersOutweighCurvature, NEARLY_CONVEX } from './near-convexity.ts';

/** An outcome, or a direction of negative curvature to show why there is none. */
export type Attempt<T> = Outcome<T> | { readonly status: 'not convex'; readonly direction: Vector<T> };

/** An answer for a slightly indefinite Q, with a warning that says how far it was checked. Failing that, the run may get a point and a bound. */
function attemptNearlyConvex(run: Run<number>, dense: boolean): Outcome<number> | undefined {
  const { problem } = run;
  const cause = 'Q is slightly indefinite, probably from rounding in the data';
  const accept = (outcome: Outcome<number>): Outcome<number> => {
    run.warnings.push(`${cause}; the answer was checked to hold for Q as given`);
    return outcome;
  };
  const plain = solveFloat(problem, run, dense);
  if (plain.status === 'infeasible' || (plain.status === 'optimal' && multipliersOutweighCurvature(problem, plain)))
    return accept(plain);
  const isBoxed = hasFiniteRanges(problem);
  const bounded = isBoxed ? boundUnderSecants(problem, (convex) => solveFloat(convex, run, false)) : undefined;
  if (bounded) {
    const value = objectiveAt(problem, bounded.x);
    if (value - bounded.bound <= 0.98 * allowedGap(float, run.gap, value)) return accept(bounded);
    run.bound = bounded.bound;
    run.offer(bounded.x, value);
  } else if (!isBoxed && !floatNegativeDirection(problem.Q, LONG_ROUNDING)) {
    // Least squares with dependent columns come here. Read exactly they have no minimum, which nobody means.
    run.warnings.push(`${cause}; it was taken as convex, and only exact arithmetic can tell whether that matters`);
    return plain;
  }
  run.warnings.push(`${cause}; to spare the global search, raise its diagonal a little, or allow a larger gap`);
  return undefined;
}

function attemptFloat(run: Run<number>): Attempt<number> {
  const { problem, options } = run;
  const dense = options.algorithm ? options.algorithm === 'active-set' : prefersDense(problem, run.start !== undefined);
  const quick = dense ? solveDefinite(problem, run) : undefined;
  if (quick) return quick;
  const direction = floatNegativeDirection(problem.Q);
  if (!direction) return solveFloat(problem, run, dense);
  const outcome = floatNegativeDirection(problem.Q, NEARLY_CONVEX) ? undefined : attemptNearlyConvex(run, dense);
  return outcome ?? { status: 'not convex', direction };
}

function attemptExact(run: Run<Fraction>): Attempt<Fraction> {
  const verdict = proveSemidefinite(run.problem.Q);
  if ('direction' in verdict) return { status: 'not convex', direction: verdict.direction };
  const outcome = solveExact(run.problem, run);
  return outcome.status === 'optimal' ? { ...outcome, proof: { convexity: encodeWitness(verdict.witness) } } : outcome;
}

/** Tests convexity, and minimises if it holds. */
export function attemptConvex<T>(run: Run<T>): Attempt<T> {
  return select<(run: Run<T>) => Attempt<T>>(run.problem.arithmetic, attemptFloat, attemptExact)(run);
}

export const convexSolver: Solver = {
  method: 'convex',
  minimize(run) {
    const attempt = attemptConvex(run);
    if (attempt.status === 'not convex') throw curvatureRefusal(run, attempt.direction, 'convex');
    return attempt;
  },
};

/** Minimises a convex objective (or maximises a concave one) on linear constraints. Convexity is tested, not assumed. */
export function solveConvex<T = number>(problem: ProblemInput, options: Options<T> = {}): Result<NoInfer<T>> {
  return solveWith(convexSolver, problem, options);
}
