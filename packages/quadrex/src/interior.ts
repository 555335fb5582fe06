// Lines that settle what happens away from the boundary of the region. If f has a least value in the plane, that is
// reached on one line. If not, each part of the plane where f is very low holds an end of one line, and a part that no
// boundary enters is wholly feasible or wholly not.

import type { Conic } from './conic.ts';

export interface InteriorLines {
  /** A line that holds the stationary points of f, or where f is constant any line. */
  readonly through?: Conic;
  /** If there is just one stationary point, a second line that crosses the first there. */
  readonly centre?: Conic;
  /** A line along which f falls without end, one way or both. */
  readonly outward?: Conic;
}

type Direction = readonly [bigint, bigint];

const line = (x: bigint, y: bigint, one: bigint): Conic => ({ terms: [0n, 0n, 0n, x, y, one], denominator: 1n });
const lineAlong = ([dx, dy]: Direction): Conic => line(dy, -dx, 0n);
const determinantOf = ({ terms: [xx, xy, yy] }: Conic): bigint => 4n * xx * yy - xy * xy;

/** The direction conjugate to an axis along which f curves upward. Its curvature has the sign of the determinant. */
const conjugateDirection = ({ terms: [xx, xy, yy] }: Conic): Direction => (xx > 0n ? [-xy, 2n * xx] : [2n * yy, -xy]);

function negativeCurvature(f: Conic): Direction | undefined {
  const [xx, xy, yy] = f.terms;
  if (xx < 0n) return [1n, 0n];
  if (yy < 0n) return [0n, 1n];
  if (determinantOf(f) >= 0n) return undefined;
  if (xx > 0n || yy > 0n) return conjugateDirection(f);
  return [1n, xy > 0n ? -1n : 1n];
}

export function interiorLines(f: Conic): InteriorLines {
  const [xx, xy, yy, x, y] = f.terms;
  // Where ∂f/∂x = 0, and where ∂f/∂y = 0.
  const levelInX = line(2n * xx, xy, x);
  const levelInY = line(xy, 2n * yy, y);
  const downward = negativeCurvature(f);
  const outward = downward && lineAlong(downward);
  if (determinantOf(f) !== 0n) return { through: levelInX, centre: levelInY, outward };
  if (outward) return { outward };
  const isLinear = xx === 0n && yy === 0n;
  if (isLinear) return x || y ? { outward: lineAlong([x, y]) } : { through: line(0n, 1n, 0n) };
  // f is a trough, whose floor is either level or sloping.
  const floor = conjugateDirection(f);
  if (x * floor[0] + y * floor[1] !== 0n) return { outward: lineAlong(floor) };
  return { through: xx > 0n ? levelInX : levelInY };
}
