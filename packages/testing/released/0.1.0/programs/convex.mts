import assert from 'node:assert/strict';
import { exact, float, type Options, type ProblemInput, QpError, type Result, solveConvex } from '@qp/convex';
import { type OneBased, type QuadprogResult, solveQP } from '@qp/convex/quadprog';
import { assertAllClose, assertClose, assertRefused, FARTHEST, NEAREST } from './support.mjs';

const problem: ProblemInput = NEAREST;
for (const algorithm of ['interior-point', 'active-set'] as const) {
  const options: Options<number> = { arithmetic: float, algorithm };
  const result: Result<number> = solveConvex(problem, options);
  assert.equal(result.status, 'optimal');
  assertClose(result.objective, 0.8);
  assertAllClose(solveConvex(problem, { start: result }).x, [1.6, 0.2]);
}
assert.deepEqual(solveConvex(problem, { arithmetic: exact }).x?.map(exact.format), ['8/5', '1/5']);
assertRefused(() => solveConvex(FARTHEST), QpError, 'wrong-method');

// quadprog counts from 1, and minimises ½xᵀDx - dᵀx with Aᵀx ≥ b.
const _ = undefined;
const D: OneBased<OneBased<number>> = [_, [_, 2, 0], [_, 0, 2]];
const answer: QuadprogResult = solveQP(D, [_, 4, 2], [_, [_, -1], [_, -2]], [_, -2], 0);
assertAllClose(answer.solution.slice(1), [1.6, 0.2]);
assertAllClose(answer.unconstrained_solution.slice(1), [2, 1]);
assertAllClose([answer.value[1], answer.Lagrangian[1]], [-4.2, 0.8]);
assert.deepEqual([answer.iact[1], answer.message, Number.isInteger(answer.iterations[1])], [1, '', true]);
