// The canonical form of f = xᵀMx + gᵀx + constant in two variables, as in Arcillas and Castillano, "Quadrex Algorithm
// for Negative Definite Quadratic Programming Models". In the rotated and translated coordinates u and v,
// f = λ₁u² + λ₂v² + K, plus a linear term where an eigenvalue is zero. The paper has Q for M, and N for g.
//
//   section 4, (4.3) and (4.4)       the orthogonal rotation          `rotate`
//   section 3, (3.1) and (3.2)       the translation of the origin    `translate`
//   Theorem 3.1 and Lemma 3.2        minimum, maximum or saddle       `classify`
//
// The paper needs M to be negative definite; here it may be anything. Sections 5 and 7 are in candidates.ts.

import { exact as ar, type Fraction, half, type QuadraticAnalysis } from '@qp/core/internal';
import { NumberField, RealAlgebraic, signedRoot } from '@qp/linalg-rational/internal';
import type { Coefficients } from './conic.ts';

type Pair<T> = readonly [T, T];
type Analysis = QuadraticAnalysis<RealAlgebraic>;

/** M = [a h; h b] */
interface Form {
  readonly a: Fraction;
  readonly h: Fraction;
  readonly b: Fraction;
  readonly trace: Fraction;
  readonly determinant: Fraction;
}

/** The eigenvalues of M, larger first, and its unit eigenvectors. */
function rotate({ h, b, trace, determinant }: Form): Pick<Analysis, 'eigenvalues' | 'axes'> {
  const { neg, one } = ar;
  const roots = RealAlgebraic.roots([determinant, neg(trace), one]);
  const larger = roots[roots.length - 1];
  // The first axis is (cos, sin), with cos² = (λ₁ - b)/(λ₁ - λ₂) and the sine's sign that of h.
  const field = new NumberField(larger);
  const unit = field.reduce([one]);
  const gap = field.reduce([neg(trace), ar.from(2)]);
  const cosSquared = roots.length === 1 ? unit : field.divide(field.reduce([neg(b), one]), gap);
  const sinSquared = field.toNumber(field.add(unit, cosSquared, neg(one)));
  const turn = ar.sign(h) || 1;
  const cos = signedRoot(field.toNumber(cosSquared), 1);
  return {
    eigenvalues: [larger, roots[0]],
    axes: [
      [cos, signedRoot(sinSquared, turn)],
      [signedRoot(sinSquared, -turn), cos],
    ],
  };
}

/** The symmetric matrix [a h; h b] times v. */
const times = (a: Fraction, h: Fraction, b: Fraction, v: Fraction[]): Fraction[] => [
  ar.dot([a, h], v),
  ar.dot([h, b], v),
];

/** M⁺v, with the pseudoinverse: the inverse, or M/trace² at rank one, or zero. */
function solve({ a, h, b, trace, determinant }: Form, v: Fraction[]): Fraction[] {
  if (ar.sign(determinant) !== 0) return times(b, ar.neg(h), a, v).map((entry) => ar.div(entry, determinant));
  if (ar.sign(trace) === 0) return [ar.zero, ar.zero];
  return times(a, h, b, v).map((entry) => ar.div(entry, ar.mul(trace, trace)));
}

/** Completes the square. The new origin is -½M⁺g, and `slope` is the gradient there: what M cannot absorb of g. */
function translate(M: Form, g: Fraction[]): { origin: Fraction[]; slope: Fraction[] } {
  const solution = solve(M, g);
  return {
    origin: solution.map((entry) => ar.neg(half(ar, entry))),
    slope: times(M.a, M.h, M.b, solution).map((entry, k) => ar.sub(g[k], entry)),
  };
}

/** The slope in the rotated axes. At rank one it lies along the axis whose eigenvalue is zero. */
function rotateSlope({ trace }: Form, slope: Fraction[], axes: Analysis['axes']): Pair<RealAlgebraic> {
  const { from } = RealAlgebraic;
  if (ar.sign(trace) === 0) return [from(slope[0]), from(slope[1])];
  const along = ([u, v]: Pair<RealAlgebraic>): RealAlgebraic =>
    signedRoot(from(ar.dot(slope, slope)), ar.sign(slope[0]) * u.sign() || ar.sign(slope[1]) * v.sign());
  return ar.sign(trace) > 0 ? [from(0), along(axes[1])] : [along(axes[0]), from(0)];
}

/** What the stationary points are, given that there are any. */
function classify({ trace, determinant }: Form): Analysis['stationary'] {
  if (ar.sign(determinant) < 0) return 'saddle';
  if (ar.sign(trace) === 0) return 'everywhere';
  const isConvex = ar.sign(trace) > 0;
  if (ar.sign(determinant) > 0) return isConvex ? 'minimum' : 'maximum';
  return isConvex ? 'line of minima' : 'line of maxima';
}

export function analyze([a, cross, b, gx, gy, constant]: Coefficients<Fraction>): Analysis {
  const { from } = RealAlgebraic;
  const h = half(ar, cross);
  const M = { a, h, b, trace: ar.add(a, b), determinant: ar.sub(ar.mul(a, b), ar.mul(h, h)) };
  const g = [gx, gy];
  const { eigenvalues, axes } = rotate(M);
  const { origin, slope } = translate(M, g);
  const isStationary = slope.every((value) => ar.sign(value) === 0);
  return {
    eigenvalues,
    axes,
    origin: [from(origin[0]), from(origin[1])],
    linear: rotateSlope(M, slope, axes),
    // K, which in the paper's (3.2) should be f - d²/4a - e²/4b.
    constant: from(ar.add(constant, half(ar, ar.dot(g, origin)))),
    stationary: isStationary ? classify(M) : 'none',
  };
}
