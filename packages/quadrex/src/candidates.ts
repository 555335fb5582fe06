import { exact as ar, type CandidateRecord, checkpoint, type Fraction, numerator, ratio } from '@qp/core/internal';
import { between, derivative, type Polynomial, Root, signAtInfinity } from '@qp/linalg-rational/internal';
import { type Conic, type Constraint, degreeOf, findShear, holds } from './conic.ts';
import { type Abscissa, Curve, type OnCurve, signOn, zerosOf } from './curve.ts';
import { Point } from './point.ts';

export interface Candidate {
  readonly point: Point;
  /** `sample` stands for a whole arc on which the objective is constant. */
  readonly source: CandidateRecord<unknown>['source'];
  readonly on: readonly Constraint[];
  readonly violates?: Constraint;
}

/** A feasible end of a curve along which the objective falls: to `limit`, or without end. */
export interface Escape {
  readonly along?: Constraint;
  readonly limit?: Fraction;
  /** A feasible point so far out that nothing changes beyond it. */
  readonly far: Point;
  /** The way on from there, if the curve is a line. */
  readonly ray?: readonly Fraction[];
}

const rationalRoot = (value: Fraction): Root => Root.allOf([-numerator(value), value.d])[0];
const line = (x: bigint, y: bigint, one: bigint): Conic => ({ terms: [0n, 0n, 0n, x, y, one], denominator: 1n });

/** One value of X in each stretch between the roots of these polynomials, and beyond them at each end. */
function samples(polynomials: readonly Polynomial[]): Root[] {
  const roots = polynomials.flatMap(Root.allOf).sort((a, b) => a.compare(b));
  if (roots.length === 0) return [rationalRoot(ar.zero)];
  const inner = roots.slice(1).flatMap((root, k) => (root.compare(roots[k]) === 0 ? [] : between(roots[k], root)));
  return [ratio(roots[0].scaledBy(1n) - 2n), ...inner, ratio(roots[roots.length - 1].scaledBy(1n) + 2n)].map(
    rationalRoot,
  );
}

/**
 * Lines that settle what happens away from the boundary. If f has a least value in the plane, that is reached on the
 * line given (or at `centre` on it). Otherwise each part of the plane where f is very low holds an end of the line,
 * and a part that no boundary enters is wholly feasible or wholly not.
 */
function interiorLines({ terms: [xx, xy, yy, x, y] }: Conic): { through?: Conic; centre?: Conic; outward?: Conic } {
  const determinant = 4n * xx * yy - xy * xy;
  const [byX, byY] = [line(2n * xx, xy, x), line(xy, 2n * yy, y)];
  const along = (dx: bigint, dy: bigint): Conic => line(dy, -dx, 0n);
  const outward =
    xx < 0n
      ? along(1n, 0n)
      : yy < 0n
        ? along(0n, 1n)
        : determinant >= 0n
          ? undefined
          : xx > 0n
            ? along(-xy, 2n * xx)
            : yy > 0n
              ? along(2n * yy, -xy)
              : along(1n, xy > 0n ? -1n : 1n);
  if (determinant !== 0n) return { through: byX, centre: byY, outward };
  if (outward) return { outward };
  if (xx === 0n && yy === 0n) return x || y ? { outward: along(x, y) } : { through: line(0n, 1n, 0n) };
  const [dx, dy] = xx > 0n ? [-xy, 2n * xx] : [2n * yy, -xy];
  return x * dx + y * dy === 0n ? { through: xx > 0n ? byX : byY } : { outward: along(dx, dy) };
}

/** Every place where the least value of f on the region can be, or be approached. */
export class Survey {
  readonly candidates: Candidate[] = [];
  readonly escapes: Escape[] = [];
  private readonly f: Conic;
  private readonly constraints: readonly Constraint[];

  constructor(f: Conic, constraints: readonly Constraint[]) {
    this.f = f;
    this.constraints = constraints;
    const { through, centre, outward } = interiorLines(f);
    const edges = constraints.filter(({ conic }) => degreeOf(conic) > 0);
    const shear = findShear([...edges.map(({ conic }) => conic), through ?? f, outward ?? f]);
    const inner = through && new Curve(through, shear);
    if (inner && centre) this.addZeros(inner, inner.restrict(centre), 'stationary', []);
    else if (inner) {
      this.addLevelArcs(inner, []);
      for (const edge of edges) this.addZeros(inner, inner.restrict(edge.conic), 'crossing', [edge]);
    }
    for (const [k, edge] of edges.entries()) {
      const curve = new Curve(edge.conic, shear);
      for (const X of Root.allOf(derivative(curve.delta)))
        if (X.signOf(curve.delta) === 0) this.add(new Point(curve, X, 0), 'singular', [edge]);
      this.addZeros(curve, curve.slope(curve.restrict(f)), 'tangent', [edge]);
      this.addLevelArcs(curve, [edge]);
      for (const other of edges.slice(k + 1))
        this.addZeros(curve, curve.restrict(other.conic), 'crossing', [edge, other]);
      this.addEscapes(curve, edge);
    }
    if (outward) this.addEscapes(new Curve(outward, shear));
  }

  private violated(
    curve: Curve,
    sign: (h: OnCurve) => number,
    known: readonly Constraint[] = [],
  ): Constraint | undefined {
    return this.constraints.find(
      (constraint) => !known.includes(constraint) && !holds(constraint, sign(curve.restrict(constraint.conic))),
    );
  }

  private add(point: Point, source: Candidate['source'], on: readonly Constraint[]): void {
    this.candidates.push({ point, source, on, violates: this.violated(point.curve, (h) => point.sign(h), on) });
  }

  private addZeros(curve: Curve, h: OnCurve, source: Candidate['source'], on: readonly Constraint[]): void {
    checkpoint();
    for (const X of Root.allOf(zerosOf(h))) {
      for (const branch of curve.branches(X))
        if (signOn(h, X, branch) === 0) this.add(new Point(curve, X, branch, h), source, on);
    }
  }

  private breakpoints(curve: Curve): Polynomial[] {
    return [
      curve.delta,
      zerosOf(curve.slope(curve.restrict(this.f))),
      ...this.constraints.map(({ conic }) => zerosOf(curve.restrict(conic))),
    ];
  }

  /** Where f is constant along a branch, one point stands for all its feasible arcs. */
  private addLevelArcs(curve: Curve, on: readonly Constraint[]): void {
    const slope = curve.slope(curve.restrict(this.f));
    if ((slope.q.length === 0 ? slope.p : slope.norm).length > 0) return;
    const points = samples(this.breakpoints(curve)).flatMap((X) =>
      curve.branches(X).map((branch) => new Point(curve, X, branch)),
    );
    for (const point of points)
      if (point.sign(slope) === 0 && !this.violated(curve, (h) => point.sign(h), on)) this.add(point, 'sample', on);
  }

  private addEscapes(curve: Curve, along?: Constraint): void {
    const f = curve.restrict(this.f);
    for (const direction of [1, -1]) {
      const end: Abscissa = { signOf: (p) => signAtInfinity(p, direction) };
      for (const branch of curve.branches(end)) {
        const falls = direction * (branch || 1) * signOn(curve.slope(f), end, branch) < 0;
        if (!falls || this.violated(curve, (h) => signOn(h, end, branch))) continue;
        const far = new Point(curve, samples(this.breakpoints(curve)).at(direction > 0 ? -1 : 0) as Root, branch);
        const ray = curve.isLine
          ? [curve.x, curve.y].map(({ p, denominator }) => ratio(BigInt(direction) * (p[1] ?? 0n), denominator))
          : undefined;
        this.escapes.push({ along, limit: curve.limit(f, direction, branch), far, ray });
      }
    }
  }

  /** The feasible candidates with the least value. Floats rule out most; those too close to call are compared exactly. */
  best(): Candidate[] {
    const feasible = this.candidates.filter(({ violates }) => !violates);
    const ranges = feasible.map(({ point }) => point.enclose(point.curve.restrict(this.f)));
    const ceiling = ranges.reduce((least, [, high]) => (high < least ? high : least), Infinity);
    const close = feasible.filter((_, k) => !(ranges[k][0] > ceiling));
    if (close.length <= 1) return close;
    const values = close.map(({ point }) => point.value(point.curve.restrict(this.f)));
    const least = values.reduce((a, b) => (b.compare(a) < 0 ? b : a));
    return close.filter((_, k) => values[k].compare(least) === 0);
  }
}
