/** Proposes exact rays, and exact Farkas vectors, near a certificate's. */
import { exact as ar, type Fraction, ratio } from '@qp/core/internal';
import { FEASIBILITY_TOLERANCE, NOISE } from '../float/tolerances.ts';
import { negatedTranspose, withoutSigns } from '../matrices.ts';
import { absolute, distance, isAtMost, isBelow, normalized } from '../numbers.ts';
import type { System } from '../system.ts';
import type { Budget } from './budget.ts';
import { ANYTHING, type Interval, ONLY_ZERO, polyhedronOf } from './polyhedron.ts';
import { repairs } from './repair.ts';

const onlyIf = (mayFall: boolean, mayRise: boolean): Interval => [
  mayFall ? ar.neg(ar.infinity) : ar.zero,
  mayRise ? ar.infinity : ar.zero,
];

/** Whether a sum is so small beside its terms that it is probably meant to be zero. */
const cancels = (total: Fraction, terms: Fraction): boolean =>
  isAtMost(ar.abs(total), ar.mul(FEASIBILITY_TOLERANCE, terms));

/** The limits with one entry of size 1 held where it is. A cone would otherwise be satisfied by the zero vector. */
function anchored(limits: readonly Interval[], unit: readonly Fraction[]): Interval[] {
  const anchor = unit.findIndex((value) => !isBelow(ar.abs(value), ar.one));
  return limits.map((interval, k) => (k === anchor ? [unit[k], unit[k]] : interval));
}

/** The first convergent of a value's continued fraction that is within noise of it, such as 2/3 for 0.6666666666666666. */
function simplestNear(value: Fraction): Fraction {
  let earlier = { top: 0n, bottom: 1n };
  let latest = { top: 1n, bottom: 0n };
  for (let rest = ar.abs(value); ; ) {
    const whole = rest.n / rest.d;
    const next = { top: whole * latest.top + earlier.top, bottom: whole * latest.bottom + earlier.bottom };
    const convergent = ratio(value.s * next.top, next.bottom);
    if (isAtMost(distance(convergent, value), NOISE)) return convergent;
    earlier = latest;
    latest = next;
    rest = ar.div(ar.one, ar.sub(rest, ar.from(whole)));
  }
}

/**
 * Yields directions near the ray. One with negative curvature need only keep clear of the limits. A straight one must also
 * have dᵀQd = 0, which is not linear in d, so the linear conditions that bring it about are tried in turn.
 */
export function* repairedRays(system: System, ray: Fraction[], budget: Budget): Generator<Fraction[]> {
  const { n, problem, matrix } = system;
  const d = normalized(ray);
  // The exact ray often has short fractions, and no linear condition finds one that runs along a quadratic row.
  yield d.map(simplestNear);
  const sizes = system.sizes(d);
  const cone = system.lower.map((lower, k) => onlyIf(!ar.isFinite(lower), !ar.isFinite(system.upper[k])));
  const isStill = system.values(d).map((rate, k) => (k < n ? isAtMost(sizes[k], NOISE) : cancels(rate, sizes[k])));
  const face = cone.map((interval, k) => (isStill[k] ? ONLY_ZERO : interval));
  const attempts: [rates: Interval[], Qd: Interval[]][] = [
    [cone, d.map(() => ANYTHING)],
    // Qd = 0, which is the only way if Q is convex.
    [cone, d.map(() => ONLY_ZERO)],
    // The forms that hardly move do not move at all, which may leave just one direction.
    [face, d.map(() => ANYTHING)],
    // Besides, Qd is zero wherever d is not.
    [face, d.map((_, j) => (isStill[j] ? ANYTHING : ONLY_ZERO))],
  ];
  for (const [rates, Qd] of attempts) {
    const groups = [
      { blocks: [[matrix, 0]] as const, limits: rates.slice(n) },
      { blocks: [[problem.Q, 0]] as const, limits: Qd },
    ];
    yield* repairs(polyhedronOf(anchored(rates.slice(0, n), d), groups), d, budget);
  }
}

/**
 * Yields multipliers of the rows with which every form's multiplier points to a limit that exists. The first attempt
 * leaves alone any that does. The second also clears those that nearly cancel, as a distant limit makes them costly.
 */
export function* repairedFarkasVectors(system: System, multipliers: Fraction[], budget: Budget): Generator<Fraction[]> {
  const { n, matrix } = system;
  const y = normalized(multipliers);
  const all = system.allMultipliers(ar.vector(n), y);
  const sizes = ar.multiplyTransposed(withoutSigns(matrix), absolute(y));
  const isNoise = all.map((value, k) => (k < n ? cancels(value, sizes[k]) : isAtMost(ar.abs(value), NOISE)));
  const existing = system.lower.map((lower, k) => onlyIf(ar.isFinite(system.upper[k]), ar.isFinite(lower)));
  const cleared = existing.map((interval, k) => (isNoise[k] ? ONLY_ZERO : interval));
  for (const allowed of [existing, cleared]) {
    const ofVariables = { blocks: [[negatedTranspose(matrix), 0]] as const, limits: allowed.slice(0, n) };
    yield* repairs(polyhedronOf(anchored(allowed.slice(n), y), [ofVariables]), y, budget);
  }
}
