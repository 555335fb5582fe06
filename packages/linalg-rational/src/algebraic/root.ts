// A real algebraic number as a polynomial and an isolating interval, with exact signs and comparisons. The interval is
// narrowed as in Abbott, "Quadratic interval refinement for real roots".

import { checkpoint, type Fraction, magnitude, quotientToDouble, ratio } from '@qp/core/internal';
import { around, type Interval, intervalValue } from './intervals.ts';
import { type DyadicInterval, isolateRoots, sturmSequence } from './isolation.ts';
import {
  commonFactor,
  derivative,
  divide,
  type Polynomial,
  primitive,
  scaledValue,
  signOfInteger,
} from './polynomial.ts';

/** With fewer bits in the interval's ends, a step is too quick to be worth a look at the clock. */
const CHECKPOINT_ABOVE_BITS = 500n;
/** Refinement first cuts the interval into 2² cells, and never into fewer. */
const LEAST_STRIDE = 2n;
/** One more than a double holds. */
const DOUBLE_BITS = 54n;
/** Roots are found this many times more finely than rounding a factor's coefficients needs. */
const ROUNDING_MARGIN = 64n;

const floorDivide = (a: bigint, b: bigint): bigint => (a - (((a % b) + b) % b)) / b;
/** The whole number nearest to a/b, for b > 0. */
const roundDivide = (a: bigint, b: bigint): bigint => floorDivide(2n * a + b, 2n * b);

/**
 * One real root of an integer polynomial with no repeated root: the only one in [low, high]/2ᵉ. Either the ends are
 * equal, or the polynomial has opposite signs at them. The interval narrows as questions demand.
 */
export class Root {
  polynomial: Polynomial;
  private low: bigint;
  private high: bigint;
  private e: bigint;
  /** The next step tries to gain this many bits. */
  private stride: bigint = LEAST_STRIDE;
  private enclosure?: Interval;
  /** The polynomial that it was found as a root of, which may have repeated roots. */
  private readonly source: Polynomial;

  private constructor(source: Polynomial, polynomial: Polynomial, { low, high, e }: DyadicInterval) {
    this.source = source;
    this.polynomial = polynomial;
    this.low = low;
    this.high = high;
    this.e = e;
  }

  /** The distinct real roots, in increasing order. */
  static allOf(source: Polynomial): Root[] {
    if (source.length < 2) return [];
    const sequence = sturmSequence(source);
    return isolateRoots(sequence).map((interval) => new Root(source, sequence[0], interval));
  }

  get ends(): readonly [Fraction, Fraction] {
    return [ratio(this.low, 1n << this.e), ratio(this.high, 1n << this.e)];
  }

  /**
   * Cuts the interval into 2^stride cells, and tries the one where the secant crosses zero. If the root is there, the
   * stride doubles. If not, the interval is bisected and the stride halves.
   */
  narrow(): void {
    const { polynomial: p, low, high, e, stride } = this;
    if (low === high) return;
    if (e > CHECKPOINT_ABOVE_BITS) checkpoint();
    const atLow = scaledValue(p, low, e);
    const atHigh = scaledValue(p, high, e);
    /** Where the root lies from a/2^(e + shift): 1 to the right, -1 to the left, or 0 exactly there. */
    const sideOf = (a: bigint, shift: bigint): number =>
      signOfInteger(scaledValue(p, a, e + shift)) * signOfInteger(atLow);
    const width = high - low;
    const from = (low << stride) + width * ((atLow << stride) / (atLow - atHigh));
    const to = from + width;
    const fromSide = sideOf(from, stride);
    const toSide = sideOf(to, stride);
    if (fromSide >= 0 && toSide <= 0) {
      this.low = toSide === 0 ? to : from;
      this.high = fromSide === 0 ? from : to;
      this.e = e + stride;
      this.stride = 2n * stride;
      return;
    }
    const middle = low + high;
    const middleSide = sideOf(middle, 1n);
    this.low = middleSide >= 0 ? middle : 2n * low;
    this.high = middleSide <= 0 ? middle : 2n * high;
    this.e = e + 1n;
    this.stride = stride > LEAST_STRIDE ? stride / 2n : LEAST_STRIDE;
  }

  /** The nearest integer to scale·root, to within 1. */
  scaledBy(scale: bigint): bigint {
    while (4n * scale * (this.high - this.low) > 1n << this.e) this.narrow();
    return roundDivide(scale * this.low, 1n << this.e);
  }

  /** As narrow as doubles allow. */
  get interval(): Interval {
    if (!this.enclosure) {
      // An interval around a root at zero would never become narrow beside its own ends.
      if (this.low < 0n && this.high > 0n && this.polynomial[0] === 0n) {
        this.low = 0n;
        this.high = 0n;
      }
      while ((this.high - this.low) << DOUBLE_BITS > magnitude(this.low)) this.narrow();
      this.enclosure = around(quotientToDouble(this.low, 1n << this.e), quotientToDouble(this.high, 1n << this.e));
    }
    return this.enclosure;
  }

  /** Whether this is a root of a divisor of its polynomial. */
  isRootOf(divisor: Polynomial): boolean {
    return scaledValue(divisor, this.low, this.e) * scaledValue(divisor, this.high, this.e) <= 0n;
  }

  /** The sign of p here. Floats decide it when they safely can; otherwise it is found exactly. */
  signOf(p: Polynomial): number {
    if (p.length <= 1) return signOfInteger(p[0] ?? 0n);
    if (p === this.source) return 0;
    const [least, most] = intervalValue(p, this.interval);
    if (least > 0 || most < 0) return least > 0 ? 1 : -1;
    if (this.isRootOf(commonFactor(this.polynomial, p))) return 0;
    // p is not zero here, so in the end its value at one end exceeds all that it can change by across the interval.
    const slope = derivative(p).map(magnitude);
    for (; ; this.narrow()) {
      const { low, high, e } = this;
      const value = scaledValue(p, low, e);
      const largestChange = (high - low) * scaledValue(slope, magnitude(low) + high - low, e);
      if (magnitude(value) > largestChange) return signOfInteger(value);
    }
  }

  compare(other: Root): number {
    if (this.interval[1] < other.interval[0]) return -1;
    if (other.interval[1] < this.interval[0]) return 1;
    const isShared = this.signOf(other.polynomial) === 0;
    for (; ; this.narrow()) {
      if (this.high << other.e < other.low << this.e) return -1;
      if (other.high << this.e < this.low << other.e) return 1;
      // The other's interval holds only one root of its polynomial.
      if (isShared && this.signOf([-other.low, 1n << other.e]) >= 0 && this.signOf([-other.high, 1n << other.e]) <= 0)
        return 0;
      other.narrow();
    }
  }

  /**
   * Divides out factors of degree one, and those of degree two with real roots. Up to degree four that leaves the
   * minimal polynomial. With leading coefficient L, such a factor times L has whole coefficients, which rounding finds.
   */
  simplify(): void {
    for (let factor = this.smallFactor(); factor; factor = this.smallFactor()) {
      this.polynomial = this.isRootOf(factor) ? factor : divide(this.polynomial, factor).quotient;
    }
    if (this.polynomial[this.polynomial.length - 1] < 0n) this.polynomial = this.polynomial.map((a) => -a);
  }

  private smallFactor(): Polynomial | undefined {
    const p = this.polynomial;
    if (p.length <= 2) return undefined;
    const lead = magnitude(p[p.length - 1]);
    const roots = Root.allOf(p);
    const sumOfRoots = roots.reduce((sum, root) => sum + magnitude(root.scaledBy(1n)), 0n);
    // An error in one root reaches a coefficient multiplied by `lead` and by another root.
    const unit = ROUNDING_MARGIN * lead * (2n + sumOfRoots);
    const values = roots.map((root) => root.scaledBy(unit));
    // lead·(t - a) for each root, and lead·(t - a)(t - b) for each pair. A cubic that factors has a linear factor.
    const candidates: Polynomial[] = values.map((a) => [-roundDivide(lead * a, unit), lead]);
    if (p.length > 4) {
      for (const [k, a] of values.entries())
        for (const b of values.slice(0, k))
          candidates.push([roundDivide(lead * a * b, unit * unit), -roundDivide(lead * (a + b), unit), lead]);
    }
    const found = candidates.find((factor) => divide(p, factor).remainder.length === 0);
    return found && primitive(found);
  }
}
