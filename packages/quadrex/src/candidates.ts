// The constrained part of Arcillas and Castillano, "Quadrex Algorithm for Negative Definite Quadratic Programming Models".
// The paper takes the stationary point if it is feasible, and otherwise an end of an ellipse's minor axis or the nearest
// crossing of two ellipses. Those rules can miss the optimum, so this lists every point that meets the Fritz John
// conditions, and compares their values.
//
//   section 5, the global optimum     the stationary point of f         `addStationary`
//   Theorem 5.1, corrected            tangencies with f's contours      `addTangencies`
//   (5.7), corrected                  all crossings of two edges        `addCrossings`
//   not in the paper                  degenerate conics, and infinity   `addSingularPoints`, `addEscapes`
//   section 7                         the choice among them             `best`
//
// An *edge* is the curve on which a constraint is tight. The rotation and translation are in analysis.ts.

import { exact as ar, type CandidateRecord, checkpoint, type Fraction, numerator, ratio } from '@qp/core/internal';
import { between, derivative, type Polynomial, Root, signAtInfinity } from '@qp/linalg-rational/internal';
import { type Conic, type Constraint, degreeOf, findShear, holds } from './conic.ts';
import { type Abscissa, Curve, type OnCurve, signOn, zerosOf } from './curve.ts';
import { interiorLines } from './interior.ts';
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

/** One value of X in each stretch between the roots of these polynomials, and beyond them at each end. */
function samples(polynomials: readonly Polynomial[]): Root[] {
  const roots = polynomials.flatMap(Root.allOf).sort((a, b) => a.compare(b));
  if (roots.length === 0) return [rationalRoot(ar.zero)];
  const inner = roots.slice(1).flatMap((root, k) => (root.compare(roots[k]) === 0 ? [] : between(roots[k], root)));
  // A rounded root is within 1 of the true one, so a step of 2 is sure to pass it.
  const before = ratio(roots[0].scaledBy(1n) - 2n);
  const after = ratio(roots[roots.length - 1].scaledBy(1n) + 2n);
  return [before, ...inner, after].map(rationalRoot);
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
    if (through) this.addStationary(new Curve(through, shear), centre, edges);
    for (const [k, edge] of edges.entries()) {
      const curve = new Curve(edge.conic, shear);
      this.addSingularPoints(curve, edge);
      this.addTangencies(curve, edge);
      for (const other of edges.slice(k + 1)) this.addCrossings(curve, other, [edge, other]);
      this.addEscapes(curve, edge);
    }
    if (outward) this.addEscapes(new Curve(outward, shear));
  }

  /** The one stationary point, where `centre` crosses the line. With no `centre`, the whole line is stationary. */
  private addStationary(line: Curve, centre: Conic | undefined, edges: readonly Constraint[]): void {
    if (centre) this.addZeros(line, line.restrict(centre), 'stationary', []);
    else {
      this.addLevelArcs(line, []);
      for (const edge of edges) this.addCrossings(line, edge, [edge]);
    }
  }

  /** Where a degenerate conic crosses itself, or is a single point: a double root of Δ. */
  private addSingularPoints(curve: Curve, edge: Constraint): void {
    for (const X of Root.allOf(derivative(curve.delta)))
      if (X.signOf(curve.delta) === 0) this.add(new Point(curve, X, 0), 'singular', [edge]);
  }

  /** Where f has no slope along the curve, which there touches a contour of f or follows one. */
  private addTangencies(curve: Curve, edge: Constraint): void {
    this.addZeros(curve, curve.slope(curve.restrict(this.f)), 'tangent', [edge]);
    this.addLevelArcs(curve, [edge]);
  }

  private addCrossings(curve: Curve, other: Constraint, on: readonly Constraint[]): void {
    this.addZeros(curve, curve.restrict(other.conic), 'crossing', on);
  }

  /** The first constraint that fails, given the signs of functions at some place on a curve. Those `known` hold. */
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

  /** The isolated points of a curve at which h is zero. */
  private addZeros(curve: Curve, h: OnCurve, source: Candidate['source'], on: readonly Constraint[]): void {
    checkpoint();
    for (const X of Root.allOf(zerosOf(h))) {
      for (const branch of curve.branches(X))
        if (signOn(h, X, branch) === 0) this.add(new Point(curve, X, branch, h), source, on);
    }
  }

  /** Between the roots of these, neither feasibility nor the sign of f's slope changes along a branch. */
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
    const onBothBranches = slope.q.length === 0 ? slope.p : slope.norm;
    if (onBothBranches.length > 0) return;
    const points = samples(this.breakpoints(curve)).flatMap((X) =>
      curve.branches(X).map((branch) => new Point(curve, X, branch)),
    );
    for (const point of points)
      if (point.sign(slope) === 0 && !this.violated(curve, (h) => point.sign(h), on)) this.add(point, 'sample', on);
  }

  /** Looks at each end of each branch. */
  private addEscapes(curve: Curve, along?: Constraint): void {
    const f = curve.restrict(this.f);
    for (const direction of [1, -1]) {
      const end: Abscissa = { signOf: (p) => signAtInfinity(p, direction) };
      for (const branch of curve.branches(end)) {
        // On a conic `slope` has a factor w, whose sign is `branch`.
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
