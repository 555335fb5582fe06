import { largestMagnitude } from '@qp/core/internal';
import type { Rules } from './rules.ts';

/** Entries of the tableau below this are never pivots. Like every tolerance here, it assumes a scaled problem. */
export const PIVOT_TOLERANCE = 1e-9;
/** Among steps that tie, a pivot is taken only if it is at least this share of the largest. */
const STABLE_SHARE = 0.01;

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

  /** Devex pricing. */
  entering(basis, bland) {
    const { x, lower, upper, nonbasic, reduced, weights } = basis;
    const negligible = basis.tolerance * basis.costSize;
    let best = -1;
    let bestScore = bland ? -Infinity : 0;
    for (let k = 0; k < nonbasic.length; k++) {
      const d = reduced[k];
      const j = nonbasic[k];
      if (!(d < -negligible ? x[j] < upper[j] : d > negligible && x[j] > lower[j])) continue;
      const score = bland ? -j : (d * d) / weights[k];
      if (!(score > bestScore)) continue;
      best = k;
      bestScore = score;
    }
    return best;
  },

  /** Harris's two passes: the longest step within loosened bounds, then a good pivot among those that it passes. */
  block(basis, k, direction, bland) {
    const { x, lower, upper, basic, column, tolerance } = basis;
    const { targets, candidates } = basis;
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
      if (reached >= lower[j] && reached <= upper[j] && value >= lower[j] - slack && value <= upper[j] + slack)
        continue;
      const below = value < lower[j] - slack;
      const above = value > upper[j] + slack;
      if (Math.abs(rate) <= PIVOT_TOLERANCE || (rate > 0 ? above : below)) continue;
      const target = (rate > 0 ? below : !above) ? lower[j] : upper[j];
      if (!Number.isFinite(target)) continue;
      targets[r] = target;
      candidates[count++] = r;
      longest = Math.min(longest, Math.max(0, (target - value + (rate > 0 ? slack : -slack) / 2) / rate));
    }
    let row = -1;
    let largest = 0;
    for (let pass = 0; own > longest && pass < (bland ? 2 : 1); pass++) {
      for (let q = 0; q < count; q++) {
        const r = candidates[q];
        if ((targets[r] - x[basic[r]]) / (direction * column[r]) > longest) continue;
        const size = Math.abs(column[r]);
        if (pass === 0 ? size > largest : size >= STABLE_SHARE * largest && basic[r] < basic[row]) row = r;
        if (size > largest) largest = size;
      }
    }
    if (row < 0) return { row, step: own, bound };
    return { row, step: Math.max(0, (targets[row] - x[basic[row]]) / (direction * column[row])), bound: targets[row] };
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
    if (weight > 1e8) weights.fill(1);
    return true;
  },

  side({ x, lower, upper, tolerance }, j) {
    const slack = 10 * tolerance * (1 + Math.abs(x[j]));
    if (x[j] === upper[j] && lower[j] < upper[j]) return 1;
    return x[j] <= lower[j] + slack ? -1 : x[j] >= upper[j] - slack ? 1 : 0;
  },

  sizeOf: largestMagnitude,
};
