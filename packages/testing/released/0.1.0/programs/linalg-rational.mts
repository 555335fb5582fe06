import assert from 'node:assert/strict';
import {
  exact,
  type Fraction,
  factorLdl,
  factorLu,
  factorSparseLdl,
  float,
  type Inertia,
  type Ldl,
  type Lu,
  nullSpace,
  QpError,
  RealAlgebraic,
  rank,
  type SparseLdl,
  solveLinear,
} from '@qp/linalg-rational';
import { assertAllClose, assertClose, assertRefused } from './support.mjs';

const [A, SINGULAR] = [
  [
    [1, 2],
    [2, 1],
  ],
  [
    [1, 2],
    [2, 4],
  ],
];
assert.deepEqual(solveLinear(A, [1, 0], exact)?.map(exact.format), ['-1/3', '2/3']);
assert.deepEqual([rank(A, float), rank(SINGULAR, exact), solveLinear(SINGULAR, [1, 0])], [2, 1, undefined]);
const [kernel, ...others] = nullSpace(SINGULAR, exact);
assert.deepEqual([exact.format(exact.div(kernel[0], kernel[1])), others], ['-2', []]);

const lu: Lu<Fraction> | undefined = factorLu(
  [
    [1, 2],
    [0, 1],
  ],
  exact,
);
assert.ok(lu);
assert.deepEqual(
  [lu.solve([3, 1]).map(exact.format), lu.solveTransposed([1, 3]).map(exact.format)],
  [
    ['1', '1'],
    ['1', '1'],
  ],
);
assert.deepEqual([lu.replaceColumn(1, [2, 0]), lu.replaceColumn(1, [0, 4])], [false, true]);
assert.deepEqual(lu.solve([3, 1]).map(exact.format), ['3', '1/4']);
assertRefused(() => factorLu([[1, 2]]), QpError, 'wrong-length');

const { order, L, D, inertia, negativeDirection }: Ldl<number> = factorLdl(A);
const mixed: Inertia = { positive: 1, negative: 1, zero: 0 };
const form = (M: number[][], u: number[], v: number[]): number =>
  M.reduce((sum, row, i) => sum + u[i] * (row[0] * v[0] + row[1] * v[1]), 0);
assert.deepEqual(inertia, mixed);
for (const i of [0, 1]) for (const j of [0, 1]) assertClose(form(D, L[i], L[j]), A[order[i]][order[j]]);
assert.ok(negativeDirection && form(A, negativeDirection, negativeDirection) < 0);

const sparse: SparseLdl = factorSparseLdl([
  [2, 1],
  [1, -1],
]);
assert.deepEqual(sparse.inertia, mixed);
assertAllClose(sparse.solve([3, 0]), [1, 1]);
assertAllClose(
  sparse
    .refactor([
      [2, 1],
      [1, 2],
    ])
    .solve([3, 0]),
  [2, -1],
);

// The roots of x² - 2.
const [below, root] = RealAlgebraic.roots([-2, 0, 1]);
assert.deepEqual([below.sign(), root.compare('3/2'), root.rational, root.toDecimal(5)], [-1, -1, undefined, '1.41421']);
assert.deepEqual([root.toString(), root.toFraction(), root.toJSON()], ['√2', '√2', '√2']);
assert.equal(new RealAlgebraic(root.polynomial, root.index).compare(root), 0);
assert.equal(RealAlgebraic.from('1/3').rational?.toFraction(), '1/3');
assertClose(root.valueOf(), Math.SQRT2);
