import { exact as ar, type Fraction, half, type QuadraticAnalysis } from '@qp/core/internal';
import { NumberField, RealAlgebraic, signedRoot } from '@qp/linalg-rational/internal';
import type { Coefficients } from './conic.ts';

type Pair<T> = readonly [T, T];

/** Rotates and translates f = xᵀMx + gᵀx + constant into its canonical form. */
export function analyze([a, cross, b, gx, gy, constant]: Coefficients<Fraction>): QuadraticAnalysis<RealAlgebraic> {
  const { add, sub, mul, div, neg, sign, dot, zero, one } = ar;
  const { from } = RealAlgebraic;
  const h = half(ar, cross);
  const [trace, determinant] = [add(a, b), sub(mul(a, b), mul(h, h))];
  const roots = RealAlgebraic.roots([determinant, neg(trace), one]);
  const eigenvalues: Pair<RealAlgebraic> = [roots[roots.length - 1], roots[0]];

  // The first axis is (cos, sin), with cos² = (λ₁ - b)/(λ₁ - λ₂) and the sine's sign that of h.
  const field = new NumberField(eigenvalues[0]);
  const cosineSquared =
    roots.length === 1
      ? field.reduce([one])
      : field.divide(field.reduce([neg(b), one]), field.reduce([neg(trace), ar.from(2)]));
  const [cos2, sin2] = [cosineSquared, field.add(field.reduce([one]), cosineSquared, neg(one))].map((value) =>
    field.toNumber(value),
  );
  const turn = sign(h) || 1;
  const [cos, sin, minusSin] = [signedRoot(cos2, 1), signedRoot(sin2, turn), signedRoot(sin2, -turn)];
  const axes: Pair<Pair<RealAlgebraic>> = [
    [cos, sin],
    [minusSin, cos],
  ];

  // The origin is -½M⁺g, and what M cannot absorb of g is left as a slope.
  const g = [gx, gy];
  const inverse =
    sign(determinant) !== 0
      ? [
          [b, neg(h)],
          [neg(h), a],
        ].map((row) => row.map((entry) => div(entry, determinant)))
      : [
          [a, h],
          [h, b],
        ].map((row) => row.map((entry) => (sign(trace) === 0 ? zero : div(entry, mul(trace, trace)))));
  const origin = inverse.map((row) => neg(half(ar, dot(row, g))));
  const slope = [
    [a, h],
    [h, b],
  ].map((row, k) => add(g[k], mul(ar.from(2), dot(row, origin))));
  const isLevel = slope.every((value) => sign(value) === 0);
  const along = ([u, v]: Pair<RealAlgebraic>): RealAlgebraic =>
    signedRoot(from(dot(slope, slope)), sign(slope[0]) * u.sign() || sign(slope[1]) * v.sign());
  const linear: Pair<RealAlgebraic> =
    isLevel || sign(trace) === 0
      ? [from(slope[0]), from(slope[1])]
      : sign(trace) > 0
        ? [from(0), along(axes[1])]
        : [along(axes[0]), from(0)];
  const shapes =
    sign(determinant) > 0
      ? (['maximum', 'saddle', 'minimum'] as const)
      : (['line of maxima', 'everywhere', 'line of minima'] as const);
  return {
    eigenvalues,
    axes,
    origin: [from(origin[0]), from(origin[1])],
    linear,
    constant: from(add(constant, half(ar, dot(g, origin)))),
    stationary: !isLevel ? 'none' : sign(determinant) < 0 ? 'saddle' : shapes[sign(trace) + 1],
  };
}
