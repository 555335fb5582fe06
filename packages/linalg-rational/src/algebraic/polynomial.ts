// Polynomials in one variable with whole coefficients. Only their roots and signs matter here, so division may scale
// its results by positive numbers to keep them whole and small: the primitive remainder sequence of Knuth, "The Art of
// Computer Programming", volume 2.

import { gcd, magnitude } from '@qp/core/internal';

/** Integer coefficients from the constant up, with no leading zero. The zero polynomial is empty. */
export type Polynomial = readonly bigint[];

/** Removes the leading zeros, in place. */
export function trimmed(p: bigint[]): Polynomial {
  while (p.length > 0 && p[p.length - 1] === 0n) p.pop();
  return p;
}

/** Σ factor·polynomial */
export function combination(...terms: (readonly [bigint, Polynomial])[]): Polynomial {
  const sum: bigint[] = [];
  for (const [factor, p] of terms) for (let k = 0; k < p.length; k++) sum[k] = (sum[k] ?? 0n) + factor * p[k];
  return trimmed(sum);
}

export function product(p: Polynomial, q: Polynomial): Polynomial {
  const result: bigint[] = [];
  for (let i = 0; i < p.length; i++)
    for (let j = 0; j < q.length; j++) result[i + j] = (result[i + j] ?? 0n) + p[i] * q[j];
  return result;
}

export const derivative = (p: Polynomial): Polynomial =>
  p.slice(1).map((coefficient, k) => coefficient * BigInt(k + 1));

export function signOfInteger(a: bigint): number {
  if (a > 0n) return 1;
  return a < 0n ? -1 : 0;
}

/** p divided by the positive gcd of its coefficients. */
export function primitive(p: Polynomial): Polynomial {
  const content = p.reduce(gcd, 0n);
  return content <= 1n ? p : p.map((coefficient) => coefficient / content);
}

/** Pseudo-division: positive multiples of the quotient and remainder of p by q. */
export function divide(p: Polynomial, q: Polynomial): { quotient: Polynomial; remainder: Polynomial } {
  const lead = q[q.length - 1];
  const size = magnitude(lead);
  const sign = lead < 0n ? -1n : 1n;
  let rest = [...p];
  let quotient: bigint[] = [];
  for (let k = p.length - q.length; k >= 0; k--) {
    const factor = sign * (rest.pop() as bigint);
    rest = rest.map((coefficient, i) => size * coefficient - (i >= k ? factor * q[i - k] : 0n));
    quotient = [factor, ...quotient.map((coefficient) => size * coefficient)];
  }
  return { quotient: primitive(quotient), remainder: primitive(trimmed(rest)) };
}

/** p, q, and the negated remainders of Euclid's algorithm. The last is their gcd; with q = p′ it is Sturm's sequence. */
export function remainderSequence(p: Polynomial, q: Polynomial): Polynomial[] {
  const sequence = [p];
  let next = q;
  while (next.length > 0) {
    const { remainder } = divide(sequence[sequence.length - 1], next);
    sequence.push(next);
    next = combination([-1n, remainder]);
  }
  return sequence;
}

export const commonFactor = (p: Polynomial, q: Polynomial): Polynomial => remainderSequence(p, q).at(-1) as Polynomial;

/** p(a/2ᵉ)·2^(e·degree): a whole number with the sign of p at that point. */
export function scaledValue(p: Polynomial, a: bigint, e: bigint): bigint {
  let value = 0n;
  for (let k = p.length - 1, shift = 0n; k >= 0; k--, shift += e) value = value * a + (p[k] << shift);
  return value;
}

/** The sign of p far to the right (direction 1) or left (-1). */
export function signAtInfinity(p: Polynomial, direction: number): number {
  if (p.length === 0) return 0;
  const hasOddDegree = p.length % 2 === 0;
  return signOfInteger(p[p.length - 1]) * (hasOddDegree ? direction : 1);
}

function formatTerm(coefficient: bigint, variable: string, degree: number): string {
  if (degree === 0) return `${coefficient}`;
  const power = degree === 1 ? variable : `${variable}^${degree}`;
  if (coefficient === 1n) return power;
  return coefficient === -1n ? `-${power}` : `${coefficient}${power}`;
}

export function formatPolynomial(p: Polynomial, variable: string): string {
  const terms = p.flatMap((coefficient, k) => (coefficient === 0n ? [] : formatTerm(coefficient, variable, k)));
  return terms.reverse().join(' + ').replaceAll('+ -', '- ');
}
