import { exact as ar, type Fraction, numerator, ratio } from '@qp/core/internal';
import type { Rules } from './rules.ts';

export const exactRules: Rules<Fraction> = {
  violations({ x, lower, upper, basic }, cost) {
    cost.fill(ar.zero);
    let any = false;
    for (const j of basic) {
      if (ar.compare(x[j], lower[j]) < 0) cost[j] = ar.neg(ar.one);
      else if (ar.compare(x[j], upper[j]) > 0) cost[j] = ar.one;
      else continue;
      any = true;
    }
    return any;
  },

  entering({ x, lower, upper, nonbasic, reduced }, bland) {
    let best = -1;
    nonbasic.forEach((j, k) => {
      const sign = ar.sign(reduced[k]);
      if (sign === 0 || ar.compare(x[j], sign < 0 ? upper[j] : lower[j]) === 0) return;
      if (best < 0 || (bland ? j < nonbasic[best] : ar.compare(ar.abs(reduced[k]), ar.abs(reduced[best])) > 0))
        best = k;
    });
    return best;
  },

  /** Ties go to the first row, or with `bland` to the lowest variable. Only the winning step is reduced. */
  block({ x, lower, upper, basic, nonbasic, column }, k, direction, bland) {
    let best = { row: -1, top: 1n, bottom: 0n, bound: direction > 0 ? ar.infinity : ar.neg(ar.infinity) };
    const consider = (row: number, from: Fraction, bound: Fraction, rate: Fraction): void => {
      if (!ar.isFinite(bound)) return;
      const distance = numerator(bound) * from.d - numerator(from) * bound.d;
      const top = (distance < 0n ? -distance : distance) * rate.d;
      const bottom = from.d * bound.d * rate.n;
      const excess = top * best.bottom - best.top * bottom;
      if (excess < 0n || (excess === 0n && bland && best.row >= 0 && basic[row] < basic[best.row]))
        best = { row, top, bottom, bound };
    };
    consider(-1, x[nonbasic[k]], (direction > 0 ? upper : lower)[nonbasic[k]], ar.one);
    basic.forEach((j, r) => {
      const sign = direction * ar.sign(column[r]);
      if (sign === 0) return;
      const [below, above] = [ar.compare(x[j], lower[j]) < 0, ar.compare(x[j], upper[j]) > 0];
      if (!(sign > 0 ? above : below)) consider(r, x[j], (sign > 0 ? below : !above) ? lower[j] : upper[j], column[r]);
    });
    return { row: best.row, step: best.bottom === 0n ? ar.infinity : ratio(best.top, best.bottom), bound: best.bound };
  },

  advance({ x, nonbasic, tableau }, k, change) {
    if (change.n === 0n) return;
    x[nonbasic[k]] = ar.add(x[nonbasic[k]], change);
    tableau.complete(x);
  },

  carryCosts: () => false,
  side: ({ x, lower, upper }, j) => (ar.compare(x[j], lower[j]) <= 0 ? -1 : ar.compare(x[j], upper[j]) >= 0 ? 1 : 0),
  sizeOf: () => 0,
};
