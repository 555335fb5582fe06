// Runs the `qp` command, whose file is the first argument, and prints each command line that it has checked.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { assertAllClose, assertClose, FARTHEST_MODEL, NEAREST_MODEL } from './support.mjs';

/** Gives the standard output of a command line, which must end with this exit status. */
function qp(line: string, exitStatus = 0, input = ''): string {
  const { status, stdout, stderr } = spawnSync(process.execPath, [process.argv[2], ...line.split(' ')], {
    input,
    encoding: 'utf8',
  });
  assert.equal(status, exitStatus, `qp ${line}\n${stderr}`);
  console.log(line);
  return stdout;
}
const json = (line: string, exitStatus = 0, input = '') => JSON.parse(qp(`${line} --json`, exitStatus, input));

const FILES = {
  'nearest.qp': NEAREST_MODEL,
  'farthest.qp': FARTHEST_MODEL,
  'Q.mtx': '%%MatrixMarket matrix coordinate real symmetric\n2 2 3\n1 1 2\n2 1 -1\n2 2 2\n',
  'c.csv': 'load\n-3\n6\n',
  'upper.txt': '1 inf\n',
};
for (const [name, text] of Object.entries(FILES)) writeFileSync(name, text);
/** Its minimum is -33/4, at (1/2, -2). */
const TABLES = 'Q.mtx --c c.csv --lower -2 --upper upper.txt';
/** x² - 4x with x in [0, 1]. */
const QPLIB = 'one\nQCB\nminimize\n1\n1\n1 1 2\n-4\n0\n0\n1e30\n0\n0\n1\n0\n0\n0\n0\n0\n0\n0\n';

// Help and version.
for (const flag of ['-V', '--version']) assert.match(qp(flag), /^\d+\.\d+\.\d+/);
for (const line of ['-h', '--help', 'help']) assert.match(qp(line), /^Usage: qp /);
for (const command of ['solve', 'verify', 'convert', 'inspect', 'papers'])
  for (const flag of ['-h', '--help']) assert.ok(qp(`${command} ${flag}`).startsWith(`Usage: qp ${command} `));

// solve
const nearest = json('solve nearest.qp --exact --digits 3 --certificate nearest.proof --plot nearest.svg');
assert.deepEqual(
  [nearest.version, nearest.status, nearest.method, nearest.names],
  [1, 'optimal', 'convex', ['x', 'y']],
);
assert.deepEqual([nearest.exact.x, nearest.decimal.objective], [['8/5', '1/5'], '0.800']);
assertAllClose([nearest.objective, nearest.bound, ...nearest.multipliers.rows], [0.8, 0.8, -0.8]);
assert.ok(nearest.seconds >= 0 && Array.isArray(nearest.warnings) && typeof nearest.work === 'object');
assert.match(readFileSync('nearest.svg', 'utf8'), /^<svg/);
assert.match(qp('solve farthest.qp --exact --method sasir --rule smallest-index --trace'), /-9[\s\S]*status +local/);

const PWL = 'minimize pwl(x, (0, 1), (1, -1), (2, 3))';
const solves: [line: string, status: string, optimum: number, input?: string][] = [
  ['- --method simplex --format qp', 'optimal', 2, 'maximize x + y subject to x + 2y <= 2; x, y >= 0'],
  ['nearest.qp --method convex --algorithm interior-point', 'optimal', 0.8],
  ['nearest.qp --algorithm active-set', 'optimal', 0.8],
  ['nearest.qp --method quadrex', 'optimal', 0.8],
  ['farthest.qp --method global --gap 1e-7 --threads 2 --time-limit 600', 'optimal', -9],
  ['farthest.qp --method sasir --rule best-improvement', 'local', -9],
  ['- --method local', 'local', -4, 'minimize -x^2 subject to 1 <= x <= 2'],
  ['- --method piecewise', 'optimal', -1, PWL],
  ['- --method piecewise-local', 'local', -1, PWL],
  ['- --format qplib', 'optimal', -3, QPLIB],
  [`${TABLES} --method mmatrix --first-support multilevel`, 'optimal', -8.25],
  [`${TABLES} --first-support hassaini-bibi`, 'optimal', -8.25],
  ['Q.mtx --c c.csv --first-support luk-pagano', 'optimal', -2.25],
];
for (const [line, status, optimum, input] of solves) {
  const result = json(`solve ${line}`, 0, input);
  assert.equal(result.status, status, line);
  assertClose(result.objective, optimum);
}
assert.equal(json('solve -', 3, 'minimize x*y').status, 'unbounded');
assert.deepEqual(json('solve -', 3, 'minimize x subject to a: x >= 1; b: x <= 0').conflict.rows, ['a', 'b']);
assert.equal(json('solve farthest.qp --time-limit 0', 4).status, 'limit');
assert.equal(qp('solve missing.qp', 2), '');

// verify
assert.equal(json('verify nearest.qp nearest.proof --format qp').proved, 'optimal');
assert.equal(json('verify farthest.qp nearest.proof', 1).valid, false);
qp(`solve ${TABLES} --exact --certificate tables.proof`);
assert.match(qp(`verify ${TABLES} tables.proof`), /^verified/);

// convert
for (const format of ['qp', 'lp', 'mps', 'json']) {
  const text = qp(`convert nearest.qp - --format qp --to ${format}`);
  assertClose(json(`solve - --format ${format}`, 0, text).objective, 0.8);
}
qp(`convert ${TABLES} tables.mps.gz`);
assertAllClose(json('solve tables.mps.gz').x, [0.5, -2]);

// inspect
assert.match(qp('inspect farthest.qp --format qp'), /concave[\s\S]*global/);
const { variables, method } = json(`inspect ${TABLES} --exact`);
assert.deepEqual([variables.boxed, variables.oneSided, method], [1, 1, 'mmatrix']);

// papers
const { unchanged, papers } = json('papers quadrex');
assert.deepEqual([unchanged, papers.length], [true, 1]);
