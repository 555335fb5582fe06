import assert from 'node:assert/strict';
import {
  type Answer,
  type Arithmetic,
  type AsyncOptions,
  analyzeQuadratic,
  type Certificate,
  createProblem,
  exact,
  type Fraction,
  float,
  type Input,
  type Inspection,
  inspect,
  type MatrixInput,
  type Method,
  type Options,
  type Problem,
  type ProblemInput,
  type Progress,
  QpError,
  RealAlgebraic,
  type Result,
  runJob,
  type SearchJob,
  type Status,
  solve,
  solveAsync,
  type TraceRecord,
  toDecimal,
} from '@qp/solve';
import { assertAllClose, assertClose, assertRefused, DISC, FARTHEST, NEAREST, NEAREST_MODEL } from './support.mjs';

// Each kind of problem finds its method.
const routes: [Input, Method, number][] = [
  ['maximize x + y subject to x + 2y <= 2; x, y >= 0', 'simplex', 2],
  [NEAREST_MODEL, 'convex', 0.8],
  [
    {
      Q: [
        [2, -1],
        [-1, 2],
      ],
      c: [-3, 6],
      lower: 0,
    },
    'mmatrix',
    -2.25,
  ],
  [DISC, 'quadrex', -Math.SQRT2],
  [FARTHEST, 'global', -9],
  ['minimize pwl(x, (0, 1), (1, -1), (2, 3))', 'piecewise', -1],
];
for (const [input, method, optimum] of routes) {
  const options: Options<number> = { arithmetic: float };
  const result: Result<number> = solve(input, options);
  const status: Status = result.status;
  assert.deepEqual([status, result.method, inspect(input).method], ['optimal', method, method]);
  assertAllClose([result.objective, result.bound], [optimum, optimum]);
}

const { sense, variables, rows, nonzeros, curvature, blocks, piecewiseProducts, ranges }: Inspection = inspect(NEAREST);
assert.deepEqual([sense, curvature, blocks, piecewiseProducts], ['minimize', 'convex', 2, 0]);
assert.deepEqual(
  [variables.count, variables.oneSided, rows.count, nonzeros.Q, nonzeros.A, ranges.c],
  [2, 2, 1, 2, 2, [2, 4]],
);

// Exact answers.
const arithmetic: Arithmetic<Fraction> = exact;
const problem: Problem<Fraction> = createProblem(FARTHEST, arithmetic);
const walk = solve(problem, { arithmetic, method: 'sasir', trace: true });
const trace: readonly TraceRecord<Answer<Fraction>>[] = walk.trace ?? [];
const certificate: Certificate | undefined = walk.certificate;
assert.deepEqual([walk.objective?.toFraction(), trace[0].kind, certificate?.claim], ['-9', 'vertex', 'local']);
assert.ok(solve(DISC, { arithmetic }).objective instanceof RealAlgebraic);
assert.equal(toDecimal('2/3', 3), '0.667');
assert.equal(analyzeQuadratic({ Q: FARTHEST.Q }).stationary, 'maximum');
assertRefused(() => solve('minimize x^3'), QpError, 'unsupported');

// A search that is long enough to be shared out gives the optimum that one thread finds.
let seed = 1;
const random = (): number => {
  seed = (seed * 48271) % 2147483647;
  return (seed % 19) - 9;
};
const SIZE = 30;
const table = (count: number): number[][] => Array.from({ length: count }, () => Array.from({ length: SIZE }, random));
const half = table(SIZE);
const Q: MatrixInput = half.map((row, i) => row.map((value, j) => value + half[j][i]));
const hard: ProblemInput = { Q, A: table(10), b: new Array(10).fill(5), lower: -1, upper: 1 };
const reports: Progress<number>[] = [];
const runner = async (job: SearchJob): Promise<SearchJob> => runJob(structuredClone(job));
const shared: AsyncOptions<number> = { runners: [runner], onProgress: (report) => void reports.push(report) };
const found = await solveAsync(hard, shared);
assert.equal(found.status, 'optimal');
assertClose(found.objective, solve(hard).objective ?? Number.NaN);
assert.ok(reports.every(({ method }) => method === 'global'));
assert.equal((await solveAsync(hard, { signal: AbortSignal.abort() })).status, 'limit');
