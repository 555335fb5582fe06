import { float, toRows } from '@qp/core/internal';
import { readMatrix, readVector, writeMatrixMarket } from '@qp/io';
import { errorOf } from '@qp/testing/conformance';
import { expect, test } from 'vitest';
import { sample, warningsOf } from './support.ts';

const rowsOf = (text) => toRows(float, readMatrix(text)).map((row) => row.join(' '));
const market = (kind, body) => `%%MatrixMarket matrix ${kind}\n${body}`;

test.each([
  sample('path.mtx'),
  sample('path.csv'),
  writeMatrixMarket(readMatrix(sample('path.csv'))),
  market('array real symmetric', '3 3\n2.5\n-1\n0\n\n2\n-1\n2\n'),
  market('COORDINATE Real Symmetric', '3 3 5\n1 1 2.5\n1 2 -1\n2 2 2\n2 3 -1\n3 3 2'),
  'Stiffness;;\na;b;c\n2,5;-1;0\n-1;2;-1\n0;-1;2\n;;\n',
  ',0,1,2\n0,2.5,-1,0\n1,-1,2,-1\n2,0,-1,2\n',
  '"","a","b","c"\n"a",2.5,−1,0\n"b",-1,2,-1\n"c",0,-1,2\n',
  'a,b,c,Remarks\n2.5,-1,0,checked\n-1,2,-1,new\n0,-1,2,checked',
  ',2Y,10Y,7203\n2Y,2.5,-1,0\n10Y,-1,2,-1\n7203,0,-1,2',
  '2.5,,\n-1,2,\n0,-1,2',
  '2.5\n-1 2\n0 -1 2',
  ';a;b;c;\na;2,5;;;old\nb;-1;2;;new\nc;0;-1;2;new',
  '2.5,-1,0\n,2,-1\n,,2',
  ',a,b,c\na,2.5,-1,0\nb,,2,-1\nc,,,2',
  '2,5\t-1\t0\n\t2\t-1\n\t\t2',
  '2.5 -1  0\n     2 -1\n        2',
  ',a,b,c\nC,0,-1,2\nA,2.5,-1,0\nB,-1,2,-1',
  'tenor,2Y,10Y,30Y\n10Y,-1,2,-1\n2Y,2.5,-1,0\n30Y,0,-1,2',
  ',north,south,east\nmill,2.5,-1,0\nshop,-1,2,-1\nfarm,0,-1,2',
  '# remark\n  2.5e0  -1  0\n -1 2 -1\n 0 -1 2',
  '2,5\t-1\t0\r\n-1\t2\t-1\r\n0\t-1\t2',
])('%j is the same matrix', (text) => expect(rowsOf(text)).toEqual(['2.5 -1 0', '-1 2 -1', '0 -1 2']));

test.each([
  ['2\n1,4', /^line 1, column 1: .*half of a symmetric matrix$/],
  ['2,\n1,4', /^$/],
])('the smallest triangle, %j, warns with %s', (text, message) => {
  expect(rowsOf(text)).toEqual(['2 1', '1 4']);
  expect(warningsOf((onWarning) => readMatrix(text, { onWarning }))).toMatch(message);
});

test('an array goes by columns, and a pattern has ones', () => {
  expect(rowsOf(market('array integer general', '2 2\n1\n2\n3\n4'))).toEqual(['1 3', '2 4']);
  expect(rowsOf(market('coordinate pattern skew-symmetric', '2 2 1\n2 1'))).toEqual(['0 -1', '1 0']);
});

test.each(['1.5\n-2\ninf', '1.5,-2,inf', 'load\n1,5\n-2\nInf', market('array real general', '3 1\n1.5\n-2\ninf')])(
  '%j is the same vector',
  (text) => expect([...readVector(text)]).toEqual([1.5, -2, Infinity]),
);

test.each([
  ['1,2\n3', /cells/],
  ['about 2.5,-1,0\n-1,2,-1', /"about 2.5"/],
  [',-1,0\n-1,2,-1', /empty/],
  ['1,2,3\n4,5\n6', /cells/],
  ['1 2 3\n4 5\n6', /cells/],
  ['1\n2,3\n4,5\n6,7,8,9', /line 3.*lower triangle needs 3/],
  ['1\n2,3\n4,,6', /line 3, column 3.*empty/],
  ['1,2,3,4\n,5,6,7\n1,,8,9\n,,,1', /line 3, column 1.*below the diagonal/],
  [',A,B\nB,2,\nA,1,2', /triangle must have its rows in the order/],
  ['1,,2\n3,4,5', /empty/],
  ['1,#N/A\n3,4', /#N\/A/],
  ['1,234\t5\n6\t7', /decimals or thousands/],
  ['1.234,5;1\n2;3', /thousands/],
  [market('coordinate real general', '2 2 2\n1 1 1'), /entries/],
  [market('coordinate real general', '2 2 1\n3 1 1'), /line 3/],
  [market('coordinate real symmetric', '2 2 2\n1 2 1\n2 1 1'), /one triangle/],
  [market('coordinate complex general', '1 1 0'), /complex/],
  [market('coordinate real general', '1000000000000 1 0'), /rows/],
])('%j is refused with the cause', (text, message) => expect(errorOf(() => readMatrix(text)).message).toMatch(message));

test.each(['"","x"\n"1",5\n"2",6', '"A",5\n"B",6', ',0\n0,5\n1,6'])(
  'the labels of %j are not digits of its values',
  (text) => expect([...readVector(text)]).toEqual([5, 6]),
);

test.each([
  ['id,c\n101,5\n102,7', /2 rows of 2/],
  ['c\n5\n""\n6', /empty/],
  ['name,c\nA,\nB,2\nC,3', /empty/],
  ['1\n########\n2', /########/],
  ['1\n#¡VALOR!\n2', /VALOR/],
])('the vector %j is refused', (text, message) => expect(errorOf(() => readVector(text)).message).toMatch(message));
