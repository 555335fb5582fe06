/**
 * A Q that is only slightly indefinite, as a singular covariance is once it has been rounded. Two convex arguments are
 * tried before the global search is needed. Both give the judge floors under the curvature, which it charges against
 * the variables' ranges.
 */
import {
  type Box,
  type Curvature,
  convertMatrix,
  findCharge,
  float,
  impliedBox,
  type Outcome,
  objectiveAt,
  type Problem,
  type Run,
  residualsInRun,
  type SparseMatrix,
  Triplets,
} from '@qp/core/internal';
import {
  diagonalOf,
  directionOfNegativeCurvature,
  floatNegativeDirection,
  LONG_ROUNDING,
  proveCurvature,
  roundingShift,
  sparseMargin,
} from '@qp/linalg-rational/internal';
import { solveFloat } from './float.ts';
import type { Point } from './point.ts';

/** Q is nearly convex if adding this share of its diagonal makes it convex, as a large covariance rounded to four digits may need. */
export const NEARLY_CONVEX = 1e-2;
/** A covariance that was estimated pair by pair may need this much, which is too much for secants but worth a warning. */
const PROBABLY_MEANT_CONVEX = 1e-1;
/** No smaller share of the diagonal can be told from zero. */
const LEAST_SHARE = 1e-15;
/** The secants' gap is in proportion to the share, so it pays to find that to within this factor. */
const SHARE_PRECISION = 1.05;
/** The share of the allowed gap that an argument may use, which leaves room for the rounding of the value. */
const GAP_SHARE = 0.98;
/** The stiffness of a fixed variable. It takes the variable out of the test, and its square is still finite. */
const RIGID = 1e100;

/** The least share of its diagonal that makes Q convex, given one that is `enough`, to within `SHARE_PRECISION`. */
function convexifyingShare(Q: SparseMatrix<number>, enough: number): number {
  let fails = LEAST_SHARE;
  let suffices = enough;
  while (suffices > SHARE_PRECISION * fails) {
    const middle = Math.sqrt(fails * suffices);
    if (floatNegativeDirection(Q, middle)) fails = middle;
    else suffices = middle;
  }
  return suffices;
}

/** Says that Q is slightly indefinite, and what to do. Undefined if it is convex, or far from it. */
export function describeNearConvexity<T>({ arithmetic: ar, Q }: Problem<T>): string | undefined {
  const rounded = convertMatrix(ar, float, Q);
  if (floatNegativeDirection(rounded, PROBABLY_MEANT_CONVEX) || !directionOfNegativeCurvature(ar, Q)) return undefined;
  // The share is doubled so that rounding it to one digit cannot make it too small.
  const share = (2 * convexifyingShare(rounded, PROBABLY_MEANT_CONVEX)).toExponential(0);
  return `Q is slightly indefinite, probably from rounding or estimation of the data; if it is meant to be convex, as a covariance is, raise each diagonal entry by ${share} of itself`;
}

/** The floors that hold if Q + diag(added) passes the float test of convexity; none if it does not. */
function* floorsUnder(Q: SparseMatrix<number>, added: Float64Array): Generator<Curvature> {
  const stiffened = withDiagonal(Q, added);
  if (floatNegativeDirection(stiffened)) return;
  const deficit = roundingShift(stiffened) + sparseMargin(stiffened);
  yield { floors: diagonalOf(stiffened).map((entry, j) => -added[j] - deficit * entry) };
}

function withDiagonal(Q: SparseMatrix<number>, added: Float64Array): SparseMatrix<number> {
  const sum = new Triplets(float).addMatrix(Q);
  for (const [j, value] of added.entries()) sum.add(j, j, value);
  return sum.build(Q.rows, Q.columns);
}

/** The least value of the objective that these floors prove, or -Infinity. */
function provedBound(run: Run<number>, { x, y }: Point, floors: readonly Curvature[]): number {
  const { problem } = run;
  const value = objectiveAt(problem, x);
  const { amount, isProved } = findCharge(run, residualsInRun(run, x, y), floors, run.allowedGap(value, GAP_SHARE));
  return isProved || !run.isSmall ? value - amount : -Infinity;
}

const closes = (run: Run<number>, value: number, bound: number): boolean =>
  value - bound <= run.allowedGap(value, GAP_SHARE);

/**
 * A variable that leaves its bound by d ≤ width pays z·d ≥ z·d²/width. So a stationary point is the global minimum if
 * Q + diag(2z/width) is convex.
 */
function byMultipliers(run: Run<number>, point: Point, { lower, upper }: Box): Outcome<number> | undefined {
  const { problem } = run;
  const { z } = residualsInRun(run, point.x, point.y);
  const added = Float64Array.from(z, (multiplier, j) =>
    upper[j] > lower[j] ? Math.min(RIGID, (2 * Math.abs(multiplier)) / (upper[j] - lower[j])) : RIGID,
  );
  const floors = [...floorsUnder(problem.Q, added)];
  const isOptimal = floors.length > 0 && closes(run, objectiveAt(problem, point.x), provedBound(run, point, floors));
  return isOptimal ? { status: 'optimal', x: point.x, y: point.y, curvatures: () => floors } : undefined;
}

/**
 * Minimises f - ½Σδ(x - lower)(upper - x), which is convex and lies below f on the box. Its point and bound are left
 * with the run if they do not close the gap.
 */
function bySecants(run: Run<number>, { lower, upper }: Box): Outcome<number> | undefined {
  const { problem } = run;
  const share = convexifyingShare(problem.Q, NEARLY_CONVEX) + LONG_ROUNDING;
  const added = diagonalOf(problem.Q).map((entry) => share * entry);
  const c = added.map((delta, j) => problem.c[j] - (delta === 0 ? 0 : (delta * (lower[j] + upper[j])) / 2));
  const solved = solveFloat({ ...problem, Q: withDiagonal(problem.Q, added), c }, run, false);
  if (solved.status !== 'optimal') return undefined;
  const value = objectiveAt(problem, solved.x);
  const bound = provedBound(run, solved, [...floorsUnder(problem.Q, added)]);
  if (closes(run, value, bound)) return { status: 'searched', x: solved.x, bound };
  run.bound = bound;
  run.offer(solved.x, value);
  return undefined;
}

/** An answer for a slightly indefinite Q, or undefined if only the global search can give one. */
export function attemptNearlyConvex(run: Run<number>, dense: boolean): Outcome<number> | undefined {
  const { problem } = run;
  const plain = solveFloat(problem, run, dense);
  const box = impliedBox(problem);
  const hasRanges = diagonalOf(problem.Q).every((entry, j) => entry === 0 || box.upper[j] - box.lower[j] < Infinity);
  if (plain.status === 'infeasible') return plain;
  const outcome =
    (plain.status === 'optimal' ? byMultipliers(run, plain, box) : undefined) ??
    (hasRanges ? bySecants(run, box) : undefined);
  if (outcome) {
    run.warn(
      'Q is slightly indefinite, probably from rounding in the data; the answer holds for Q as given, and raising its diagonal a little makes it convex',
    );
    return outcome;
  }
  if (hasRanges || floatNegativeDirection(problem.Q, LONG_ROUNDING)) return undefined;
  // Least squares with dependent columns come here, and the judge decides what their last digits are worth.
  return plain.status === 'optimal'
    ? { ...plain, curvatures: () => proveCurvature(run, { shift: LONG_ROUNDING }) }
    : plain;
}
