import { checkpoint, type Vector } from '@qp/core/internal';
import type { Basis } from './basis.ts';
import { PIVOT_TOLERANCE } from './rules-float.ts';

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

/** Harris's test among the nonbasic variables that can push the row's variable in the `needed` direction. */
function chooseEntering(basis: Basis<number>, needed: number): number {
  const { x, lower, upper, nonbasic, reduced, row } = basis;
  const negligible = (basis.tolerance * basis.costSize) / 2;
  let longest = Infinity;
  let best = -1;
  let largest = 0;
  for (let pass = 0; pass < 2; pass++) {
    for (let k = 0; k < nonbasic.length; k++) {
      const rate = needed * row[k];
      const j = nonbasic[k];
      if (!(rate > PIVOT_TOLERANCE ? x[j] < upper[j] : rate < -PIVOT_TOLERANCE && x[j] > lower[j])) continue;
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

/**
 * The dual simplex method, in floats: the quick way back to an optimum after bounds have changed. It stops, for the
 * primal method to finish, when the basis is not dual feasible or progress stalls. True if it finds the bounds to
 * be infeasible; the reduced costs are then those of `basis.violationCost`.
 */
export function dualSimplex(basis: Basis<number>, cost: Vector<number>): boolean {
  const { x, lower, upper, basic, rules } = basis;
  if (chooseLeaving(basis) < 0) return false;
  basis.price(cost);
  if (basis.costSize === 0 || !makeDualFeasible(basis)) return false;
  for (let steps = 0, stalled = 0; stalled < 100 && steps < 100 + 10 * (basis.n + basis.m); steps++) {
    if ((steps & 15) === 15) checkpoint();
    const r = chooseLeaving(basis);
    if (r < 0) break;
    const leaving = basic[r];
    const needed = x[leaving] < lower[leaving] ? 1 : -1;
    basis.tableau.row(r, basis.row);
    const k = chooseEntering(basis, needed);
    if (k < 0) {
      basis.violationCost.fill(0)[leaving] = -needed;
      basis.price(basis.violationCost);
      return true;
    }
    basis.loadColumn(k);
    const pivot = basis.column[r];
    if (!(Math.abs(pivot - basis.row[k]) <= 1e-6 * Math.abs(pivot))) break;
    const { reduced, row } = basis;
    const step = reduced[k] / pivot;
    stalled = basis.slopeSign(k) === 0 ? stalled + 1 : 0;
    for (let q = 0; q < row.length; q++) reduced[q] -= step * row[q];
    reduced[k] = step;
    const bound = needed > 0 ? lower[leaving] : upper[leaving];
    rules.advance(basis, k, (bound - x[leaving]) / pivot);
    x[leaving] = bound;
    basis.pivots++;
    if (!basis.exchange(r, k)) basis.price(cost);
  }
  return false;
}
