import assert from 'node:assert/strict';
import {
  type Answer,
  analyzeQuadratic,
  exact,
  float,
  type Options,
  type ProblemInput,
  QpError,
  type QuadraticAnalysis,
  RealAlgebraic,
  type Result,
  solveQuadrex,
} from '@qp/quadrex';
import { assertAllClose, assertClose, assertRefused, DISC } from './support.mjs';

const problem: ProblemInput = DISC;
const options: Options<number> = { arithmetic: float };
const result: Result<Answer<number>> = solveQuadrex(problem, options);
assert.equal(result.status, 'optimal');
assertClose(result.objective, -Math.SQRT2);

const { objective } = solveQuadrex(problem, { arithmetic: exact });
assert.ok(objective instanceof RealAlgebraic);
assert.deepEqual([`${objective}`, objective.toDecimal(10)], ['-√2', '-1.4142135624']);

// On xy ≥ 1, x comes as near to 0 as one likes.
const unattained = solveQuadrex({
  c: [1, 0],
  lower: 0,
  quadraticRows: [
    {
      Q: [
        [0, 1],
        [1, 0],
      ],
      lower: 1,
    },
  ],
});
assert.equal(unattained.status, 'unattained');
assertClose(unattained.bound, 0);

const analysis: QuadraticAnalysis<number> = analyzeQuadratic({
  Q: [
    [2, 0],
    [0, -2],
  ],
  c: [-2, 4],
});
assert.equal(analysis.stationary, 'saddle');
assertAllClose([...analysis.origin, analysis.constant], [1, 2, 3]);
assertRefused(() => solveQuadrex({ c: [1, 1, 1] }), QpError, 'wrong-method');
