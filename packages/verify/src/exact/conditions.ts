/** The conditions on a point, its multipliers and its ray. They hold exactly or not at all. */
import { exact as ar, type Fraction, indicesWhere, quote, type Vector } from '@qp/core/internal';
import { isConvexWithin } from '../convexity/elimination.ts';
import { demand } from '../failure.ts';
import { brief, excess, isEqual, isNegative, isZero } from '../numbers.ts';
import { gradientAt, objectiveAt, quadraticAt } from '../objective.ts';
import { type Limits, type System, sideAhead } from '../system.ts';

function demandWithin(value: Fraction, lower: Fraction, upper: Fraction, name: () => string): void {
  demand(
    isZero(excess(value, lower, upper)),
    () => `the point violates ${name()}: its value ${brief(value)} is outside [${brief(lower)}, ${brief(upper)}]`,
  );
}

export function demandFeasible(system: System, x: Vector<Fraction>): void {
  for (const [k, value] of system.values(x).entries())
    demandWithin(value, system.lower[k], system.upper[k], () => system.name(k));
  for (const row of system.problem.quadraticRows)
    demandWithin(quadraticAt(row, x), row.lower, row.upper, () => `row ${quote(row.name)}`);
}

/** Multipliers speak of the gradient Qx + c, which is not that of a piecewise objective. */
export function demandSmooth(system: System): void {
  demand(!system.problem.piecewise, 'multipliers prove nothing of a piecewise objective');
}

/**
 * The first-order (Karush-Kuhn-Tucker) conditions: each nonzero multiplier points to a limit that x reaches. Gives the
 * multipliers of all forms.
 */
export function demandStationary(system: System, limits: Limits, x: Vector<Fraction>, y: Vector<Fraction>): Fraction[] {
  demandSmooth(system);
  const values = system.values(x);
  const multipliers = system.allMultipliers(gradientAt(system.problem, x), y);
  for (const [k, multiplier] of multipliers.entries()) {
    demand(
      isZero(multiplier) || isEqual(values[k], system.limitFor(limits, multiplier, k)),
      () => `${system.name(k)} has the multiplier ${brief(multiplier)}, but is not at the limit that this points to`,
    );
  }
  return multipliers;
}

/**
 * A feasible x is a local minimum if it is stationary, and Q is semidefinite on the directions that keep every equation
 * and every form with a nonzero multiplier. Along any other feasible direction the objective starts by rising.
 */
export function demandLocalMinimum(system: System, limits: Limits, x: Vector<Fraction>, y: Vector<Fraction>): void {
  const multipliers = demandStationary(system, limits, x, y);
  const isHeld = (k: number): boolean => !isZero(multipliers[k]) || isEqual(limits.lower[k], limits.upper[k]);
  const held = indicesWhere(multipliers.length, isHeld).map((k) => system.forms[k]);
  demand(
    isConvexWithin(system.problem.Q, [], held),
    'the objective curves the wrong way along the limits that have multipliers',
  );
}

/**
 * For a function that is a parabola along the ray, a number with the sign of f(x + td) − f(x) for all large t: the
 * second difference, or where that is zero, the first.
 */
function trendAlong(f: (point: Fraction[]) => Fraction, x: Vector<Fraction>, d: Vector<Fraction>): Fraction {
  const step = (point: Fraction[]): Fraction[] => point.map((value, j) => ar.add(value, d[j]));
  const start = Array.from(x);
  const [f0, f1, f2] = [start, step(start), step(step(start))].map(f);
  const firstDifference = ar.sub(f1, f0);
  const secondDifference = ar.sub(ar.sub(f2, f1), firstDifference);
  return isZero(secondDifference) ? firstDifference : secondDifference;
}

/**
 * From a feasible x, the points x + td are feasible for all large t, and the objective falls without end along them.
 * Even a piecewise objective is a parabola there, since a variable with breakpoints is bounded and so stays put.
 */
export function demandRay(system: System, x: Vector<Fraction>, d: Vector<Fraction>): void {
  for (const [k, rate] of system.values(d).entries()) {
    demand(
      isZero(rate) || !ar.isFinite(system[sideAhead(rate)][k]),
      () => `the ray runs into the limit of ${system.name(k)}`,
    );
  }
  for (const row of system.problem.quadraticRows) {
    const trend = trendAlong((point) => quadraticAt(row, point), x, d);
    demand(
      isZero(trend) || !ar.isFinite(row[sideAhead(trend)]),
      `the ray runs into the limit of row ${quote(row.name)}`,
    );
  }
  const trend = trendAlong((point) => objectiveAt(system.problem, point), x, d);
  demand(isNegative(trend), 'the objective does not improve without end along the ray');
}
