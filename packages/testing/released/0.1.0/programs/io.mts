import assert from 'node:assert/strict';
import {
  exact,
  type Format,
  type FormatOptions,
  float,
  formatResult,
  formatTrace,
  type Problem,
  QpError,
  type ReadOptions,
  type ReadProblemOptions,
  readMatrix,
  readProblem,
  readVector,
  resultToJson,
  type WritableFormat,
  writeMatrixMarket,
  writeProblem,
} from '@qp/io';
import { readProblemFile, writeProblemFile } from '@qp/io/node';
import { solve } from '@qp/solve';
import { assertClose, FARTHEST_MODEL, NEAREST_MODEL } from './support.mjs';

const problem: Problem<number> = readProblem(new TextEncoder().encode(NEAREST_MODEL));
assert.deepEqual(
  [problem.names, [...problem.c], problem.constant, problem.rows.names],
  [['x', 'y'], [-4, -2], 5, ['edge']],
);

const writable: WritableFormat[] = ['qp', 'lp', 'mps', 'json'];
for (const name of writable) {
  const format: Format = name;
  const options: ReadProblemOptions<number> = { format, arithmetic: float };
  assertClose(solve(readProblem(writeProblem(problem, name), options)).objective, 0.8);
  writeProblemFile(`io.${name}.gz`, problem);
  assertClose(solve(readProblemFile(`io.${name}.gz`)).objective, 0.8);
}

const warnings: string[] = [];
const thirds = readProblem('minimize x^2 + x/3', { arithmetic: exact });
writeProblemFile('io.txt', thirds, { format: 'lp', onWarning: (message) => warnings.push(message) });
assert.ok(warnings.length > 0, 'LP cannot hold 1/3');
assertClose(readProblemFile('io.txt', { format: 'lp' }).c[0], 1 / 3);
assert.throws(
  () => readProblem('minimize x\nsubject to x +* 1', { file: 'bad.qp' }),
  (error) => error instanceof QpError && error.code === 'syntax' && error.location?.line === 2,
);

// Tables.
const labels: string[] = [];
const options: ReadOptions<number> = { file: 'Q.csv' };
const Q = readMatrix(',a,b\na,2,-1\nb,-1,2\n', { ...options, labels });
assert.deepEqual(
  [labels, [...Q.values], [...readVector('a,1\nb,inf\n', { labels })]],
  [
    ['a', 'b'],
    [2, -1, -1, 2],
    [1, Infinity],
  ],
);
assert.deepEqual(Array.from(readMatrix(writeMatrixMarket(Q), { arithmetic: exact }).values, exact.format), [
  '2',
  '-1',
  '-1',
  '2',
]);

// Results.
const result = solve(thirds, { arithmetic: exact });
const display: FormatOptions = { digits: 5 };
assert.match(formatResult(thirds, result, display), /optimal[\s\S]*-0\.16667/);
const json = JSON.parse(JSON.stringify(resultToJson(thirds, result, display)));
assert.deepEqual([json.version, json.status, json.exact.x, json.decimal.x], [1, 'optimal', ['-1/6'], ['-0.16667']]);
const concave = readProblem(FARTHEST_MODEL, { arithmetic: exact });
const { trace = [] } = solve(concave, { arithmetic: exact, method: 'sasir', trace: true });
assert.match(formatTrace(concave, trace).join('\n'), /-9/);
