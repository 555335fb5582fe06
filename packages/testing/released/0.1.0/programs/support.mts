// What the programs share. Objectives and bounds in floats are compared to the default gap, and never exactly.
import assert from 'node:assert/strict';

const TOLERANCE = 1e-6;

export function assertClose(actual: unknown, expected: number): void {
  const isClose =
    typeof actual === 'number' && Math.abs(actual - expected) <= TOLERANCE * Math.max(1, Math.abs(expected));
  assert.ok(isClose, `expected about ${expected}, but got ${actual}`);
}

export function assertAllClose(actual: ArrayLike<unknown> | undefined, expected: readonly number[]): void {
  assert.equal(actual?.length, expected.length);
  for (const [k, value] of expected.entries()) assertClose(actual[k], value);
}

/** Asserts that work throws an error of this class, with this code. */
export function assertRefused(
  work: () => unknown,
  kind: new (...args: never[]) => { code: string },
  code: string,
): void {
  assert.throws(work, (error) => error instanceof kind && error.code === code);
}

/** (x - 2)² + (y - 1)² with x + 2y ≤ 2 and x, y ≥ 0. Its minimum is 4/5, at (8/5, 1/5). */
export const NEAREST = {
  Q: [
    [2, 0],
    [0, 2],
  ],
  c: [-4, -2],
  constant: 5,
  A: [[1, 2]],
  b: [2],
  lower: 0,
};
export const NEAREST_MODEL = 'minimize (x - 2)^2 + (y - 1)^2\nsubject to\n  edge: x + 2y <= 2\n  x, y >= 0\n';

/** -x² - y² with x + 2y ≤ 3 and x, y ≥ 0. Its minimum is -9, at (3, 0). */
export const FARTHEST = {
  Q: [
    [-2, 0],
    [0, -2],
  ],
  A: [[1, 2]],
  b: [3],
  lower: 0,
};
export const FARTHEST_MODEL = 'minimize -x^2 - y^2 subject to x + 2y <= 3; x, y >= 0';

/** x + y on the unit disc. Its minimum is -√2. */
export const DISC = {
  c: [1, 1],
  quadraticRows: [
    {
      name: 'disc',
      Q: [
        [2, 0],
        [0, 2],
      ],
      upper: 1,
    },
  ],
};
