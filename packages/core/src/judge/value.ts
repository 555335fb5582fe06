import type { Vector } from '../arithmetic/arithmetic.ts';
import { compensatedObjective } from '../arithmetic/compensated.ts';
import { exact } from '../arithmetic/exact.ts';
import { float } from '../arithmetic/float.ts';
import { convertVector } from '../arithmetic/vectors.ts';
import { objectiveAt } from '../problem/objective.ts';
import type { Run } from '../solving/run.ts';
import { hasWholeEntries } from './float/curvature.ts';
import { objectiveSize } from './float/sums.ts';
import { EPSILON } from './float/tolerances.ts';

/** The most entries for which an objective that cancels is worth adding up in rationals. */
const EXACT_VALUE_UP_TO = 5000;
/** An error of this share of the allowed gap is not worth that. */
const NEGLIGIBLE_SHARE = 1e-3;

export interface FloatValue {
  /** The minimised objective at x, as well as it can be had. */
  readonly value: number;
  /** How far that may be from the objective as written, whether x is read in binary or as its shortest decimals. */
  readonly error: number;
}

export const exactValueAt = (run: Run<number>, x: Vector<number>): number =>
  exact.toNumber(objectiveAt(run.exactProblem, convertVector(float, exact, x)));

/**
 * The sum is compensated, so its error is that of the data: half of ε for each coefficient, and as much again for each
 * of the two factors from x. Where even that matters and the problem is small, the sum is redone in rationals.
 */
export function floatValueAt(run: Run<number>, x: Vector<number>): FloatValue {
  const { problem } = run;
  const compensated = problem.piecewise ? Number.NaN : compensatedObjective(problem, x);
  const value = Number.isFinite(compensated) ? compensated : objectiveAt(problem, x);
  const entries = problem.Q.rowIndices.length + problem.rows.A.rowIndices.length + x.length;
  const size = objectiveSize(problem, x) + Math.abs(problem.constant);
  const error = 2 * EPSILON * size;
  if (!(error < Infinity) || error <= run.allowedGap(value, NEGLIGIBLE_SHARE)) return { value, error };
  // A search costs far more than any sum, and has no other way to account for the error.
  const isSearch = run.method === 'global' || run.method === 'piecewise';
  const isAffordable = run.source === run && (entries <= EXACT_VALUE_UP_TO || isSearch);
  if (isAffordable) return { value: exactValueAt(run, x), error };
  if (value !== compensated || run.source.isRounded || !hasWholeEntries(problem.Q)) return { value, error };
  // Q has no rounding, and what the reading of x does to first order is charged with the gradient.
  let linearSize = Math.abs(problem.constant) + Math.abs(value);
  for (let j = 0; j < x.length; j++) linearSize += Math.abs(problem.c[j] * x[j]);
  return { value, error: 2 * EPSILON * linearSize + (entries * EPSILON) ** 2 * size };
}

/** Terms that cancel by less than this leave the objective eleven digits, so the trouble is not one that a shift cures. */
const CANCELLATION = 1e5;

/** Whether the objective's terms at x are so much larger than their sum that moving the origin to x would gain digits. */
export const cancelsAt = (run: Run<number>, x: Vector<number>): boolean =>
  objectiveSize(run.problem, x) >= CANCELLATION * run.gapScale(objectiveAt(run.problem, x));
