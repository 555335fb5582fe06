// The boundary of a constraint, as graphs over one coordinate. With x = X + shear·y, solving a conic for y gives
// y = (u(X) + w)/D, where w = ±√Δ(X); a line has Δ = 0. Any quadratic is then (p(X) + q(X)·w)/denominator on the curve,
// so every question about it becomes one about the signs and roots of polynomials in X.

import { exact as ar, type Fraction, ratio } from '@qp/core/internal';
import {
  combination,
  derivative,
  type Polynomial,
  product,
  signOfInteger,
  trimmed,
} from '@qp/linalg-rational/internal';
import { type Conic, sheared, Y, YY } from './conic.ts';

/** A function on a curve, (p(X) + q(X)·w)/denominator. */
export interface OnCurve {
  readonly p: Polynomial;
  readonly q: Polynomial;
  readonly denominator: bigint;
  /** p² - q²Δ, the product of the numerators on the two branches. */
  readonly norm: Polynomial;
}

/** A value of X, finite or not, known by the signs that polynomials have there. */
export interface Abscissa {
  signOf(p: Polynomial): number;
}

/**
 * The sign of p + q·w at X, on the branch where w has the sign `branch`. If the two terms differ, the norm tells which
 * wins.
 */
export function signOn({ p, q, norm }: OnCurve, X: Abscissa, branch: number): number {
  const first = X.signOf(p);
  const second = branch === 0 ? 0 : branch * X.signOf(q);
  return first * second >= 0 ? first || second : first * X.signOf(norm);
}

/** A polynomial whose roots include the X of every point where the function is zero without being so all around. */
export const zerosOf = ({ p, q, norm }: OnCurve): Polynomial => (q.length === 0 || norm.length === 0 ? p : norm);

export class Curve {
  readonly delta: Polynomial;
  /** The original coordinates, as functions on the curve. */
  readonly x: OnCurve;
  readonly y: OnCurve;
  private readonly shear: bigint;
  private readonly u: Polynomial;
  private readonly D: bigint;
  private readonly cache = new Map<Conic, OnCurve>();

  constructor(conic: Conic, shear: bigint) {
    const { terms } = sheared(conic, shear);
    const lead = terms[YY] || terms[Y];
    const [xx, xy, yy, x, y, one] = lead < 0n ? terms.map((term) => -term) : terms;
    // The curve is yy·y² + b(X)·y + c(X) = 0.
    const b = trimmed([y, xy]);
    const c = trimmed([one, x, xx]);
    const isLinear = yy === 0n;
    this.shear = shear;
    this.u = combination([-1n, isLinear ? c : b]);
    this.D = isLinear ? y : 2n * yy;
    this.delta = isLinear ? [] : combination([1n, product(b, b)], [-4n * yy, c]);
    this.x = this.onCurve(combination([this.D, [0n, 1n]], [shear, this.u]), trimmed([shear]), this.D);
    this.y = this.onCurve(this.u, [1n], this.D);
  }

  get isLine(): boolean {
    return this.delta.length === 0;
  }

  private onCurve(p: Polynomial, coefficient: Polynomial, denominator: bigint): OnCurve {
    const q = this.isLine ? [] : coefficient;
    return {
      p,
      q,
      denominator,
      norm: q.length === 0 ? [] : combination([1n, product(p, p)], [-1n, product(product(q, q), this.delta)]),
    };
  }

  /** A quadratic as a function on this curve. It gives the same object each time, so that values can be cached by it. */
  restrict(conic: Conic): OnCurve {
    let restricted = this.cache.get(conic);
    if (!restricted) {
      const { u, D, delta } = this;
      const [xx, xy, yy, x, y, one] = sheared(conic, this.shear).terms;
      const p = combination([yy, product(u, u)], [yy, delta], [D, product([y, xy], u)], [D * D, [one, x, xx]]);
      restricted = this.onCurve(p, combination([2n * yy, u], [D, [y, xy]]), D * D * conic.denominator);
      this.cache.set(conic, restricted);
    }
    return restricted;
  }

  /** The derivative by X; on a conic, that times 2w, which keeps it finite. */
  slope({ p, q, denominator }: OnCurve): OnCurve {
    const { delta } = this;
    if (this.isLine) return this.onCurve(derivative(p), [], denominator);
    return this.onCurve(
      combination([2n, product(derivative(q), delta)], [1n, product(q, derivative(delta))]),
      combination([2n, derivative(p)]),
      denominator,
    );
  }

  /** The signs that w can have at X. */
  branches(X: Abscissa): number[] {
    const sign = X.signOf(this.delta);
    if (sign === 0) return [0];
    return sign > 0 ? [1, -1] : [];
  }

  /**
   * The finite limit, if there is one, of a function that is not constant as X runs to ±∞ on a branch. Only a
   * hyperbola has any: there w = r·X·(1 + e₁/X + e₂/X² + …) with r² = δ₂, and the growing terms must cancel.
   */
  limit({ p, q, denominator }: OnCurve, direction: number, branch: number): Fraction | undefined {
    if (this.delta.length < 3 || q.length === 0) return undefined;
    const [d0, d1, d2] = this.delta;
    const [p0, p1, p2, q0, q1] = [p[0], p[1], p[2], q[0], q[1]].map((coefficient) => ratio(coefficient ?? 0n));
    const e1 = ratio(d1, 2n * d2);
    const e2 = ratio(4n * d0 * d2 - d1 * d1, 8n * d2 * d2);
    // The r for which the fastest growing terms cancel. It must also be the slope of this branch's asymptote.
    const r = ar.neg(q1.n !== 0n ? ar.div(p2, q1) : ar.div(p1, q0));
    const cancels = (a: Fraction, b: Fraction): boolean => ar.add(a, ar.mul(r, b)).n === 0n;
    if (ar.compare(ar.mul(r, r), ratio(d2)) !== 0 || signOfInteger(r.s) !== direction * branch) return undefined;
    if (!cancels(p2, q1) || !cancels(p1, ar.add(q0, ar.mul(q1, e1)))) return undefined;
    return ar.div(ar.add(p0, ar.mul(r, ar.dot([q0, q1], [e1, e2]))), ratio(denominator));
  }
}
