import { createProblem } from '@qp/core';
import { exact, readMatrix, readProblem } from '@qp/io';
import { errorOf } from '@qp/testing/conformance';
import { expect, test } from 'vitest';
import { sample } from './support.ts';

const HUGE = 19_000_000;
const empty = (rows, columns) => ({ rows, columns, entries: [] });
const refusal = { code: 'too-large', message: expect.stringMatching(/would need about [\d.]+ GB/) };

test.each([
  { Q: empty(HUGE, HUGE) },
  { A: empty(1, HUGE), b: [1] },
  { Aeq: empty(1, HUGE), beq: [1] },
  { rows: { A: empty(1, HUGE) } },
  { c: [1, 2], rows: { A: empty(HUGE, 2), upper: 1 } },
  { c: [1], rows: { A: { rows: HUGE, columns: 1, columnStarts: [0, 0], rowIndices: [], values: [] } } },
])('%j declares more than fits, as an object and as JSON', (input) => {
  expect(errorOf(() => createProblem(input))).toMatchObject(refusal);
  expect(errorOf(() => readProblem(JSON.stringify(input), { arithmetic: exact }))).toMatchObject(refusal);
});

test('a long comment does not let a QPLIB file declare more than fits', () => {
  const text = `${sample('blend.qplib').replace('3 # constraints', String(HUGE))}# ${'-'.repeat(200_000)}`;
  expect(errorOf(() => readProblem(text, { format: 'qplib' }))).toMatchObject(refusal);
});

test('a large problem that gives its values is taken', () => {
  const n = 4_500_000;
  expect(createProblem({ Q: empty(n, n), c: new Float64Array(n) }).lower).toHaveLength(n);
});

test.each([
  ['CSV', () => `${'1,'.repeat(4499)}1\n`.repeat(4500)],
  ['Matrix Market', () => `%%MatrixMarket matrix array real symmetric\n4500 4500\n${'1\n'.repeat((4500 * 4501) / 2)}`],
])('a dense matrix in %s that would not fit as fractions is refused with an estimate', (_, text) =>
  expect(errorOf(() => readMatrix(text(), { arithmetic: exact }))).toMatchObject(refusal),
);

test('a table takes memory for its nonzero entries only', () => {
  const n = 300;
  const rows = Array.from({ length: n }, (_, i) => Array.from({ length: n }, (_, j) => (i === j ? '2.5' : '0.0')));
  const { values } = readMatrix(rows.join('\n'));
  expect([...values]).toEqual(new Array(n).fill(2.5));
  expect(values.buffer.byteLength).toBe(8 * n);
});
