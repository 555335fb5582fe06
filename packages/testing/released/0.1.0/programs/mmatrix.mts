import assert from 'node:assert/strict';
import { exact, float, type Options, type ProblemInput, QpError, type Result, solveMMatrix } from '@qp/mmatrix';
import { assertAllClose, assertRefused, NEAREST } from './support.mjs';

const problem: ProblemInput = {
  Q: [
    [2, -1, 0],
    [-1, 2, -1],
    [0, -1, 2],
  ],
  c: [-2, 4, -4],
  lower: 0,
};
for (const firstSupport of ['multilevel', 'hassaini-bibi', 'luk-pagano'] as const) {
  const options: Options<number> = { arithmetic: float, firstSupport };
  const result: Result<number> = solveMMatrix(problem, options);
  assert.equal(result.status, 'optimal');
  assertAllClose(result.x, [1, 0, 2]);
}
const { objective, trace } = solveMMatrix(problem, { arithmetic: exact, trace: true });
assert.deepEqual([objective?.toFraction(), trace?.[0].kind], ['-5', 'support']);
assertRefused(() => solveMMatrix(NEAREST), QpError, 'wrong-method');
