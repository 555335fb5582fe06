// Float certificates written by hand, so that no solver decides what is tested.
import { exact } from '@qp/core';
import { describe, expect, test } from 'vitest';
import { verdictOn } from './certificates.ts';

const verdict = (problem, fields) => verdictOn(problem, 'float', fields);
const optimal = (x, objective, multipliers = []) => ({ claim: 'optimal', x, objective, multipliers });
const local = (x, objective, multipliers = []) => ({ claim: 'local', x, objective, multipliers });
const feasible = (x, objective) => ({ claim: 'feasible', x, objective });
const unbounded = (x, ray) => ({ claim: 'unbounded', x, ray });
const infeasible = (multipliers) => ({ claim: 'infeasible', multipliers });

const LARGE_COST = 'minimize 1e10*(x - y) - x subject to x - y >= 0; 0 <= x <= 1000; 0 <= y <= 1000';
const DATES = [20, 1, 7, 2].map((value, day) => `(${20240101 + day} slope + level - ${value})^2`).join(' + ');
const PIECEWISE = {
  c: [0],
  piecewise: {
    terms: [
      {
        variable: 0,
        points: [
          [0, 0],
          [1, -1],
        ],
      },
    ],
  },
};

/** Minimise the sum of price·(3x − 1) over some free variables with 3x ≥ 1, and the claim that each is best at `x`. */
function thirds(count, price, x) {
  const each = (value) => new Array(count).fill(value);
  const A = { rows: count, columns: count, entries: each(0).map((_, j) => [j, j, 3]) };
  const problem = { c: each(`${BigInt(price) * 3n}`), constant: -BigInt(price) * BigInt(count), rows: { A, lower: 1 } };
  return [problem, optimal(each(x), 0, each(price * (1 + Number.EPSILON)))];
}

const UNCONFIRMED = 'the claim could not be confirmed: ';

// biome-ignore format: one case to a line or two reads as a table.
describe('a false claim is refused', () => {
  test.each([
    ['a saddle behind a penalty', 'minimize 1e14*(x + y)^2 - x^2 subject to -1000 <= x <= 1000; -1000 <= y <= 1000',
      optimal([0, 0], 0), `${UNCONFIRMED}the objective was not shown to be convex`],
    ['a saddle with free variables', 'minimize x^2 + y^2 + 2.000000000001 x*y', optimal([0, 0], 0), 'not shown to be convex'],
    ['the top of a concave parabola', 'minimize -x^2 subject to -1 <= x <= 2', optimal([0], 0), 'no point is better than -4'],
    ['a parabola that falls for ever', 'minimize -1e-30 x^2 subject to x <= 0', optimal([0], 0), 'give no bound on the objective'],
    ['a slope across wide bounds', 'minimize (x - y)^2 - x + y subject to -1e18 <= x <= 1e18; -1e18 <= y <= 1e18',
      optimal([-1e18, -1e18], 0), 'the claim is false: a feasible point has the better value -0.25'],
    ['a gain behind a large price', LARGE_COST, optimal([0, 0], 0, [1e10]), 'no point is better than -1000'],
    ['a ray behind a large price', 'minimize 1e10*(x - y) - y subject to x - y >= 0; y >= 0',
      optimal([0, 0], 0, [1e10]), 'give no bound on the objective'],
    ['a poor point of a tiny objective', 'minimize 1e-8 x subject to 0 <= x <= 1', optimal([0.001], 1e-11), 'better than 0'],
    ['a value just beyond the tolerance', 'maximize 5 - x subject to x >= 0', optimal([5.1e-6], 4.9999949), 'better than 5'],
    ['a violation of 1 near 1e9', 'minimize (x - 1e9)^2 subject to x + y >= 1000000001; y = 0',
      optimal([1e9, 0], 0, [0]), 'the claim is false: no feasible point is better than 1'],
    ['the same, of a point that is only called feasible', 'minimize x - 1e9 subject to x >= 1000000001',
      feasible([1e9], 0), 'the feasible point found near the one given has the value 1'],
    ['a violation of one rounding, at a high price', 'minimize 1e17*(x - 1) subject to x >= 1.0000000000000001',
      optimal([1], 0), 'the claim is false: no feasible point is better than 10'],
    ['a point of rows that contradict each other', 'minimize 0 x subject to x - y >= 1; x - y <= 0',
      optimal([1e18, 1e18], 0, [0, 0]), 'no feasible point was found near the one given'],
    ['a ray of such rows', 'minimize -x subject to x - y >= 1; x - y <= 0', unbounded([1e18, 1e18], [1, 1]), 'no feasible point'],
    ['a bound borrowed from a row that is crossed by rounding', { c: [1], lower: 0, A: [[0]], b: [-1e-18] },
      optimal([1], 1, [-1e18]), UNCONFIRMED],
    ['a gain from bounds that cross by rounding', { c: [1e17], constant: -1e17, lower: '1.0000000000000001', upper: 1 },
      optimal([1], 0), 'the best feasible point found has the value 10'],
    ['an empty row that is crossed by more than rounding', { c: [0], A: [[0]], b: [-1e-14] }, optimal([0], 0, [0]), 'violates row "r1" by 1e-14'],
    ['a point far outside a bound', 'minimize x subject to x >= 1', feasible([0.99999999]), 'violates variable "x" by 1e-8'],
    ['a point outside a quadratic row', 'minimize x subject to disc: x^2 + y^2 <= 1', feasible([1, 1e-6]), 'violates row "disc" by 1e-12'],
    ['the optimum, at a point that lacks it', 'minimize x^2', optimal([1], 0), 'the objective at the point is 1, not 0'],
    ['an optimum that a quadratic row may spoil', 'minimize x^2 subject to x^2 + y^2 <= 1', optimal([0, 0], 0), 'no multipliers for quadratic rows'],
    ['an optimum that ignores the piecewise part', PIECEWISE, optimal([0], 0), 'prove nothing of a piecewise objective'],
    ['a local optimum that ignores it', PIECEWISE, local([0], 0), 'prove nothing of a piecewise objective'],
    ['a ray of a sum of squares', `minimize ${DATES} subject to slope <= 0`, unbounded([0, 0], [-4.940686e-8, 1]),
      `${UNCONFIRMED}the objective does not improve without end along the ray, and no repair of its rounding helps`],
    ['a ray of a stiff spring', 'minimize 5e14*(x + y)^2 + x^2/2 - x', unbounded([0, 0], [1, -1]), 'does not improve'],
    ['a ray between rows that meet far away', 'minimize -x subject to x - y <= 0; 1.00000000000001 y - x <= 1',
      unbounded([0, 0], [1, 1]), 'runs into the limit of row "r2"'],
    ['no ray at all', 'minimize -x', unbounded([0], [0]), 'does not improve'],
    ['a contradiction of rows that meet far away', 'minimize x subject to x - y >= 1; x - 1.00000000000001 y <= 0',
      infeasible([1, -1]), UNCONFIRMED],
    ['a contradiction with no multipliers', 'minimize x subject to x + y >= 1', infeasible([0]), 'no contradiction'],
    ['a local minimum at a saddle', 'minimize 1e14*(x + y)^2 - x^2', local([0, 0], 0), 'curves the wrong way'],
    ['a local minimum on a slight slope', 'minimize 1e-12 x + y subject to 0 <= x <= 1; y >= 0', local([0.5, 0], 5e-13), 'no stationary point'],
    ['a local minimum that lies further along a level edge', 'minimize x*y subject to x >= 0; -1 <= y <= 1', local([0, -0.5], 0), 'no stationary point'],
    ['the same in small units', 'minimize x*y subject to x >= 0; -1e-9 <= y <= 1e-9', local([0, -5e-10], 0), 'no stationary point'],
    ['a local minimum with another value', 'minimize 1e14 x^2', local([1e-7], 1), 'no stationary point'],
    ['a local minimum outside a quadratic row', 'minimize x^2 + y^2 subject to x^2 + y^2 >= 1e-20', local([1e-10, 0], 1e-20), 'no stationary point'],
    ['a bound', 'minimize x subject to x >= 0', { claim: 'bound', x: [0], bound: 0 }, 'a float certificate cannot show a bound'],
    ['a claim with no point', 'minimize x^2', { claim: 'feasible' }, 'needs "x"'],
    ['an optimum with no multipliers', 'minimize x^2', { claim: 'optimal', x: [0] }, 'needs "multipliers"'],
    ['a local optimum with none', 'minimize x^2', { claim: 'local', x: [0] }, 'needs "multipliers"'],
    ['a contradiction with none', 'minimize x^2', { claim: 'infeasible' }, 'needs "multipliers"'],
    ['no end with no ray', 'minimize x', { claim: 'unbounded', x: [0] }, 'needs "ray"'],
  ])('%s', (_name, problem, fields, reason) => {
    expect(verdict(problem, fields)).toEqual({ valid: false, proved: 'nothing', message: expect.stringContaining(reason) });
  });
});

// biome-ignore format: as above.
describe('a true claim is accepted', () => {
  test.each([
    ['a value just within the tolerance', 'maximize 5 - x subject to x >= 0', optimal([4.9e-6], 4.9999951), 'the optimum is 4.9999951 within'],
    ['a value left out', 'minimize x^2 + 3', optimal([0]), 'the optimum is 3 within the tolerance. Its'],
    ['a gain behind a large price', LARGE_COST, optimal([1000, 1000], -1000, [1e10]), 'the optimum is -1000'],
    ['a free variable with an inexact multiplier', 'minimize x subject to 3x - y >= 1; y >= 0', optimal([1 / 3, 0], 1 / 3, [1 / 3]), 'the optimum'],
    ['the exact optimum, at a price that makes its rounding costly', 'minimize 1e15*(3x - y - 1) subject to 3x - y >= 1; y = 0',
      optimal([0.33333333333333337, 0], 0, [1e15]), 'the optimum is 0'],
    ['the exact optimum, under a penalty that does', 'minimize 1e15*(3x - 1e10)^2', optimal([1e10 / 3], 0), 'the optimum is 0'],
    ['the exact value of a point that is only called feasible', 'minimize 1e15*(3x - 1)', feasible([1 / 3], 0), 'the value 0 is reached'],
    ['a plane of optima', 'minimize (0.1 x + 0.7 y - 1)^2', optimal([10 / 3, 20 / 21], 0), 'the optimum is 0'],
    ['a covariance left indefinite, where a multiplier pays for it', 'minimize x^2 + y^2 + 2.001 x*y + y subject to x + y = 1; x, y >= 0',
      optimal([1, 0], 1, [2]), 'the optimum is 1'],
    ['one left barely indefinite, inside its ranges', 'minimize x^2 + y^2 + 2.00000001 x*y + 1 subject to -1 <= x <= 2; -1 <= y <= 2',
      optimal([0, 0], 1), 'the optimum is 1'],
    ['a row that reads 0 <= -7e-18', { Q: [[2]], A: [[0]], b: [-7e-18] }, optimal([0], 0, [0]), 'with limits widened by up to 7.0e-18'],
    ['bounds that cross by rounding', { c: [1], lower: 0.1 + 0.2, upper: 0.3 }, optimal([0.3], 0.3), 'widened by up to 4.0e-17'],
    ['rows that cross by rounding, missed by more', { c: [1, 0], lower: 0, A: [[1, 1], [-1, -1]], b: [0.3, -(0.1 + 0.2)] },
      optimal([0, 0.3000000001], 0, [0, 0]), 'widened'],
    ['a zero that was computed inexactly', 'minimize y subject to x >= 0; y >= 1', optimal([1, -1e-13], 1), 'the optimum is 1'],
    ['a free variable with an inexact multiplier, at a point just inside its row', ...thirds(1, 1, 1 / 3 + 1e-8), 'the optimum'],
    ['thirty of those, which floats alone cannot repair', ...thirds(30, 1, 1 / 3 + 5e-9), 'the optimum'],
    ['thirty at a price that makes their rounding costly', ...thirds(30, 1e30, 0.33333333333333337), 'the optimum'],
    ['a point just past the last breakpoint', PIECEWISE, feasible([1.000000000001], -1), 'the value -1 is reached'],
    ['a local minimum of a free variable', 'minimize (3x - 1)^2', local([1 / 3], 0), 'a local optimum'],
    ['a point on a circle', 'minimize x subject to x^2 + y^2 = 1', feasible([Math.SQRT1_2, -Math.SQRT1_2]), 'nothing is shown of optimality'],
    ['a local minimum', 'maximize x^2 subject to 3x - y <= 1; x >= -5; y = 0', local([1 / 3, 0], 1 / 9, [-2 / 9]), 'a local optimum lies at the point'],
    ['a ray along a row', 'minimize -x subject to x - 3y = 0', unbounded([0, 0], [1, 1 / 3]), 'improves without end'],
    ['a ray in the null space of Q', 'minimize (x - 1.2345678917 y)^2 - x', unbounded([0, 0], [1, 1 / 1.2345678917]), 'improves without end'],
    ['a ray that curves down', 'minimize -x^2 subject to x - 1.2345678917 y = 0', unbounded([0, 0], [1, 1 / 1.2345678917]), 'improves'],
    ['a ray along a quadratic row', 'minimize -x subject to (x - 3y)^2 <= 1', unbounded([0, 0], [1, 1 / 3]), 'improves without end'],
    ['crossed bounds, whatever the multipliers', { c: [0, 0], lower: [1, null], upper: [0, null], A: [[0, 1]], b: [5] },
      infeasible([1]), 'no point meets all'],
    ['a contradiction in thirds', 'minimize x subject to 3x + 3y >= 4; x + y <= 1', infeasible([1 / 3, -1]), 'no point meets all'],
    ['the same within wide bounds', { c: [0, 0], A: [[-3, -3], [1, 1]], b: [-4, 1], lower: -1e30, upper: 1e30 },
      infeasible([-1 / 3, -1]), 'no point meets all'],
  ])('%s', (_name, problem, fields, words) => {
    expect(verdict(problem, fields)).toMatchObject({ valid: true, message: expect.stringContaining(words) });
  });
});

test.each([
  ['1', 'minimize 0 x', 1e-6],
  ['1, for large coefficients', 'minimize 1e9 x^2', 1e-6],
  ['the smallest coefficient', 'minimize 0.5 x^2 + 0.005 y^2 + 0 z', 1e-8],
  ['a millionth of the largest', 'minimize 0.5 x^2 + 1e-20 y^2', 1e-12],
  ['a negative coefficient', 'minimize -0.01 x', 1e-8],
])('the unit of the objective can be %s', (_name, model, tolerance) => {
  const origin = model.match(/\b[xyz]\b/g).map(() => 0);
  const isValid = (objective) => verdict(model, feasible(origin, objective)).valid;
  expect([isValid(0.99 * tolerance), isValid(1.01 * tolerance)]).toEqual([true, false]);
});

test('only a proof that would take too long is said to be too large', () => {
  // A matrix of rank one with very long entries, which only exact elimination could show to be semidefinite.
  const origin = new Array(80).fill(0);
  const problem = { Q: origin.map(() => origin.map(() => 10n ** 900n)) };
  for (const claim of [optimal, local])
    expect(verdict(problem, claim(origin, 0)).message).toMatch(
      /^the claim could not .*, and the problem is too large to try further$/,
    );
  expect(verdict('minimize x*y', optimal([0, 0], 0)).message).toBe(
    `${UNCONFIRMED}the objective was not shown to be convex`,
  );
});

describe('the residuals', () => {
  const residualsOf = (model, fields) =>
    Object.fromEntries(
      Object.entries(verdict(model, fields).residuals).map(([kind, value]) => [kind, exact.toNumber(value)]),
    );

  test('of an optimum are exact, and it is proved no more than feasible', () => {
    const model = 'minimize x + y subject to x - y >= 1; y >= 0';
    const fields = optimal([1.000000001, 0], 1, [0.9999999]);
    expect(residualsOf(model, fields)).toEqual({
      violation: 0,
      objective: 1e-9,
      stationarity: 1e-7,
      gap: 9.999999e-10,
    });
    expect(verdict(model, fields)).toMatchObject({
      proved: 'feasible',
      message:
        'this is a float result, and the optimum is 1 within the tolerance. Its exact residuals are: ' +
        'violation 0, objective 1.00e-9, stationarity 1.00e-7, gap 1.00e-9. The point is exactly feasible',
    });
  });

  test('of a point outside a row leave nothing proved', () => {
    const model = 'minimize x subject to x^2 + y^2 <= 1';
    const fields = { ...feasible([1, 1e-8]), multipliers: [] };
    expect(residualsOf(model, fields)).toEqual({ violation: 1e-16 });
    expect(verdict(model, fields)).toMatchObject({ proved: 'nothing', message: expect.stringMatching(/1.00e-16$/) });
  });

  test('of a ray and of a contradiction do not depend on their length', () => {
    const ray = unbounded([0, 0], [1000, 999.9999]);
    expect(residualsOf('minimize -x subject to x - y <= 0', ray)).toEqual({ violation: 0, ray: 1e-7 });
    const contradiction = { ...infeasible([1000, -999.9999]), x: [0, 0] };
    expect(residualsOf('minimize x subject to x + y >= 2; x + y <= 1', contradiction)).toEqual({ stationarity: 1e-7 });
  });
});
