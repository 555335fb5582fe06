import assert from 'node:assert/strict';
import {
  exact,
  float,
  type Options,
  type ProblemInput,
  QpError,
  type Result,
  Simplex,
  solveSimplex,
} from '@qp/simplex';
import { assertAllClose, assertRefused, NEAREST } from './support.mjs';

const problem: ProblemInput = { c: [-1, -2], A: [[1, 1]], b: [4], lower: 0, upper: 3 };
const options: Options<number> = { arithmetic: float };
const result: Result<number> = solveSimplex(problem, options);
assertAllClose(result.x, [1, 3]);
assert.equal(solveSimplex(problem, { arithmetic: exact }).objective?.toFraction(), '-7');

const simplex = new Simplex(problem, options);
assertAllClose(simplex.setCost([-2, -1]).solve().x, [3, 1]);
assertAllClose(simplex.setBounds(0, [2, 1]).solve().x, [2, 1]);
const impossible = simplex.setRowLimits(4, null).solve();
assert.ok(impossible.status === 'infeasible');
assert.deepEqual(impossible.conflict.rows, ['r1']);

const endless = solveSimplex({ c: [-1], lower: 0 });
assert.ok(endless.status === 'unbounded' && endless.ray && endless.ray[0] > 0);
assertRefused(() => solveSimplex(NEAREST), QpError, 'wrong-method');
