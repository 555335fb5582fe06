/**
 * The first iterate of the interior-point method: a least-squares compromise between the objective and the limits,
 * whose slacks t and multipliers z are then shifted well into the interior. The shifts are, before they are enlarged,
 *
 *     δt = -1.5·min(t, 0),      δt + (t + δt)ᵀ(z + δz) / 2Σ(z + δz),
 *
 * first to make t positive and then to balance the products, and the same for z. See Mehrotra, "On the implementation
 * of a primal-dual interior point method".
 */
import { indicesWhere } from '@qp/core/internal';
import { type Direction, FULL_STEP, type Iterate } from './iterate.ts';
import type { NewtonSystem } from './newton.ts';

/** A limit this many times the typical one stands for none, and is given no weight in the least squares. */
const FAR = 1e8;
/** Mehrotra's factor: above 1, so that the most negative entry ends up positive. */
const OVERSHOOT = 1.5;
/** Keeps the start off the boundary when the least-squares point is already complementary. */
const LEAST_SHIFT = 1e-2;
/**
 * The shifts are enlarged, since starting above the solution costs an iteration, and starting below it costs dozens.
 */
const SLACK_ENLARGEMENT = 10;
const MULTIPLIER_ENLARGEMENT = 100;

/** Mehrotra's shifts, enlarged, from the listed inequalities. */
function findShifts({ t, z }: Iterate, listed: readonly number[]): { tShift: number; zShift: number } {
  const shiftToPositive = (v: Float64Array): number =>
    -OVERSHOOT * listed.reduce((least, k) => Math.min(least, v[k]), 0);
  const dt = shiftToPositive(t);
  const dz = shiftToPositive(z);
  let product = 0;
  let tSum = 0;
  let zSum = 0;
  for (const k of listed) {
    product += (t[k] + dt) * (z[k] + dz);
    tSum += t[k] + dt;
    zSum += z[k] + dz;
  }
  return {
    tShift: SLACK_ENLARGEMENT * Math.max(LEAST_SHIFT, dt + (product / (2 * zSum) || 0)),
    zShift: MULTIPLIER_ENLARGEMENT * Math.max(LEAST_SHIFT, dz + (product / (2 * tSum) || 0)),
  };
}

/** Moves a new iterate to the starting point. It overwrites `direction`. */
export function start(iterate: Iterate, newton: NewtonSystem, direction: Direction): void {
  const { t, z, values } = iterate;
  const { constraint, sign, limit } = iterate.inequalities;
  // The lower quartile is an ordinary limit even if most limits are huge.
  const sizes = limit.map(Math.abs).sort();
  const typical = Math.max(1, sizes[Math.floor(sizes.length / 4)] ?? 1);
  const isFar = (k: number): boolean => -sign[k] * limit[k] > FAR * typical;

  // From t·z = 1, a full Newton step towards t·z = 0 solves the least squares, with the weights z/t.
  for (let k = 0; k < t.length; k++) {
    t[k] = isFar(k) ? Math.abs(limit[k]) : 1;
    z[k] = 1 / t[k];
  }
  iterate.measure();
  newton.factor();
  newton.target.fill(-1);
  newton.solve(direction);
  iterate.move(direction, FULL_STEP);

  const near = indicesWhere(t.length, (k) => !isFar(k));
  const { tShift, zShift } = findShifts(iterate, near);
  for (let k = 0; k < t.length; k++) {
    if (isFar(k)) {
      // Its true slack, and a multiplier so small that t·z is like the other products.
      t[k] = Math.abs(values[constraint[k]] - limit[k]) + tShift;
      z[k] = (tShift * zShift) / t[k];
    } else {
      t[k] += tShift;
      z[k] += zShift;
    }
  }
  iterate.measure();
}
