/**
 * How far the true minimum can lie below the value at x. For any multipliers y of the right signs, and any feasible
 * x + d, weak duality gives
 *
 *     f(x + d) ≥ f(x) - Σ|y × slack| + rᵀd + ½dᵀQd,    where r = Qx + c - Aᵀy.
 *
 * With floors μ such that Q - diag(μ) is semidefinite, the last two terms are at least Σ (rⱼdⱼ + ½μⱼdⱼ²), which is
 * minimised one variable at a time over that variable's range. Each rⱼ is widened by its rounding error first. This
 * extends to quadratic objectives the bounds of Neumaier and Shcherbina, "Safe bounds in linear and mixed-integer
 * linear programming".
 */
import type { Vector } from '../../arithmetic/arithmetic.ts';
import type { Problem } from '../../problem/problem.ts';
import type { Run } from '../../solving/run.ts';
import type { Curvature } from './curvature.ts';
import type { Box } from './ranges.ts';
import { ReducedCost, type Residuals } from './residuals.ts';
import { zeros } from './sums.ts';
import { EPSILON, HORIZON, SLOPE_ROUNDING } from './tolerances.ts';

/** The largest value of slope·t - ½·curvature·t² for 0 ≤ t ≤ distance. */
function greatestFall(slope: number, curvature: number, distance: number): number {
  if (distance <= 0 || (slope <= 0 && curvature >= 0)) return 0;
  if (curvature === 0) return slope * distance;
  const t = curvature > 0 ? Math.min(distance, slope / curvature) : distance;
  return Math.max(0, t * (slope - (curvature * t) / 2));
}

/** The same, when a slope that may be mere noise is followed only as far as the horizon. */
function fallWithinHorizon(
  slope: number,
  curvature: number,
  distance: number,
  horizon: number,
  isRoundingOnly: boolean,
): number {
  const near = Math.min(distance, horizon);
  if (curvature >= 0 || isRoundingOnly) return greatestFall(slope, curvature, near);
  return greatestFall(Math.max(0, slope), 0, near) + greatestFall(Math.min(0, slope), curvature, distance);
}

/**
 * The horizon of each variable: a multiple of its magnitude, or of the least step that changes one of its rows by
 * that row's own size. A variable at zero whose rows say nothing is taken to be in sensible units.
 */
function horizonsAt(
  { rows: { A } }: Problem<number>,
  { x, Ax }: Residuals,
  origin?: ArrayLike<number>,
): Vector<number> {
  const horizons = zeros(x.length);
  for (let j = 0; j < x.length; j++) {
    let step = Infinity;
    for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) {
      const size = Ax.sizes[A.rowIndices[p]];
      if (size > 0) step = Math.min(step, size / Math.abs(A.values[p]));
    }
    const magnitude = Math.abs(x[j]) + Math.abs(origin?.[j] ?? 0);
    horizons[j] = HORIZON * (Math.max(magnitude, step < Infinity ? step : 0) || 1);
  }
  return horizons;
}

/** Noise from elsewhere in the problem must be this far below its smallest cost, or a real slope could pass for it. */
const SHARE_OF_SMALLEST_COST = 1e-4;

/** No slope of up to `noise` is assumed to lead further than its variable's horizon. */
export interface Assumptions {
  readonly noise: Vector<number>;
  readonly horizons: Vector<number>;
}

export function assumptionsAt({ problem, source, origin }: Run<number>, residuals: Residuals): Assumptions {
  const { x, y, errors } = residuals;
  const { c } = source.problem;
  let smallestCost = Infinity;
  for (let j = 0; j < c.length; j++) if (c[j] !== 0) smallestCost = Math.min(smallestCost, Math.abs(c[j]));
  const gradient = new ReducedCost(problem, x, y);
  const noise = zeros(x.length);
  for (let j = 0; j < x.length; j++) {
    gradient.compute(j);
    const stray = Math.min(gradient.strayNoise, SHARE_OF_SMALLEST_COST * smallestCost);
    noise[j] = errors[j] + SLOPE_ROUNDING * gradient.size + stray;
  }
  return { noise, horizons: horizonsAt(problem, residuals, origin) };
}

/**
 * The most that the objective can fall from x within the box. Without assumptions this is a proof.
 */
export function chargeOptimum(
  { x, reducedCosts, errors, complementarity }: Residuals,
  { floors, isRoundingOnly = false }: Curvature,
  { lower, upper }: Box,
  assumptions?: Assumptions,
): number {
  const fall = (j: number, slope: number, distance: number): number =>
    assumptions && slope <= assumptions.noise[j] + errors[j]
      ? fallWithinHorizon(slope, floors[j], distance, assumptions.horizons[j], isRoundingOnly)
      : greatestFall(slope, floors[j], distance);
  let total = complementarity;
  for (let j = 0; j < x.length && total < Infinity; j++) {
    const r = reducedCosts[j];
    total += Math.max(fall(j, errors[j] - r, upper[j] - x[j]), fall(j, errors[j] + r, x[j] - lower[j]));
    // The bound that x sits on is itself rounded.
    total += EPSILON * Math.abs(r * x[j]);
  }
  return total;
}
