import Fraction from 'fraction.js';
import { checkpoint } from '../solving/deadline.ts';
import { bitLength, gcd, lcm, magnitude } from './integers.ts';

/**
 * A Fraction from parts already in lowest terms, d ≥ 0. fraction.js would reduce them again with plain Euclid, which
 * takes seconds at 100,000 bits.
 */
export function lowestTerms(n: bigint, d: bigint): Fraction {
  const value: Fraction = Object.create(Fraction.prototype);
  value.s = n < 0n ? -1n : 1n;
  value.n = n < 0n ? -n : n;
  value.d = d;
  return value;
}

export const ZERO: Fraction = /* @__PURE__ */ lowestTerms(0n, 1n);

/** n/d for d ≠ 0. */
export function ratio(n: bigint, d = 1n): Fraction {
  if (n === 0n) return ZERO;
  const g = d < 0n ? -gcd(n, d) : gcd(n, d);
  return g === 1n ? lowestTerms(n, d) : lowestTerms(n / g, d / g);
}

export const numerator = (a: Fraction): bigint => (a.s < 0n ? -a.n : a.n);

/** Recognises Fractions by shape, so that those of another copy of fraction.js, or cloned by a worker, count too. */
export function isFraction(value: unknown): value is Fraction {
  if (typeof value !== 'object' || value === null) return false;
  const { s, n, d } = value as Partial<Fraction>;
  return typeof s === 'bigint' && typeof n === 'bigint' && typeof d === 'bigint';
}

/** Rationals as integers over one denominator: the form in which exact kernels work. */
export interface Integers {
  readonly numerators: bigint[];
  readonly denominator: bigint;
}

export function toIntegers(values: ArrayLike<Fraction>): Integers {
  let denominator = 1n;
  for (let i = 0; i < values.length; i++) {
    if ((i & 255) === 255) checkpoint();
    denominator = lcm(denominator, values[i].d);
  }
  const numerators: bigint[] = [];
  for (let i = 0; i < values.length; i++) {
    const value = values[i];
    if ((i & 255) === 255) checkpoint();
    numerators.push(
      value.n === 0n || value.d === denominator ? numerator(value) : numerator(value) * (denominator / value.d),
    );
  }
  return { numerators, denominator };
}

const BATCH_ABOVE = 2n ** 128n;
const BATCH = 64;

/** Whatever a numerator shares with d, the product of a batch of them shares too: one large gcd serves the batch. */
export function fromIntegers(numerators: readonly bigint[], d: bigint): Fraction[] {
  if (d < BATCH_ABOVE) return numerators.map((n) => ratio(n, d));
  const values: Fraction[] = [];
  for (let start = 0; start < numerators.length; start += BATCH) {
    const batch = numerators.slice(start, start + BATCH);
    const shared = gcd(
      d,
      batch.reduce((product, n) => (n === 0n ? product : (product * n) % d), 1n),
    );
    for (const n of batch) {
      checkpoint();
      const g = n === 0n ? d : gcd(n, shared);
      values.push(g === 1n ? lowestTerms(n, d) : lowestTerms(n / g, d / g));
    }
  }
  return values;
}

/** The double nearest to n/d (d > 0), ties to even. */
export function quotientToDouble(signed: bigint, d: bigint): number {
  const n = magnitude(signed);
  if (n < 2n ** 53n && d < 2n ** 53n) return Number(signed) / Number(d);
  if (n === 0n) return 0;
  const scaled = (e: number): [bigint, bigint] => (e < 0 ? [n << BigInt(-e), d] : [n, d << BigInt(e)]);
  // Find the exponent e with 2⁵² ≤ n/d · 2⁻ᵉ < 2⁵³, or that of the subnormals.
  const guess = bitLength(n) - bitLength(d) - 64;
  const [top, bottom] = scaled(guess);
  const e = Math.max(-1074, guess + (top / bottom).toString(2).length - 53);
  const size = Number(divideToEven(...scaled(e))) * 2 ** (e >> 1) * 2 ** (e - (e >> 1));
  return signed < 0n ? -size : size;
}

/** n/d rounded to the nearest integer, ties to even, for n ≥ 0 and d > 0. */
export function divideToEven(n: bigint, d: bigint): bigint {
  const q = n / d;
  const twice = 2n * (n - q * d);
  return twice > d || (twice === d && (q & 1n) === 1n) ? q + 1n : q;
}

/** A fraction k/2ᵉ within 2⁻ᵇⁱᵗˢ·scale of a double: the way to take a short exact number from a float's advice. */
export function roundToBits(value: number, bits: number, scale: number = Math.abs(value)): Fraction {
  if (!(scale > 1e-280) || !Number.isFinite(value)) return ZERO;
  const e = bits - Math.floor(Math.log2(scale));
  const k = BigInt(Math.round(value * 2 ** e));
  return e >= 0 ? ratio(k, 1n << BigInt(e)) : ratio(k << BigInt(-e));
}
