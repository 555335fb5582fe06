// The dual simplex method, in floats: the quick way back to an optimum after bounds have changed. The reduced costs keep
// the signs of an optimum, while each pivot takes one basic variable to the bound that it violates. See Lemke, "The dual
// method of solving the linear programming problem".

import { checkpoint, type Vector } from '@qp/core/internal';
import type { Basis } from './basis.ts';
import { CHECKPOINT_EVERY } from './primal.ts';
import { PIVOT_TOLERANCE } from './rules-float.ts';

/** After this many pivots in a row that leave the objective as it is, the primal method does better. */
const STALL = 100;
/** The pivot is computed twice, by its row and by its column. If they differ by this share, the factors are unsound. */
const PIVOT_MISMATCH = 1e-6;

/** A warm start takes far fewer steps than this. Beyond it, the primal method finishes. */
const mostSteps = (variables: number): number => 100 + 10 * variables;

/** Sends each nonbasic variable to the bound that its reduced cost asks for. False if one has no such bound. */
function makeDualFeasible(basis: Basis<number>): boolean {
  const { x, lower, upper, nonbasic, reduced } = basis;
  const negligible = basis.tolerance * basis.costSize;
  for (let k = 0; k < nonbasic.length; k++) {
    if (Math.abs(reduced[k]) > negligible && !Number.isFinite((reduced[k] > 0 ? lower : upper)[nonbasic[k]]))
      return false;
  }
  for (let k = 0; k < nonbasic.length; k++)
    if (Math.abs(reduced[k]) > negligible) x[nonbasic[k]] = (reduced[k] > 0 ? lower : upper)[nonbasic[k]];
  basis.tableau.complete(x);
  return true;
}

/** The row whose variable is furthest outside its bounds, or -1. */
function chooseLeaving({ x, lower, upper, basic, tolerance }: Basis<number>): number {
  let best = -1;
  let largest = 0;
  for (let r = 0; r < basic.length; r++) {
    const j = basic[r];
    const violation = Math.max(lower[j] - x[j], x[j] - upper[j]);
    if (violation <= largest || violation <= tolerance * (1 + Math.abs(x[j]))) continue;
    best = r;
    largest = violation;
  }
  return best;
}

/** Harris's ratio test among the nonbasic variables that can push the row's variable in the `needed` direction. */
function chooseEntering(basis: Basis<number>, needed: number): number {
  const { x, lower, upper, nonbasic, reduced, row } = basis;
  const negligible = (basis.tolerance * basis.costSize) / 2;
  let longest = Infinity;
  let best = -1;
  let largest = 0;
  // The first pass finds the longest dual step within loosened limits, and the second the largest pivot within it.
  for (let pass = 0; pass < 2; pass++) {
    for (let k = 0; k < nonbasic.length; k++) {
      const rate = needed * row[k];
      const j = nonbasic[k];
      const canPush = (rate > PIVOT_TOLERANCE && x[j] < upper[j]) || (rate < -PIVOT_TOLERANCE && x[j] > lower[j]);
      if (!canPush) continue;
      const size = Math.abs(rate);
      const slope = Math.max(0, rate > 0 ? reduced[k] : -reduced[k]);
      if (pass === 0) longest = Math.min(longest, (slope + negligible) / size);
      else if (size > largest && slope / size <= longest) {
        best = k;
        largest = size;
      }
    }
  }
  return best;
}

/** Moves the loaded nonbasic k until basic r is at `bound`, and exchanges them. Row r must be in `basis.row`. */
function dualPivot(basis: Basis<number>, r: number, k: number, bound: number, cost: Vector<number>): void {
  const { x, reduced, row } = basis;
  const leaving = basis.basic[r];
  const pivot = basis.column[r];
  const step = reduced[k] / pivot;
  for (let q = 0; q < row.length; q++) reduced[q] -= step * row[q];
  reduced[k] = step;
  basis.rules.advance(basis, k, (bound - x[leaving]) / pivot);
  x[leaving] = bound;
  basis.pivots++;
  const isUpdated = basis.exchange(r, k);
  if (!isUpdated) basis.price(cost);
}

/**
 * True if it finds the bounds to be infeasible; the reduced costs are then those of `basis.violationCost`. Otherwise the
 * primal method is to finish: this one stops early if the basis is not dual feasible, or if progress stalls.
 */
export function dualSimplex(basis: Basis<number>, cost: Vector<number>): boolean {
  const { x, lower, upper, basic, violationCost } = basis;
  if (chooseLeaving(basis) < 0) return false;
  basis.price(cost);
  if (basis.costSize === 0) return false;
  const isDualFeasible = makeDualFeasible(basis);
  if (!isDualFeasible) return false;
  let stalled = 0;
  for (let steps = 1; stalled < STALL && steps <= mostSteps(basis.n + basis.m); steps++) {
    if (steps % CHECKPOINT_EVERY === 0) checkpoint();
    const r = chooseLeaving(basis);
    if (r < 0) break;
    const leaving = basic[r];
    const needed = x[leaving] < lower[leaving] ? 1 : -1;
    basis.tableau.row(r, basis.row);
    const k = chooseEntering(basis, needed);
    if (k < 0) {
      violationCost.fill(0);
      violationCost[leaving] = -needed;
      basis.price(violationCost);
      return true;
    }
    basis.loadColumn(k);
    const pivot = basis.column[r];
    if (!(Math.abs(pivot - basis.row[k]) <= PIVOT_MISMATCH * Math.abs(pivot))) break;
    stalled = basis.slopeSign(k) === 0 ? stalled + 1 : 0;
    dualPivot(basis, r, k, needed > 0 ? lower[leaving] : upper[leaving], cost);
  }
  return false;
}
