// The steps of a simplex iteration in floats. The pricing and the ratio test are both from Harris, "Pivot selection
// methods of the Devex LP code".

import { largestMagnitude } from '@qp/core/internal';
import type { Iterate } from './iterate.ts';
import { AT_LOWER, AT_UPPER, BETWEEN, type Rules } from './rules.ts';

/** Entries of the tableau below this are never pivots. Like every tolerance here, it assumes a scaled problem. */
export const PIVOT_TOLERANCE = 1e-9;
/** Among steps that tie, a pivot is taken only if it is at least this share of the largest. */
const STABLE_SHARE = 0.01;
/** Devex weights only grow, and say little once they are this large, so they all start again from 1. */
const LARGEST_WEIGHT = 1e8;
/** A variable counts as at a bound within this many tolerances, so that one that has strayed by one still does. */
const AT_BOUND_MARGIN = 10;

/** The step at which candidate row r blocks. */
const stepTo = ({ x, basic, column, targets }: Iterate<number>, r: number, direction: number): number =>
  (targets[r] - x[basic[r]]) / (direction * column[r]);

/**
 * Harris's second pass: of the first `count` candidates, the one with the largest pivot among those that block within
 * `longest`. With `bland`, the lowest variable among them whose pivot is stable. -1 if there is none.
 */
function chooseRow(basis: Iterate<number>, count: number, direction: number, longest: number, bland: boolean): number {
  const { basic, column, candidates } = basis;
  let row = -1;
  let largest = 0;
  for (let q = 0; q < count; q++) {
    const r = candidates[q];
    if (stepTo(basis, r, direction) > longest || !(Math.abs(column[r]) > largest)) continue;
    row = r;
    largest = Math.abs(column[r]);
  }
  if (!bland) return row;
  for (let q = 0; q < count; q++) {
    const r = candidates[q];
    if (stepTo(basis, r, direction) > longest) continue;
    if (Math.abs(column[r]) >= STABLE_SHARE * largest && basic[r] < basic[row]) row = r;
  }
  return row;
}

export const floatRules: Rules<number> = {
  violations(basis, cost) {
    const { x, lower, upper, basic, tolerance } = basis;
    let any = false;
    for (let r = 0; r < basic.length; r++) {
      const j = basic[r];
      const slack = tolerance * (1 + Math.abs(x[j]));
      if (x[j] >= lower[j] - slack && x[j] <= upper[j] + slack) continue;
      if (!any) cost.fill(0);
      any = true;
      cost[j] = x[j] < lower[j] ? -1 : 1;
    }
    return any;
  },

  /** Devex pricing: the steepest edge, as far as the weights tell. */
  entering(basis, bland) {
    const { x, lower, upper, nonbasic, reduced, weights } = basis;
    const negligible = basis.tolerance * basis.costSize;
    let best = -1;
    let bestScore = bland ? -Infinity : 0;
    for (let k = 0; k < nonbasic.length; k++) {
      const d = reduced[k];
      const j = nonbasic[k];
      const canImprove = (d < -negligible && x[j] < upper[j]) || (d > negligible && x[j] > lower[j]);
      if (!canImprove) continue;
      const score = bland ? -j : (d * d) / weights[k];
      if (!(score > bestScore)) continue;
      best = k;
      bestScore = score;
    }
    return best;
  },

  /** Harris's two passes: the longest step within loosened bounds, then a good pivot among those that it passes. */
  block(basis, k, direction, bland) {
    const { x, lower, upper, basic, column, tolerance, targets, candidates } = basis;
    const entering = basis.nonbasic[k];
    const bound = direction > 0 ? upper[entering] : lower[entering];
    const own = Math.abs(bound - x[entering]);
    let longest = own;
    let count = 0;
    for (let r = 0; r < basic.length; r++) {
      const j = basic[r];
      const rate = direction * column[r];
      const value = x[j];
      const slack = tolerance * (1 + Math.abs(value));
      const reached = value + longest * rate;
      // Most rows are within their bounds at both ends of the step so far, and need no division.
      if (reached >= lower[j] && reached <= upper[j] && value >= lower[j] - slack && value <= upper[j] + slack)
        continue;
      const below = value < lower[j] - slack;
      const above = value > upper[j] + slack;
      const movesAway = rate > 0 ? above : below;
      if (Math.abs(rate) <= PIVOT_TOLERANCE || movesAway) continue;
      const meetsLower = rate > 0 ? below : !above;
      const target = meetsLower ? lower[j] : upper[j];
      if (!Number.isFinite(target)) continue;
      targets[r] = target;
      candidates[count++] = r;
      const overshoot = (rate > 0 ? slack : -slack) / 2;
      longest = Math.min(longest, Math.max(0, (target - value + overshoot) / rate));
    }
    const row = own > longest ? chooseRow(basis, count, direction, longest, bland) : -1;
    if (row < 0) return { row, step: own, bound };
    return { row, step: Math.max(0, stepTo(basis, row, direction)), bound: targets[row] };
  },

  advance({ x, basic, nonbasic, column }, k, change) {
    x[nonbasic[k]] += change;
    if (change !== 0) for (let r = 0; r < basic.length; r++) x[basic[r]] += change * column[r];
  },

  carryCosts(basis, r, k) {
    const { reduced, weights } = basis;
    const row = basis.tableau.row(r, basis.row);
    const pivot = basis.column[r];
    const step = reduced[k] / pivot;
    const weight = weights[k] / (pivot * pivot);
    for (let q = 0; q < row.length; q++) {
      reduced[q] -= step * row[q];
      if (row[q] * row[q] * weight > weights[q]) weights[q] = row[q] * row[q] * weight;
    }
    reduced[k] = step;
    weights[k] = Math.max(1, weight);
    if (weight > LARGEST_WEIGHT) weights.fill(1);
    return true;
  },

  side({ x, lower, upper, tolerance }, j) {
    const slack = AT_BOUND_MARGIN * tolerance * (1 + Math.abs(x[j]));
    if (x[j] === upper[j] && lower[j] < upper[j]) return AT_UPPER;
    if (x[j] <= lower[j] + slack) return AT_LOWER;
    return x[j] >= upper[j] - slack ? AT_UPPER : BETWEEN;
  },

  sizeOf: largestMagnitude,
};
