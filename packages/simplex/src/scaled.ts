import {
  convertProblem,
  float,
  floats,
  largestMagnitude,
  type Outcome,
  type Problem,
  type Vector,
} from '@qp/core/internal';
import {
  geometricScaling,
  nearestPowerOfTwo,
  over,
  type Scaling,
  scaleMatrix,
  scalePolyhedron,
  times,
} from '@qp/linalg-rational/internal';

/** A problem in the units that suit floats, and the way back. All factors are powers of two, so nothing is rounded. */
export interface Scaled<T> {
  readonly problem: Problem<T>;
  toScaled(x: Vector<T>): Vector<T>;
  point(x: Vector<T>): Vector<T>;
  /** Like `point`, when that is not linear. */
  direction?(d: Vector<T>): Vector<T>;
  multipliers(y: Vector<T>): Vector<T>;
}

export function unscaled<T>(problem: Problem<T>): Scaled<T> {
  const same = (x: Vector<T>): Vector<T> => x;
  return { problem, toScaled: same, point: same, multipliers: same };
}

/** Applies a scaling, and brings the objective's largest coefficient near 1. The scaled problem has no constant. */
export function applyScaling(
  problem: Problem<number>,
  scaling: Scaling,
): Scaled<number> & { readonly objectiveFactor: number } {
  const { rows, columns } = scaling;
  const Q = scaleMatrix(problem.Q, columns, columns);
  const c = times(problem.c, columns);
  const factor = 1 / nearestPowerOfTwo(Math.max(largestMagnitude(c), largestMagnitude(Q.values)));
  float.scale(factor, Q.values);
  float.scale(factor, c);
  return {
    problem: { ...problem, ...scalePolyhedron(problem, scaling), Q, c, constant: 0 },
    objectiveFactor: factor,
    toScaled: (x) => over(x, columns),
    point: (x) => times(x, columns),
    multipliers: (y) => rows.map((scale, i) => (y[i] * scale) / factor),
  };
}

/** Exact arithmetic has no need of scaling. */
export function scaled<T>(problem: Problem<T>): Scaled<T> {
  if (problem.arithmetic.name === 'exact') return unscaled(problem);
  const floating = problem as unknown as Problem<number>;
  return applyScaling(floating, geometricScaling(floating)) as unknown as Scaled<T>;
}

/** The float problem whose answer an exact solve starts from, unless its numbers overflow floats. */
export function floatTwin<T>(problem: Problem<T>): Problem<number> | undefined {
  const twin = convertProblem(problem, float);
  const parts = [twin.Q.values, twin.c, twin.rows.A.values];
  const limitsFit = [twin, twin.rows].every(
    ({ lower, upper }) => !floats(lower).includes(Infinity) && !floats(upper).includes(-Infinity),
  );
  return limitsFit && parts.every((part) => largestMagnitude(part) < 1e150) ? twin : undefined;
}

export function unscaleOutcome<T>(units: Scaled<T>, outcome: Outcome<T>): Outcome<T> {
  return {
    ...outcome,
    ...('x' in outcome && outcome.x && { x: units.point(outcome.x) }),
    ...('ray' in outcome && { ray: (units.direction ?? units.point)(outcome.ray) }),
    ...('y' in outcome && outcome.y && { y: units.multipliers(outcome.y) }),
  };
}
