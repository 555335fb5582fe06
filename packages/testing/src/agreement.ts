import { createExactProblem, exact, type Fraction, type ProblemInput, type Result, toRows } from '@qp/core/internal';

const GAP = 1e-6;

/** The objective's unit as the docs define it, worked out apart from the judge. */
function unitOf(problem: ProblemInput): number {
  const { Q, c } = createExactProblem(problem);
  const sizes = toRows(exact, Q)
    .map((row, j) => Math.max(...[c[j], ...row].map((value) => Math.abs(exact.toNumber(value)))))
    .filter((size) => size > 0);
  return Math.min(1, Math.max(Math.min(...sizes), 1e-6 * Math.max(...sizes)));
}

/** What is false in a float result, given the exact one. `inaccurate` claims nothing but its bound. */
export function disagreement(
  problem: ProblemInput,
  found: Result<number>,
  truth: Result<Fraction>,
): string | undefined {
  const wasEased = found.warnings.some((warning) => warning.includes('taken to hold'));
  // Floats take limits that cross by rounding to hold, and must say so.
  if (truth.status === 'infeasible' && wasEased) return undefined;
  if (found.status !== truth.status && found.status !== 'inaccurate')
    return `${found.status}, where rationals say ${truth.status}`;
  if (truth.status !== 'optimal' || found.bound === undefined) return undefined;

  const best = exact.toNumber(truth.objective);
  const beyond = problem.sense === 'maximize' ? best - found.bound : found.bound - best;
  if (beyond > 0) return `the bound ${found.bound} cuts off the optimum ${best}`;
  if (found.status !== 'optimal') return undefined;
  const allowed = GAP * Math.max(unitOf(problem), Math.abs(found.objective));
  if (Math.abs(found.objective - best) > allowed) return `${found.objective}, where rationals have ${best}`;
  return Math.abs(found.objective - found.bound) > allowed ? `the bound ${found.bound} leaves a gap` : undefined;
}
