// The steps of a simplex iteration in exact arithmetic: the textbook rules, with no tolerances.

import { exact as ar, type Fraction, magnitude, numerator, ratio } from '@qp/core/internal';
import { AT_LOWER, AT_UPPER, BETWEEN, type Rules } from './rules.ts';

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

  /** Dantzig's rule: the largest reduced cost. */
  entering({ x, lower, upper, nonbasic, reduced }, bland) {
    let best = -1;
    nonbasic.forEach((j, k) => {
      const sign = ar.sign(reduced[k]);
      if (sign === 0 || ar.compare(x[j], sign < 0 ? upper[j] : lower[j]) === 0) return;
      if (best < 0) best = k;
      else if (bland ? j < nonbasic[best] : ar.compare(ar.abs(reduced[k]), ar.abs(reduced[best])) > 0) best = k;
    });
    return best;
  },

  /** Ties go to the first row, or with `bland` to the lowest variable. Only the winning step is reduced. */
  block({ x, lower, upper, basic, nonbasic, column }, k, direction, bland) {
    // The step is top/bottom, and 1/0 stands for infinity.
    let best = { row: -1, top: 1n, bottom: 0n, bound: direction > 0 ? ar.infinity : ar.neg(ar.infinity) };
    const consider = (row: number, from: Fraction, bound: Fraction, rate: Fraction): void => {
      if (!ar.isFinite(bound)) return;
      const distance = numerator(bound) * from.d - numerator(from) * bound.d;
      const top = magnitude(distance) * rate.d;
      const bottom = from.d * bound.d * rate.n;
      const excess = top * best.bottom - best.top * bottom;
      const winsTie = excess === 0n && bland && best.row >= 0 && basic[row] < basic[best.row];
      if (excess < 0n || winsTie) best = { row, top, bottom, bound };
    };
    consider(-1, x[nonbasic[k]], (direction > 0 ? upper : lower)[nonbasic[k]], ar.one);
    basic.forEach((j, r) => {
      const sign = direction * ar.sign(column[r]);
      if (sign === 0) return;
      const below = ar.compare(x[j], lower[j]) < 0;
      const above = ar.compare(x[j], upper[j]) > 0;
      if (sign > 0 && !above) consider(r, x[j], below ? lower[j] : upper[j], column[r]);
      if (sign < 0 && !below) consider(r, x[j], above ? upper[j] : lower[j], column[r]);
    });
    return { row: best.row, step: best.bottom === 0n ? ar.infinity : ratio(best.top, best.bottom), bound: best.bound };
  },

  advance({ x, nonbasic, tableau }, k, change) {
    if (change.n === 0n) return;
    x[nonbasic[k]] = ar.add(x[nonbasic[k]], change);
    tableau.complete(x);
  },

  carryCosts: () => false,

  side({ x, lower, upper }, j) {
    if (ar.compare(x[j], lower[j]) <= 0) return AT_LOWER;
    return ar.compare(x[j], upper[j]) >= 0 ? AT_UPPER : BETWEEN;
  },

  sizeOf: () => 0,
};
