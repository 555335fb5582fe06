import { range } from '@qp/core/internal';
import { exact, Simplex, solveSimplex } from '@qp/simplex';
import { Dice, oracle, tinyProblem } from '@qp/testing';
import { ARITHMETICS, conformance, errorOf, faultOf } from '@qp/testing/conformance';
import { expect, test } from 'vitest';

conformance({ solve: solveSimplex, shapes: ['linear'], seeds: 3000 });

test.each(ARITHMETICS)('warm re-solves after changes of cost, bounds and limits are right in $name', (arithmetic) => {
  for (let seed = 0; seed < 200; seed++) {
    const dice = new Dice(seed);
    let problem = tinyProblem(seed, 'linear');
    const simplex = new Simplex(problem, { arithmetic });
    const moved = (limits) => limits.map((limit) => limit + (dice.chance(0.3) ? dice.roll(-1, 1) : 0));
    const both = ({ lower, upper }) => ({ lower: moved(lower), upper: moved(upper) });
    for (let step = 0; step < 5; step++) {
      expect(faultOf(problem, simplex.solve(), oracle(problem)), `seed ${seed}`).toBeUndefined();
      problem = { ...problem, ...both(problem), c: moved(problem.c), rows: { ...problem.rows, ...both(problem.rows) } };
      simplex.setCost(problem.c).setBounds(problem.lower, problem.upper);
      simplex.setRowLimits(problem.rows.lower, problem.rows.upper);
    }
  }
});

test('a sparse problem of 3000 rows reaches its planted optimum, and a re-solve takes few pivots', () => {
  const [dice, m, n] = [new Dice(1), 3000, 4000];
  const x = range(n).map(() => Math.max(0, dice.roll(-5, 5)));
  const y = range(m).map(() => Math.max(0, dice.roll(-3, 3)));
  const entries = range(m).flatMap((i) =>
    range(4).map(() => [i, (Math.floor((i * n) / m) + dice.roll(0, 30)) % n, dice.roll(-4, 9)]),
  );
  const b = y.map((value) => (value > 0 ? 0 : dice.roll(0, 3)));
  const c = x.map((value) => (value > 0 ? 0 : dice.roll(0, 3)));
  for (const [i, j, a] of entries) [b[i], c[j]] = [b[i] + a * x[j], c[j] - a * y[i]];
  const problem = { c, A: { rows: m, columns: n, entries }, b, lower: 0 };
  const optimum = c.reduce((sum, value, j) => sum + value * x[j], 0);
  const simplex = new Simplex(problem);
  const first = simplex.solve();
  expect(first.objective).toBeCloseTo(optimum, 5);
  expect(simplex.setCost(c.with(0, c[0] + 1)).solve().work.pivots).toBeLessThan(first.work.pivots / 50);
  expect(exact.format(solveSimplex(problem, { arithmetic: exact }).objective)).toBe(String(optimum));
});

test('an infeasible problem names the rows that conflict', () => {
  // biome-ignore format: a matrix reads best on one line
  const rows = { A: [[1, 1], [1, -1], [1, 1]], lower: [3, 0, null], upper: [null, 9, 2], names: ['a', 'b', 'c'] };
  expect(solveSimplex({ c: [0, 0], rows }).conflict).toEqual({ rows: ['a', 'c'], bounds: [] });
});

test('a quadratic objective is refused', () =>
  expect(errorOf(() => solveSimplex({ Q: [[1]] })).code).toBe('wrong-method'));

test('a warm solver recovers, and eases crossed bounds, without spoiling its basis', () => {
  const n = 50;
  const row = Array.from({ length: n }, (_, j) => [-1, 1][j] ?? 0);
  const lp = new Simplex({ c: row.map((_, j) => [1e10 - 1, -1e10][j] ?? 1), A: [row], b: [0], lower: 0, upper: 1000 });
  expect(lp.solve()).toMatchObject({ status: 'optimal', objective: -1000 });
  expect(lp.setCost(row.map(() => -1)).solve().objective).toBe(-1000 * n);
  expect(lp.setBounds(0.1 + 0.2, 0.3).solve().objective).toBeCloseTo(-0.3 * n, 12);
});
