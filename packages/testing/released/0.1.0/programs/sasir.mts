import assert from 'node:assert/strict';
import { exact, float, type Options, type ProblemInput, QpError, type Result, solveSasir } from '@qp/sasir';
import { assertClose, assertRefused, FARTHEST, NEAREST } from './support.mjs';

const problem: ProblemInput = FARTHEST;
for (const rule of ['smallest-index', 'best-improvement'] as const) {
  const options: Options<number> = { arithmetic: float, rule };
  const result: Result<number> = solveSasir(problem, options);
  assert.equal(result.status, 'local');
  assertClose(result.objective, -9);
}
// The walk begins at (0, 3/2), where y is basic.
const { x, trace } = solveSasir(problem, { arithmetic: exact, basis: [1], trace: true });
const first = trace?.[0];
assert.ok(first?.kind === 'vertex');
assert.deepEqual([first.objective.toFraction(), x?.map(exact.format)], ['-9/4', ['3', '0']]);
assertRefused(() => solveSasir(NEAREST), QpError, 'wrong-method');
