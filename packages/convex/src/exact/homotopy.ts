import {
  exact as ar,
  type Fraction,
  fromIntegers,
  type Integers,
  lowestTerms,
  numerator,
  type Run,
  range,
  ratio,
  roundToBits,
  seededRandom,
  type Vector,
} from '@qp/core/internal';
import type { ComplementaryBasis, Range } from './complementary-basis.ts';

/** A quotient with a positive denominator, not reduced: here only order matters. */
const quotient = (top: bigint, bottom: bigint): Fraction =>
  bottom < 0n ? lowestTerms(-top, -bottom) : lowestTerms(top, bottom);
const entry = ({ numerators, denominator }: Integers, k: number): Fraction => quotient(numerators[k], denominator);

/** How far along `rate` a value is from a limit. */
function distance(value: Fraction, limit: Fraction, rate: Fraction): Fraction {
  return quotient(
    (numerator(limit) * value.d - numerator(value) * limit.d) * rate.d,
    limit.d * value.d * numerator(rate),
  );
}

function violatedLimit(value: Fraction, { lower, upper }: Range): Fraction | undefined {
  return ar.compare(value, lower) < 0 ? lower : ar.compare(value, upper) > 0 ? upper : undefined;
}

/** Shifts that bring every solved unknown strictly inside its range, at random so that no two block together. */
function coveringShifts(basis: ComplementaryBasis, solution: Integers, random: () => number): Fraction[] {
  return range(basis.size).map((k) => {
    const limits = basis.range(k);
    const value = entry(solution, k);
    const limit =
      violatedLimit(value, limits) ?? [limits.lower, limits.upper].find((end) => ar.compare(end, value) === 0);
    if (!limit) return ar.zero;
    const needed = ar.sub(limit, ratio(solution.numerators[k], solution.denominator));
    if (ar.compare(limits.lower, limits.upper) === 0) return needed;
    const inward = limit === limits.lower ? 1 : -1;
    const width =
      ar.isFinite(limits.lower) && ar.isFinite(limits.upper)
        ? ar.toNumber(ar.sub(limits.upper, limits.lower))
        : Infinity;
    const size = Math.abs(ar.toNumber(needed));
    const shift = roundToBits(inward * (size + Math.min(width / 2, Math.max(size, 1e-6)) * (0.1 + 0.9 * random())), 30);
    return violatedLimit(ar.add(ar.sub(limit, needed), shift), limits) ? needed : shift;
  });
}

interface Stop {
  readonly k: number;
  readonly limit: Fraction;
  readonly at: Fraction;
}

/**
 * When unknown k cannot be exchanged with its partner, the partner moves with k standing still, until some other
 * unknown (or its own range) stops it. False if nothing does: then the problem has no optimum.
 */
function slide(
  basis: ComplementaryBasis,
  { k, limit }: Stop,
  rising: boolean,
  now: (j: number) => Fraction,
  response: Integers,
): boolean {
  const own = basis.rangeOf(k, basis.solvesValue[k] === 0, limit);
  const end = rising ? own.upper : own.lower;
  let stop: Stop | undefined = ar.isFinite(end) ? { k, limit: end, at: ar.abs(ar.sub(end, basis.held[k])) } : undefined;
  for (let j = 0; j < basis.size; j++) {
    if (response.numerators[j] === 0n) continue;
    const rate = rising ? entry(response, j) : ar.neg(entry(response, j));
    const bound = basis.range(j)[ar.sign(rate) > 0 ? 'upper' : 'lower'];
    const at = ar.isFinite(bound) ? distance(now(j), bound, rate) : undefined;
    if (at && (!stop || ar.compare(at, stop.at) < 0)) stop = { k: j, limit: bound, at };
  }
  if (!stop) return false;
  if (stop.k === k) basis.held[k] = stop.limit;
  else {
    basis.exchange(k, limit);
    basis.exchange(stop.k, stop.limit);
    basis.refactor();
  }
  return true;
}

/** After this many pivots at one point of the path, it is begun again with other shifts. */
const STALL = 50;

/**
 * Repairs any complementary basis into an optimal one, exactly. The basis is optimal for the problem shifted by
 * t·cover at t = 1, and is kept optimal as t falls to 0 (Lemke's method, with bounds). Gives each pair's solved
 * member, or undefined if the path leaves for infinity because there is no optimum.
 */
export function followPath(basis: ComplementaryBasis, run: Run<Fraction>): Fraction[] | undefined {
  const random = seededRandom(basis.size);
  let cover: Vector<Fraction> | undefined;
  let [t, stalled] = [ar.one, 0];
  for (;;) {
    run.tick();
    const solution = basis.solution();
    const limits = range(basis.size).map((k) => violatedLimit(entry(solution, k), basis.range(k)));
    if (limits.every((limit) => !limit)) return fromIntegers(solution.numerators, solution.denominator);
    if (!cover || stalled > STALL + basis.size)
      [cover, t, stalled] = [basis.image(coveringShifts(basis, solution, random), true), ar.one, 0];
    const drift = basis.solve(cover);
    let first: Stop | undefined;
    for (const [k, limit] of limits.entries()) {
      const at = limit && distance(entry(solution, k), limit, entry(drift, k));
      if (limit && at && (!first || ar.compare(at, first.at) > 0)) first = { k, limit, at };
    }
    const stop = first as Stop;
    stalled = ar.compare(stop.at, t) === 0 ? stalled + 1 : 0;
    t = stop.at;
    run.count('pivots');
    const response = basis.response(stop.k);
    if (response.numerators[stop.k] !== 0n) {
      basis.exchange(stop.k, stop.limit);
      basis.refactor();
      continue;
    }
    const [left, right] = [drift.denominator * t.d, solution.denominator * t.n];
    const now = (j: number): Fraction =>
      quotient(solution.numerators[j] * left + drift.numerators[j] * right, solution.denominator * left);
    // A value held back from falling needs a larger multiplier, and a multiplier held back a larger value.
    if (!slide(basis, stop, ar.compare(entry(solution, stop.k), stop.limit) < 0, now, response)) return undefined;
  }
}
