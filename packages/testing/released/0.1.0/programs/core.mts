import assert from 'node:assert/strict';
import {
  type Arithmetic,
  type Certificate,
  createProblem,
  type ErrorCode,
  exact,
  type Fraction,
  float,
  type Location,
  limits,
  type MatrixInput,
  type Method,
  type Multipliers,
  type Numeric,
  type Options,
  type PiecewiseInput,
  type Problem,
  type ProblemInput,
  type Progress,
  QpError,
  type QuadraticAnalysis,
  type Result,
  type SparseMatrix,
  type Status,
  type TraceRecord,
  toDecimal,
  type Vector,
  type VectorInput,
  variableNames,
} from '@qp/core';
import { analyzeQuadratic, solve } from '@qp/solve';
import { assertAllClose, assertClose, assertRefused, FARTHEST, NEAREST } from './support.mjs';

// Every way of writing a number and a matrix.
const third: Fraction = exact.from('1/3');
const numbers: Numeric[] = [0.1, 2n, '1e-3', third];
assert.deepEqual(
  numbers.map((value) => exact.format(exact.from(value))),
  ['1/10', '2', '1/1000', '1/3'],
);
assert.equal(toDecimal(third, 4), '0.3333');

const matrices: MatrixInput[] = [
  [
    [2, 1],
    [1, 0],
  ],
  {
    rows: 2,
    columns: 2,
    entries: [
      [0, 0, 1],
      [0, 0, 1],
      [0, 1, 1],
      [1, 0, 1],
    ],
  },
  { rows: 2, columns: 2, columnStarts: [0, 2, 3], rowIndices: [0, 1, 0], values: [2, 1, 1] },
];
const c: VectorInput = Float64Array.of(1, -1);
for (const Q of matrices) {
  const problem: Problem<number> = createProblem({ Q, c });
  const stored: SparseMatrix<number> = problem.Q;
  assert.deepEqual(
    [[...stored.columnStarts], [...stored.rowIndices], [...stored.values]],
    [
      [0, 2, 3],
      [0, 1, 0],
      [2, 1, 1],
    ],
  );
  assert.deepEqual(
    [variableNames(problem), [...problem.lower]],
    [
      ['x1', 'x2'],
      [-Infinity, -Infinity],
    ],
  );
}

// Every operation of both arithmetics.
function calculate<T>(ar: Arithmetic<T>): void {
  const [two, five] = [ar.from(2), ar.from(5)];
  const values = [
    ar.add(two, five),
    ar.sub(two, five),
    ar.mul(two, five),
    ar.div(five, two),
    ar.abs(ar.neg(two)),
    ar.zero,
  ];
  assert.deepEqual(values.map(ar.toNumber), [7, -3, 10, 2.5, 2, 0]);
  assert.deepEqual([ar.compare(two, five), ar.sign(two), ar.isFinite(ar.infinity)], [-1, 1, false]);
  assert.deepEqual([ar.format(five), ar.toFraction(ar.div(two, five)).toFraction()], ['5', '2/5']);

  const x: Vector<T> = ar.vector(2, ar.one);
  ar.scale(two, x);
  ar.axpy(five, ar.vector(2, ar.one), x);
  assert.equal(ar.toNumber(ar.dot(x, x)), 98);
  const { A } = createProblem(NEAREST, ar).rows;
  assert.deepEqual(Array.from(ar.multiply(A, x), ar.toNumber), [21]);
  assert.deepEqual(Array.from(ar.multiplyTransposed(A, x.slice(1)), ar.toNumber), [7, 14]);
}
calculate(float);
calculate(exact);
assert.deepEqual([float.name, exact.name, exact.tolerance], ['float', 'exact', 0]);

// A result and its parts.
const method: Method = 'convex';
const reports: Progress<number>[] = [];
const options: Options<number> = {
  method,
  gap: 1e-7,
  timeLimit: 600,
  start: [0, 0],
  onProgress: (report) => void reports.push(report),
};
const result: Result<number> = solve(NEAREST, options);
const status: Status = result.status;
const multipliers: Multipliers<number> | undefined = result.multipliers;
const certificate: Certificate | undefined = result.certificate;
assert.deepEqual(
  [status, result.method, certificate?.format, certificate?.claim],
  ['optimal', method, 'qp-certificate', 'optimal'],
);
assertClose(result.bound, 0.8);
assertAllClose(multipliers?.rows, [-0.8]);
assertAllClose(multipliers?.bounds, [0, 0]);
assert.ok(reports.every((report) => report.method === method && report.seconds >= 0));

const trace: readonly TraceRecord<Fraction>[] =
  solve(FARTHEST, { arithmetic: exact, method: 'sasir', trace: true }).trace ?? [];
assert.equal(trace[0].kind, 'vertex');
const analysis: QuadraticAnalysis<number> = analyzeQuadratic({ Q: NEAREST.Q, c: NEAREST.c });
assertAllClose(analysis.origin, [2, 1]);

// The other parts of a problem.
const piecewise: PiecewiseInput = {
  terms: [
    {
      variable: 'x',
      points: [
        [1, 0],
        [3, 4],
      ],
    },
  ],
};
const input: ProblemInput = {
  sense: 'maximize',
  names: ['x', 'y'],
  Aeq: [[1, -1]],
  beq: [0],
  rows: { A: [[1, 1]], lower: [null], upper: 5, names: ['room'] },
  piecewise,
};
const problem = createProblem(input, exact);
assert.deepEqual([problem.rows.names, exact.format(problem.upper[0])], [['r1', 'room'], '3']);
assertClose(solve(input).objective, 3);

// Errors and limits.
const code: ErrorCode = 'syntax';
const location: Location = { file: 'model.qp', line: 2, column: 3 };
const error = new QpError(code, 'a message', { location });
assert.deepEqual([error instanceof Error, error.name, error.code, error.location], [true, 'QpError', code, location]);
assertRefused(
  () =>
    createProblem({
      Q: [
        [1, 2],
        [0, 1],
      ],
    }),
  QpError,
  'not-symmetric',
);
assertRefused(() => createProblem({ c: [1], lower: [0, 0] }), QpError, 'wrong-length');
assertRefused(() => createProblem({ c: [Number.NaN] }), QpError, 'invalid-number');
assertRefused(
  () => createProblem({ Q: { rows: 1, columns: limits.dimension + 1, entries: [] } }),
  QpError,
  'too-large',
);
const { digits, exponent, nesting, terms, bytes, memory } = limits;
assert.ok(digits >= 1e5 && exponent >= 5000 && nesting >= 200 && terms >= 5e6 && bytes >= 4e8 && memory >= 4e9);
