import { readProblem } from '@qp/io';
import { analyzeQuadratic, exact, solveQuadrex } from '@qp/quadrex';
import { caseText, solvesCases } from '@qp/testing/conformance';
import { expect, test } from 'vitest';

const read = (text) => readProblem(text, { format: 'qp', arithmetic: exact });
const solve = (text) => solveQuadrex(read(text), { arithmetic: exact });
const spelled = (value) =>
  Array.isArray(value) ? `(${value.map(spelled).join(', ')})` : (value.toFraction?.() ?? `${value}`);

solvesCases(solveQuadrex, /^plane-/);

test.each([
  ['-3x^2 - 2y^2 + 4', 'maximum', '(0, 0)', 4],
  ['x^2 + 2y^2 - 6x + 4y + 1', 'minimum', '(3, -1)', -10],
  ['-6x^2 - 9y^2 + 4x*y + 6x - 15y + 2', 'maximum', '(6/25, -39/50)', 8.57],
  ['x*y - x', 'saddle', '(0, 1)', 0],
  ['(x - y)^2', 'line of minima', '(0, 0)', 0],
])('%s has a %s at %s', (f, stationary, origin, value) => {
  const analysis = analyzeQuadratic(read(`minimize ${f}`), { arithmetic: exact });
  expect([analysis.stationary, spelled(analysis.origin)]).toEqual([stationary, origin]);
  expect(analyzeQuadratic(read(`minimize ${f}`))).toMatchObject({ stationary, constant: expect.closeTo(value, 12) });
});

test('a parabolic cylinder has no stationary point', () =>
  expect(analyzeQuadratic(read('minimize x^2 + y')).stationary).toBe('none'));

test('irrational answers print with radicals', () => {
  const { objective, x } = solve(caseText('plane-paper-2-outside.qp'));
  expect([spelled(objective), spelled(x)]).toEqual(['-7 + √10', '(-√10/5, √10/5)']);
});

test('all optimal points are listed, unless they fill an arc', () => {
  expect(spelled(solve('maximize x^2*1 + y^2 subject to -1 <= x <= 1; -2 <= y <= 1').optima)).toBe(
    '((-1, -2), (1, -2))',
  );
  expect(solve(caseText('plane-whole-circle.qp')).optima).toBe('infinitely many');
});

test('an infimum that no point reaches is given as the bound', () => {
  const { status, bound } = solve('minimize x^2 + 3 subject to x*y >= 1');
  expect([status, spelled(bound)]).toEqual(['unattained', '3']);
});
