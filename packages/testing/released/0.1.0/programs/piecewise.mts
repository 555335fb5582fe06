import assert from 'node:assert/strict';
import {
  exact,
  float,
  type Options,
  type PiecewiseInput,
  type ProblemInput,
  QpError,
  type Result,
  solvePiecewise,
  solvePiecewiseLocal,
} from '@qp/piecewise';
import { assertClose, assertRefused } from './support.mjs';

// f(x)·(5 - x) rises to 18 at the breakpoint x = 2, and then falls.
const segments = [
  { from: 0, to: 2, slope: 3, intercept: 0 },
  { from: 2, to: 6, slope: 0.5, intercept: 5 },
];
const right = { constant: 5, terms: [{ variable: 0, slope: -1 }] };
const piecewise: PiecewiseInput = { products: [{ left: { terms: [{ variable: 'x', segments }] }, right }] };
const problem: ProblemInput = { sense: 'maximize', names: ['x'], piecewise };
const options: Options<number> = { arithmetic: float };
const result: Result<number> = solvePiecewise(problem, options);
assert.equal(result.status, 'optimal');
assertClose(result.objective, 18);

const local = solvePiecewiseLocal(problem, { arithmetic: exact, trace: true });
assert.deepEqual([local.status, local.x?.map(exact.format), local.trace?.[0].kind], ['local', ['2'], 'breakpoint']);
const backwards = {
  terms: [
    {
      variable: 0,
      points: [
        [1, 0],
        [0, 1],
      ],
    },
  ],
};
assertRefused(() => solvePiecewise({ c: [0], piecewise: backwards }), QpError, 'invalid-input');
