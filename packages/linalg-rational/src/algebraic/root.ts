import { bitLength, checkpoint, type Fraction, magnitude, quotientToDouble, ratio } from '@qp/core/internal';
import { around, type Interval, intervalValue } from './intervals.ts';
import {
  commonFactor,
  derivative,
  divide,
  type Polynomial,
  primitive,
  remainderSequence,
  scaledValue,
  signOfInteger,
} from './polynomial.ts';

const floorDivide = (a: bigint, b: bigint): bigint => (a - (((a % b) + b) % b)) / b;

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
  private stride = 2n;
  private enclosure?: Interval;
  /** The polynomial that it was found as a root of, which may have repeated roots. */
  private readonly source: Polynomial;

  private constructor(source: Polynomial, polynomial: Polynomial, low: bigint, high: bigint, e: bigint) {
    [this.source, this.polynomial, this.low, this.high, this.e] = [source, polynomial, low, high, e];
  }

  /** All real roots, in increasing order, by bisection with Sturm's sequence. */
  static allOf(source: Polynomial): Root[] {
    if (source.length < 2) return [];
    let p = primitive(source);
    let sequence = remainderSequence(p, derivative(p));
    const repeated = sequence[sequence.length - 1];
    if (repeated.length > 1) {
      p = divide(p, repeated).quotient;
      sequence = remainderSequence(p, derivative(p));
    }
    const changes = (a: bigint, e: bigint): number => {
      const signs = sequence.map((q) => signOfInteger(scaledValue(q, a, e))).filter((sign) => sign !== 0);
      return signs.filter((sign, k) => k > 0 && sign !== signs[k - 1]).length;
    };
    const lead = bitLength(magnitude(p[p.length - 1]));
    const reach =
      1n <<
      BigInt(
        p
          .slice(0, -1)
          .reduce(
            (bits, a, k) => Math.max(bits, Math.ceil((bitLength(magnitude(a)) - lead + 6) / (p.length - 1 - k)) + 1),
            1,
          ),
      );
    const roots: Root[] = [];
    // Each entry counts the roots in (low, high].
    const waiting: [bigint, bigint, bigint, number, number][] = [
      [-reach, reach, 0n, changes(-reach, 0n), changes(reach, 0n)],
    ];
    for (let next = waiting.pop(); next; next = waiting.pop()) {
      const [low, high, e, before, after] = next;
      if (e > 100n) checkpoint();
      if (before === after) continue;
      if (before - after === 1 && scaledValue(p, high, e) === 0n) roots.push(new Root(source, p, high, high, e));
      else if (before - after === 1 && scaledValue(p, low, e) !== 0n) roots.push(new Root(source, p, low, high, e));
      else {
        const middle = changes(low + high, e + 1n);
        waiting.push([low + high, 2n * high, e + 1n, middle, after], [2n * low, low + high, e + 1n, before, middle]);
      }
    }
    return roots;
  }

  get ends(): readonly [Fraction, Fraction] {
    return [ratio(this.low, 1n << this.e), ratio(this.high, 1n << this.e)];
  }

  /** Abbott's quadratic refinement: try the small cell where the secant crosses, and be bolder each time that works. */
  narrow(): void {
    const { polynomial: p, low, high, e, stride } = this;
    if (low === high) return;
    if (e > 500n) checkpoint();
    const [atLow, atHigh] = [scaledValue(p, low, e), scaledValue(p, high, e)];
    const width = high - low;
    const from = (low << stride) + width * ((atLow << stride) / (atLow - atHigh));
    const side = (a: bigint, shift: bigint): number =>
      signOfInteger(scaledValue(p, a, e + shift)) * signOfInteger(atLow);
    const [before, after] = [side(from, stride), side(from + width, stride)];
    if (before >= 0 && after <= 0) {
      [this.low, this.high, this.e] = [
        after === 0 ? from + width : from,
        before === 0 ? from : from + width,
        e + stride,
      ];
      this.stride *= 2n;
      return;
    }
    const middle = side(low + high, 1n);
    [this.low, this.high, this.e] = [middle >= 0 ? low + high : 2n * low, middle <= 0 ? low + high : 2n * high, e + 1n];
    this.stride = stride > 2n ? stride / 2n : 2n;
  }

  /** The nearest integer to scale·root, to within 1. */
  scaledBy(scale: bigint): bigint {
    while (4n * scale * (this.high - this.low) > 1n << this.e) this.narrow();
    return floorDivide(2n * scale * this.low + (1n << this.e), 2n << this.e);
  }

  /** As narrow as doubles allow. */
  get interval(): Interval {
    if (!this.enclosure) {
      if (this.low < 0n && this.high > 0n && this.polynomial[0] === 0n) this.low = this.high = 0n;
      while ((this.high - this.low) << 54n > magnitude(this.low)) this.narrow();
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
    const slope = derivative(p).map(magnitude);
    for (; ; this.narrow()) {
      const { low, high, e } = this;
      const value = scaledValue(p, low, e);
      if (magnitude(value) > (high - low) * scaledValue(slope, magnitude(low) + high - low, e))
        return signOfInteger(value);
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
    const unit = 64n * lead * (2n + roots.reduce((sum, root) => sum + magnitude(root.scaledBy(1n)), 0n));
    const values = roots.map((root) => root.scaledBy(unit));
    const rounded = (a: bigint, d: bigint): bigint => floorDivide(2n * a + d, 2n * d);
    const candidates: Polynomial[] = values.map((a) => [-rounded(lead * a, unit), lead]);
    for (const [k, a] of values.entries()) {
      for (const b of p.length > 4 ? values.slice(0, k) : [])
        candidates.push([rounded(lead * a * b, unit * unit), -rounded(lead * (a + b), unit), lead]);
    }
    const found = candidates.find((factor) => divide(p, factor).remainder.length === 0);
    return found && primitive(found);
  }
}
