/** The range of each variable: its own bounds, tightened by what the rows imply. */
import { exact as ar, type Entries, type Fraction, max, min, roundToBits } from '@qp/core/internal';
import { isBelow, isPositive, sum } from '../numbers.ts';
import { type Limits, type System, sideOf } from '../system.ts';

/** A bound passes along one row in each pass. Longer chains are rare, and give bounds too loose to be of use. */
const PASSES = 2;
/** Implied bounds are rounded outward to about this many bits, so that sums of them stay short. */
const BITS_KEPT = 20;

/** A short number that is at least the value, or infinity if the value is beyond the range of doubles. */
function roundedUp(value: Fraction): Fraction {
  const approximation = ar.toNumber(value);
  const rounded = roundToBits(approximation + Math.abs(approximation) * 2 ** -BITS_KEPT, BITS_KEPT);
  return isBelow(rounded, value) ? ar.infinity : rounded;
}

/** From aᵀx ≤ limit, each term aⱼxⱼ is at most the limit less the least that the other terms can be. */
function tighten(ranges: Limits, form: Entries<Fraction>, limit: Fraction): void {
  if (!ar.isFinite(limit)) return;
  const leastTerms = form.map(([j, a]) => {
    const end = ranges[sideOf(a)][j];
    return ar.isFinite(end) ? ar.mul(a, end) : undefined;
  });
  const finiteTerms = leastTerms.filter((term) => term !== undefined);
  const unlimitedCount = form.length - finiteTerms.length;
  if (unlimitedCount > 1) return;
  const slack = ar.sub(limit, sum(finiteTerms));
  for (const [place, [j, a]] of form.entries()) {
    const own = leastTerms[place];
    if (own !== undefined && unlimitedCount > 0) continue;
    const reach = roundedUp(ar.div(ar.add(slack, own ?? ar.zero), ar.abs(a)));
    if (isPositive(a)) ranges.upper[j] = min(ar, ranges.upper[j], reach);
    else ranges.lower[j] = max(ar, ranges.lower[j], ar.neg(reach));
  }
}

/** The limits with those of the variables tightened. The points that meet them are the same. */
export function withImpliedBounds(system: System, limits: Limits): Limits {
  const ranges = { lower: [...limits.lower], upper: [...limits.upper] };
  for (let pass = 0; pass < PASSES; pass++) {
    for (let k = system.n; k < system.forms.length; k++) {
      const form = system.forms[k];
      tighten(ranges, form, limits.upper[k]);
      tighten(
        ranges,
        form.map(([j, a]) => [j, ar.neg(a)]),
        ar.neg(limits.lower[k]),
      );
    }
  }
  return ranges;
}
