import {
  exact as ar,
  bitLength,
  type Factor,
  type Fraction,
  limits,
  type PiecewiseTerm,
  QpError,
} from '@qp/core/internal';

/** Pairs of variables are keyed as i·PAIR + j with i ≤ j. It exceeds any index, and keeps the keys exact in doubles. */
export const PAIR = 2 ** 26;

/** A decimal digit takes 3.3 bits, so a number within the limit on digits has fewer bits than this. */
export const MOST_BITS: number = 4 * limits.digits;

/** The value, unless its numerator and denominator together are longer than two numbers may be. */
function checked(value: Fraction): Fraction {
  if (bitLength(value.n) + bitLength(value.d) > 2 * MOST_BITS)
    throw new QpError('too-large', `a number here grows to more than ${limits.digits} digits`);
  return value;
}

function accumulate(map: Map<number, Fraction>, key: number, value: Fraction): void {
  const before = map.get(key);
  const sum = before ? checked(ar.add(before, value)) : value;
  if (sum.n === 0n) map.delete(key);
  else map.set(key, sum);
}

function scaleTerm(term: PiecewiseTerm<Fraction>, by: Fraction): PiecewiseTerm<Fraction> {
  const { variable } = term;
  return 'slope' in term
    ? { variable, slope: ar.mul(term.slope, by) }
    : { variable, points: term.points.map(([x, y]) => [x, ar.mul(y, by)]) };
}

/** A multiplied-out expression, exactly: constant + linear + quadratic + piecewise terms + their products. */
export class Expression {
  constant: Fraction;
  readonly linear = new Map<number, Fraction>();
  readonly quadratic = new Map<number, Fraction>();
  readonly terms: PiecewiseTerm<Fraction>[] = [];
  readonly products: { left: Factor<Fraction>; right: Factor<Fraction> }[] = [];

  constructor(constant: Fraction = ar.zero) {
    this.constant = constant;
  }

  get degree(): number {
    if (this.quadratic.size + this.products.length > 0) return 2;
    return this.linear.size + this.terms.length > 0 ? 1 : 0;
  }

  get isPiecewise(): boolean {
    return this.terms.length + this.products.length > 0;
  }

  /** The work of going through it once. */
  get size(): number {
    return 1 + this.linear.size + this.quadratic.size + this.terms.length + this.products.length;
  }

  /** this ← this + by·other */
  add(other: Expression, by: Fraction): this {
    const scaled = (value: Fraction): Fraction => (by === ar.one ? value : checked(ar.mul(value, by)));
    if (other.constant.n !== 0n) this.constant = checked(ar.add(this.constant, scaled(other.constant)));
    for (const [j, value] of other.linear) accumulate(this.linear, j, scaled(value));
    for (const [pair, value] of other.quadratic) accumulate(this.quadratic, pair, scaled(value));
    for (const term of other.terms) this.terms.push(scaleTerm(term, by));
    for (const { left, right } of other.products) {
      this.products.push({
        left: { constant: scaled(left.constant), terms: left.terms.map((term) => scaleTerm(term, by)) },
        right,
      });
    }
    return this;
  }

  private asFactor(): Factor<Fraction> {
    return {
      constant: this.constant,
      terms: [...this.terms, ...Array.from(this.linear, ([variable, slope]) => ({ variable, slope }))],
    };
  }

  /** The work of `times`. */
  costOfTimes(other: Expression): number {
    return this.isPiecewise || other.isPiecewise ? this.size + other.size : this.size * other.size;
  }

  times(other: Expression): Expression {
    const product = new Expression();
    if (this.degree === 0) return product.add(other, this.constant);
    if (other.degree === 0) return product.add(this, other.constant);
    if (this.degree + other.degree > 2)
      throw new QpError('unsupported', 'this makes a term of degree three or more; qp solves quadratic problems');
    if (this.isPiecewise || other.isPiecewise) {
      product.products.push({ left: this.asFactor(), right: other.asFactor() });
      return product;
    }
    if (this.constant.n !== 0n) product.add(other, this.constant);
    for (const [i, a] of this.linear) {
      accumulate(product.linear, i, ar.mul(a, other.constant));
      for (const [j, b] of other.linear)
        accumulate(product.quadratic, Math.min(i, j) * PAIR + Math.max(i, j), ar.mul(a, b));
    }
    return product;
  }
}
