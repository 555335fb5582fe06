import { exact, float, toRows } from '@qp/core/internal';
import { readMatrix, readVector } from '@qp/io';
import { readHessian } from '@qp/io/internal';
import { errorOf } from '@qp/testing/conformance';
import { describe, expect, test } from 'vitest';
import { warningsOf } from './support.ts';

const NAMES = ['bonds', 'gold', 'real estate'];
const Q = [
  [2, 1, 0],
  [1, 4, 3],
  [0, 3, 8],
];
const C = [-1, -2, -3];
const ORDERS = ['012', '021', '102', '120', '201', '210'].map((digits) => [...digits].map(Number));

const csv = (rows) => rows.map((row) => row.join(',')).join('\n');
const matrixText = (rows, columns, isWritten = () => true) =>
  csv([
    ['', ...columns.map((j) => NAMES[j])],
    ...rows.map((i, k) => [NAMES[i], ...columns.map((j, l) => (isWritten(k, l) ? Q[i][j] : ''))]),
  ]);

describe.each([float, exact])('in $name arithmetic', (arithmetic) => {
  const numbers = (vector) => Array.from(vector, arithmetic.toNumber);
  const inOrder = (text) => toRows(arithmetic, readMatrix(text, { arithmetic, labels: [...NAMES] })).map(numbers);

  test('a matrix is matched by label, whatever the orders of its rows and of its columns', () => {
    for (const rows of ORDERS) for (const columns of ORDERS) expect(inOrder(matrixText(rows, columns))).toEqual(Q);
  });

  test.each(ORDERS)('so is either triangle, in the order %i %i %i', (...order) => {
    expect(inOrder(matrixText(order, order, (k, l) => l <= k))).toEqual(Q);
    expect(inOrder(matrixText(order, order, (k, l) => l >= k))).toEqual(Q);
  });

  test.each([
    'gold,-2\nreal estate,-3\nbonds,-1',
    'asset,cost\nGOLD,-2\nReal.Estate,-3\n" Bonds ",-1',
    'gold,real_estate,bonds\n-2,-3,-1',
    ',gold,real estate,bonds\ncost,-2,-3,-1',
    'Costs\ngold;real estate;bonds\nEUR;EUR;EUR\n-2;-3;-1',
    'gold "real estate" bonds\n-2 -3 -1',
    'cost,asset\n-2,gold\n-3,real estate\n-1,bonds',
    '-1,old\n-2,new\n-3,new',
    '-1\n-2\n-3',
    ',0\n0,-1\n1,-2\n2,-3',
    'V1,V2,V3\n-1,-2,-3',
    'The linear costs\n-1 -2 -3',
  ])('%j is the same vector', (text) =>
    expect(numbers(readVector(text, { arithmetic, labels: [...NAMES] }))).toEqual(C),
  );
});

test.each([
  ',a,b\nb,0,4\na,2,0',
  'a,b\n2,0\n0,4',
  'a,2,0\nb,0,4',
  ',a,b\n,2,0\n,0,4',
  '"","a","b"\n"1",2,0\n"2",0,4',
  ',V1,V2\na,2,0\nb,0,4',
  'Covariance matrix\na 2 0\nb 0 4',
])('%j gives its labels to the tables after it', (text) => {
  const labels = [];
  expect(toRows(float, readHessian(text, { labels })).join(';')).toBe('2,0;0,4');
  expect(labels).toEqual(['a', 'b']);
});

test('the labels of a matrix may stand to its right', () =>
  expect(toRows(float, readMatrix('gold,bonds,\n0,2,bonds\n4,0,gold')).join(';')).toBe('4,0;0,2'));

test('a numbering is matched where it can be, and gives way to names', () => {
  const labels = [];
  readMatrix(',0,1\n0,2,0\n1,0,4', { labels });
  expect([...readVector(',0\n1,20\n0,10', { labels })]).toEqual([10, 20]);
  expect([...readVector('a,1\nb,2', { labels })]).toEqual([1, 2]);
  expect([...readVector('b,4\na,3', { labels })]).toEqual([3, 4]);
});

test('labels that differ only in case are told apart', () =>
  expect([...readVector('X,2\nx,1', { labels: ['x', 'X'] })]).toEqual([1, 2]));

test('a matrix that is not square is matched on the side that has the labels', () => {
  const read = (text) => toRows(float, readMatrix(text, { labels: ['a', 'b'] })).join(';');
  expect(read(',b,a\nbudget,2,1')).toBe('1,2');
  expect(read(',p,q,r\nb,4,5,6\na,1,2,3')).toBe('1,2,3;4,5,6');
});

test.each([
  ['bonds,1\nglod,2\nreal estate,3', /line 2, column 1: the label "glod".*did you mean "gold"/],
  ['bonds,silver,real estate\n1,2,3', /line 1, column 7: the label "silver".*nothing here matches "gold"/],
  ['bonds,1\ngold,2\nGold,3', /line 3, column 1: the label "Gold" is used twice/],
  ['bonds,1\nreal estate,3', /no number is given for "gold"/],
  ['bonds,1\ngold,2\nreal estate,3\nTotal,6', /line 4, column 1: the label "Total" is not among/],
  [',0\n2,1\n0,2\n1,3', /the label "2" is not among/],
])('the labels of %j are refused', (text, message) =>
  expect(errorOf(() => readVector(text, { labels: [...NAMES] })).message).toMatch(message),
);

test.each([
  [',a,b\na,2,0\nc,0,4', /line 3, column 1: the label "c" is not among the labels of the columns/],
  [',a,b\nc,2,0\nd,0,4', /line 2, column 1: the label "c"/],
  [',a,b\na,2,0\na,0,4', /line 3, column 1: the label "a" is used twice/],
])('the rows and columns of %j do not make a Q', (text, message) =>
  expect(errorOf(() => readHessian(text, { labels: [] })).message).toMatch(message),
);

test.each([
  ['b,2\na,1', ['a', 'b'], /^line 1, column 1: .*another order.*"a", "b"$/],
  ['a,1\na,2', ['a', 'a'], /^line 2, column 1: the label "a" is used twice$/],
  ['A,1\nB,2', ['a', 'b'], /^$/],
])('reading %j after the labels %j warns with %s', (text, labels, message) =>
  expect(warningsOf((onWarning) => readVector(text, { labels, onWarning }))).toMatch(message),
);
