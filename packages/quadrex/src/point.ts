import { exact as ar, type Fraction, ratio } from '@qp/core/internal';
import {
  around,
  columnsToMatrix,
  type Element,
  factorize,
  fromRoot,
  type Interval,
  intervalProduct,
  intervalRoot,
  intervalSum,
  intervalValue,
  NumberField,
  RealAlgebraic,
  type Root,
} from '@qp/linalg-rational/internal';
import { type Curve, type OnCurve, signOn } from './curve.ts';

/** X and w as polynomials in one algebraic number. */
interface Coordinates {
  readonly field: NumberField;
  readonly X: Element;
  readonly w: Element;
}

/** Adjoins w = branch·√square to the field of X. For most k, t = w + k·X generates both. */
function adjoinRoot(base: NumberField, square: Element, branch: number): Coordinates {
  const [zero, one, X] = [base.of([]), base.of([1n]), base.of([0n, 1n])];
  for (let k = 0; ; k++) {
    // Pairs (a, b) stand for a + b·w.
    const kX = base.add(zero, X, ar.from(k));
    const powers = [[one, zero]];
    while (powers.length <= 2 * base.degree) {
      const [a, b] = powers[powers.length - 1];
      powers.push([base.add(base.multiply(a, kX), base.multiply(b, square)), base.add(a, base.multiply(b, kX))]);
    }
    const last = powers.pop() as Element[];
    const factors = factorize(ar, columnsToMatrix(powers.map((pair) => pair.flat())));
    if (factors.pivotRows.length < powers.length) continue;
    const inPowers = (pair: Element[]): Fraction[] => [...factors.solve(pair.flat())];
    for (const t of RealAlgebraic.roots([...inPowers(last), ar.neg(ar.one)])) {
      const field = new NumberField(t);
      const coordinates = { field, X: field.reduce(inPowers([X, zero])), w: field.reduce(inPowers([zero, one])) };
      if (field.sign(coordinates.w) === branch && field.toNumber(coordinates.X).compare(base.t) === 0)
        return coordinates;
    }
  }
}

/** A point on a curve. It answers in floats where they are enough, and works out its exact coordinates only on demand. */
export class Point {
  readonly curve: Curve;
  private readonly X: Root;
  private readonly branch: number;
  /** A function that is zero here, which may give w in terms of X. */
  private readonly zero?: OnCurve;
  private coordinates?: Coordinates;
  private readonly values = new Map<OnCurve, RealAlgebraic>();

  constructor(curve: Curve, X: Root, branch: number, zero?: OnCurve) {
    [this.curve, this.X, this.branch, this.zero] = [curve, X, branch, zero];
  }

  sign(f: OnCurve): number {
    return signOn(f, this.X, this.branch);
  }

  enclose({ p, q, denominator }: OnCurve): Interval {
    const X = this.X.interval;
    const w: Interval =
      this.branch === 0
        ? [0, 0]
        : intervalProduct([this.branch, this.branch], intervalRoot(intervalValue(this.curve.delta, X)));
    const scale = Number(denominator);
    return intervalProduct(
      intervalSum(intervalValue(p, X), intervalProduct(intervalValue(q, X), w)),
      scale < 1e300 ? around(1 / scale) : [Number.NaN, Number.NaN],
    );
  }

  get exactly(): Coordinates {
    if (this.coordinates) return this.coordinates;
    const { X, branch, zero } = this;
    const field = new NumberField(fromRoot(X));
    if (branch !== 0 && (!zero || X.signOf(zero.q) === 0))
      this.coordinates = adjoinRoot(field, field.of(this.curve.delta), branch);
    else
      this.coordinates = {
        field,
        X: field.of([0n, 1n]),
        w: branch === 0 || !zero ? field.of([]) : field.divide(field.of(zero.p, -1n), field.of(zero.q)),
      };
    return this.coordinates;
  }

  element({ p, q, denominator }: OnCurve): Element {
    const { field, X, w } = this.exactly;
    const [first, second] = [p, q].map((polynomial) =>
      field.evaluate(
        polynomial.map((coefficient) => ratio(coefficient, denominator)),
        X,
      ),
    );
    return field.add(first, field.multiply(second, w));
  }

  value(f: OnCurve): RealAlgebraic {
    const value = this.values.get(f) ?? this.exactly.field.toNumber(this.element(f));
    this.values.set(f, value);
    return value;
  }

  /** The value as a double, from floats if they give 13 digits. */
  approximate(f: OnCurve): number {
    const [low, high] = this.enclose(f);
    const isSimple = this.X.polynomial.length <= 3 || this.values.has(f);
    return !isSimple && high - low <= 1e-13 * Math.abs(low) ? (low + high) / 2 : this.value(f).valueOf();
  }
}
