import { gcd } from '@qp/core/internal';

/** Integer coefficients from the constant up, with no leading zero. The zero polynomial is empty. */
export type Polynomial = readonly bigint[];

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

export const signOfInteger = (a: bigint): number => (a > 0n ? 1 : a < 0n ? -1 : 0);

/** p divided by the positive gcd of its coefficients. */
export function primitive(p: Polynomial): Polynomial {
  const content = p.reduce(gcd, 0n);
  return content <= 1n ? p : p.map((coefficient) => coefficient / content);
}

/** Positive multiples of the quotient and remainder of p by q. */
export function divide(p: Polynomial, q: Polynomial): { quotient: Polynomial; remainder: Polynomial } {
  const lead = q[q.length - 1];
  const [size, sign] = lead < 0n ? [-lead, -1n] : [lead, 1n];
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
  for (let next = q; next.length > 0; next = combination([-1n, divide(sequence[sequence.length - 2], next).remainder]))
    sequence.push(next);
  return sequence;
}

export const commonFactor = (p: Polynomial, q: Polynomial): Polynomial => remainderSequence(p, q).at(-1) as Polynomial;

/** p(a/2ᵉ)·2^(e·degree) */
export function scaledValue(p: Polynomial, a: bigint, e: bigint): bigint {
  let value = 0n;
  for (let k = p.length - 1, shift = 0n; k >= 0; k--, shift += e) value = value * a + (p[k] << shift);
  return value;
}

/** The sign of p far to the right (direction 1) or left (-1). */
export function signAtInfinity(p: Polynomial, direction: number): number {
  return p.length === 0 ? 0 : signOfInteger(p[p.length - 1]) * (p.length % 2 === 0 ? direction : 1);
}

export function formatPolynomial(p: Polynomial, variable: string): string {
  const terms = p.flatMap((coefficient, k) => {
    const power = k === 0 ? '' : k === 1 ? variable : `${variable}^${k}`;
    return coefficient === 0n
      ? []
      : k > 0 && coefficient * coefficient === 1n
        ? `${coefficient < 0n ? '-' : ''}${power}`
        : `${coefficient}${power}`;
  });
  return terms.reverse().join(' + ').replaceAll('+ -', '- ');
}
