/** A real root of a polynomial, and the exact sign of other polynomials there. */
import { exact as ar, type Fraction, half, max, min } from '@qp/core/internal';
import { demand, Failure } from '../failure.ts';
import { isNegative, isPositive, isZero } from '../numbers.ts';

/** Coefficients from the constant up. */
export type Polynomial = readonly Fraction[];

type Interval = readonly [Fraction, Fraction];

/** A value that is still too near zero after this many halvings, some 900 digits, is given up on. */
const MOST_HALVINGS = 3000;

/** sum ← sum + factor·p·q */
export function addProduct(sum: Fraction[], factor: Fraction, p: Polynomial, q: Polynomial = [ar.one]): void {
  for (const [i, a] of p.entries())
    for (const [j, b] of q.entries()) sum[i + j] = ar.add(sum[i + j] ?? ar.zero, ar.mul(factor, ar.mul(a, b)));
}

/** What is left of p after long division. */
function remainder(p: Polynomial, divisor: Polynomial): Polynomial {
  const rest = [...p];
  const degree = divisor.length - 1;
  for (let k = rest.length - 1; k >= degree; k--) {
    const quotient = ar.div(rest[k], divisor[degree]);
    addProduct(rest, ar.neg(quotient), [...ar.vector(k - degree), ...divisor]);
  }
  return rest;
}

/** An interval that holds every value of p between two ends, by Horner's rule in interval arithmetic. */
function enclose(p: Polynomial, ends: Interval): Interval {
  let range: Interval = [ar.zero, ar.zero];
  for (const coefficient of p.toReversed()) {
    const products = range.flatMap((a) => ends.map((b) => ar.mul(a, b)));
    const least = products.reduce((a, b) => min(ar, a, b));
    const greatest = products.reduce((a, b) => max(ar, a, b));
    range = [ar.add(least, coefficient), ar.add(greatest, coefficient)];
  }
  return range;
}

function signAt(p: Polynomial, t: Fraction): number {
  const [value] = enclose(p, [t, t]);
  return ar.sign(value);
}

export class Root {
  private readonly polynomial: Polynomial;
  /** A root lies between these. They only ever close in, so that every sign is that at one and the same root. */
  private ends: Interval;

  constructor(polynomial: Polynomial, [start, end]: readonly Fraction[]) {
    demand(
      signAt(polynomial, start) * signAt(polynomial, end) < 0,
      'the polynomial does not change sign on the interval',
    );
    demand(!isZero(polynomial[polynomial.length - 1]), 'the last coefficient of the polynomial is zero');
    this.polynomial = polynomial;
    this.ends = [start, end];
  }

  /** The sign of p at the root: zero if the polynomial divides p, and otherwise found by closing in on the root. */
  signOf(p: Polynomial): number {
    const rest = remainder(p, this.polynomial);
    if (rest.every(isZero)) return 0;
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      const [least, greatest] = enclose(rest, this.ends);
      if (isPositive(least)) return 1;
      if (isNegative(greatest)) return -1;
      this.halve();
    }
    throw new Failure('a sign at the point cannot be decided');
  }

  private halve(): void {
    const [start, end] = this.ends;
    const middle = half(ar, ar.add(start, end));
    const isBeyondMiddle = signAt(this.polynomial, middle) === signAt(this.polynomial, start);
    this.ends = isBeyondMiddle ? [middle, end] : [start, middle];
  }
}
