// The second-order test, which the paper lacks. A stationary point of a quadratic program is a local minimum if and only
// if dᵀQd ≥ 0 on its *critical cone*: the feasible directions along which the slope is zero. For the cone, see Nocedal and
// Wright, "Numerical Optimization", chapter 12.

import {
  concatenate,
  curvatureAlong,
  forEachEntry,
  indicesWhere,
  max,
  min,
  type Polyhedron,
  range,
  type SparseMatrix,
  Triplets,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { negativeDirectionWithin } from '@qp/linalg-rational/internal';
import { type Basis, solveLinear } from '@qp/simplex/internal';

/** Narrows the float tolerance for a curvature to 1e-12 of |d|², which is still well above rounding. */
const CURVATURE_TOLERANCE_SHARE = 1e-3;

/**
 * The directions d from a stationary point that stay feasible and have no slope. Constraints are numbered as in
 * `Basis`.
 */
export interface CriticalCone {
  /** Strongly active: equations, and limits with a nonzero multiplier: d leaves these unchanged. */
  readonly held: readonly number[];
  /** Weakly active: limits that are reached but have no multiplier: d may move inward from them. */
  readonly touching: readonly number[];
}

export type SecondOrder<T> =
  /** A local minimum: Q is semidefinite where the limits with nonzero multipliers are held. */
  | { readonly kind: 'minimum'; readonly y: Vector<T> }
  | { readonly kind: 'descent'; readonly direction: Vector<T> }
  /** Q is indefinite on the cone's span, and no descent was found in the cone itself. A concave Q never gives this. */
  | { readonly kind: 'undecided'; readonly cone: Polyhedron<T> };

/** For a basis whose reduced costs are those of the gradient, and show no descent. */
function criticalCone<T>(basis: Basis<T>): CriticalCone {
  const { place } = basis.partition;
  const isHeld = (j: number): boolean =>
    basis.isFixed(j) || (place[j] < 0 && basis.side(j) !== 0 && basis.slopeSign(~place[j]) !== 0);
  const all = basis.n + basis.m;
  return { held: indicesWhere(all, isHeld), touching: indicesWhere(all, (j) => !isHeld(j) && basis.side(j) !== 0) };
}

/** The listed constraints as rows. */
function constraintRows<T>(basis: Basis<T>, list: readonly number[]): Triplets<T> {
  const triplets = new Triplets(basis.ar);
  const rowOf = new Map(list.map((j, row) => [j, row]));
  for (const [j, row] of rowOf) if (j < basis.n) triplets.add(row, j, basis.ar.one);
  forEachEntry(basis.region.rows.A, (i, j, value) => {
    const row = rowOf.get(basis.n + i);
    if (row !== undefined) triplets.add(row, j, value);
  });
  return triplets;
}

/** The cone as a polyhedron in (d, t), where 0 ≤ t ≤ 1 is at most the inward move from each touching limit. */
function liftedCone<T>(basis: Basis<T>, { held, touching }: CriticalCone, withMoves: boolean): Polyhedron<T> {
  const { ar, n } = basis;
  const list = [...touching, ...held];
  const moves = withMoves ? touching.length : 0;
  const triplets = constraintRows(basis, list);
  for (let k = 0; k < moves; k++) triplets.add(k, n + k, ar.from(basis.side(touching[k])));
  const open = (side: number, limit: T): Vector<T> =>
    tabulate(ar, list.length, (k) => (k < touching.length && basis.side(list[k]) === side ? limit : ar.zero));
  return {
    arithmetic: ar,
    rows: {
      A: triplets.build(list.length, n + moves),
      lower: open(1, ar.neg(ar.infinity)),
      upper: open(-1, ar.infinity),
    },
    lower: concatenate(ar, ar.vector(n, ar.neg(ar.infinity)), ar.vector(moves)),
    upper: concatenate(ar, ar.vector(n, ar.infinity), ar.vector(moves, ar.one)),
  };
}

/** The basis's multipliers plus as much of a vanishing combination of the listed constraints as changes no sign. */
function blendMultipliers<T>(basis: Basis<T>, list: readonly number[], combination: Vector<T>): Vector<T> {
  const { ar, n, reduced, partition } = basis;
  let share = ar.one;
  list.forEach((j, k) => {
    const position = ~partition.place[j];
    if (position < 0 || basis.isFixed(j) || basis.slopeSign(position) * ar.sign(combination[k]) >= 0) return;
    share = min(ar, share, ar.abs(ar.div(reduced[position], ar.add(combination[k], combination[k]))));
  });
  const y = basis.multipliers();
  list.forEach((j, k) => {
    if (j >= n) y[j - n] = ar.add(y[j - n], ar.mul(share, combination[k]));
  });
  return y;
}

/**
 * Looks for descent by curvature at a stationary point. One linear program finds a direction inside the critical
 * cone and, by its multipliers, the touching limits that the cone never leaves; those fix the cone's span.
 */
export function secondOrderTest<T>(basis: Basis<T>, Q: SparseMatrix<T>): SecondOrder<T> {
  const { ar, n } = basis;
  const cone = criticalCone(basis);
  const { held, touching } = cone;
  const curvesDownWithin = (list: readonly number[]): Vector<T> | undefined =>
    negativeDirectionWithin(ar, Q, constraintRows(basis, list).build(list.length, n));
  const anywhere = curvesDownWithin(held);
  if (!anywhere) return { kind: 'minimum', y: basis.multipliers() };
  if (touching.length === 0) return { kind: 'descent', direction: anywhere };

  const widest = solveLinear(
    liftedCone(basis, cone, true),
    concatenate(ar, ar.vector(n), ar.vector(touching.length, ar.neg(ar.one))),
  );
  const plain = liftedCone(basis, cone, false);
  if (widest.status !== 'optimal') return { kind: 'undecided', cone: plain };
  // The cone can be scaled, so each t ends at 1 if its limit can be left, and at 0 if not.
  const stuck = touching.filter((_, k) => ar.toNumber(widest.x[n + k]) < 0.5);
  const v = stuck.length === 0 ? anywhere : curvesDownWithin([...held, ...stuck]);
  if (!v) return { kind: 'minimum', y: blendMultipliers(basis, [...touching, ...held], widest.y) };

  const direction = descentInCone(basis, Q, plain.rows.A, touching.length, widest.x.slice(0, n), v);
  return direction ? { kind: 'descent', direction } : { kind: 'undecided', cone: plain };
}

/**
 * A direction of negative curvature in the cone, given one, v, in its span. `inner` moves at least 1 from each limit
 * that can be left, so inner ± v/room is in the cone too. Those limits are among the first `touching` rows of A.
 */
function descentInCone<T>(
  { ar, rules }: Basis<T>,
  Q: SparseMatrix<T>,
  A: SparseMatrix<T>,
  touching: number,
  inner: Vector<T>,
  v: Vector<T>,
): Vector<T> | undefined {
  const moves = ar.multiply(A, v);
  const room = range(touching).reduce((most, k) => max(ar, most, ar.abs(moves[k])), ar.zero);
  if (ar.sign(room, rules.sizeOf(v)) === 0) return v;
  for (const sign of [1, -1, 0]) {
    const d = inner.slice();
    ar.axpy(ar.div(ar.from(sign), room), v, d);
    if (ar.sign(curvatureAlong(ar, Q, d), CURVATURE_TOLERANCE_SHARE * rules.sizeOf(d) ** 2) < 0) return d;
  }
  return undefined;
}

/** How far x can move along d, where d is known not to be blocked at once. Infinite for a ray. */
export function longestStep<T>(basis: Basis<T>, d: Vector<T>): T {
  const { ar, x, lower, upper } = basis;
  const rates = concatenate(ar, d, ar.multiply(basis.region.rows.A, d));
  const size = basis.rules.sizeOf(rates);
  let step = ar.infinity;
  for (let j = 0; j < rates.length; j++) {
    const sign = ar.sign(rates[j], size);
    const limit = sign > 0 ? upper[j] : lower[j];
    if (sign !== 0 && ar.isFinite(limit)) step = min(ar, step, ar.div(ar.sub(limit, x[j]), rates[j]));
  }
  return step;
}
