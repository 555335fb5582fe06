import { float, type ProblemInput, range } from '@qp/core/internal';
import { Dice } from './dice.ts';
import { hessian } from './tiny.ts';

export interface PiecewiseSize {
  readonly variables: number;
  readonly segments: number;
  readonly rows: number;
  readonly reading: 'product-of-sums' | 'sum-of-products';
  /** The lowest value of a function at a breakpoint; negative lets factors change sign. */
  readonly lowest?: number;
}

/** A feasible maximisation in the piecewise paper's form, with slopes in any order. Odd rows are equations. */
export function piecewiseProblem(
  seed: number,
  { variables: n, segments, rows: m, reading, lowest = 1 }: PiecewiseSize,
): ProblemInput {
  const dice = new Dice(seed);
  const width = 4 * segments;
  const grids = range(n).map(() => [
    0,
    ...dice
      .shuffled(range(width).slice(1))
      .slice(0, segments - 1)
      .sort((a, b) => a - b),
    width,
  ]);
  const terms = (): { variable: number; points: number[][] }[] =>
    grids.map((grid, variable) => ({ variable, points: grid.map((x) => [x, dice.roll(lowest, 20)]) }));
  const [left, right] = [terms(), terms()];
  const point = range(n).map(() => dice.roll(0, width));
  const A = range(m).map(() => range(n).map(() => dice.roll(0, 5)));
  const b = A.map((row) => float.dot(row, point));
  const products =
    reading === 'product-of-sums'
      ? [{ left: { terms: left }, right: { terms: right } }]
      : range(n).map((j) => ({ left: { terms: [left[j]] }, right: { terms: [right[j]] } }));
  return {
    sense: 'maximize',
    c: point.map(() => 0),
    rows: { A, lower: b.map((value, i) => (i % 2 === 0 ? value : null)), upper: b },
    piecewise: { products },
  };
}

/** A piecewise problem small enough for the oracle: either reading, either sense, and often with more mixed in. */
export function tinyPiecewise(seed: number): ProblemInput {
  const dice = new Dice(seed);
  const variables = dice.roll(1, 3);
  const size = {
    variables,
    segments: dice.roll(1, variables === 3 ? 2 : 3),
    rows: dice.roll(0, variables - 1),
    lowest: dice.chance(0.5) ? 1 : -10,
  };
  const problem = piecewiseProblem(seed, {
    ...size,
    reading: dice.chance(0.5) ? 'product-of-sums' : 'sum-of-products',
  });
  if (dice.chance(0.6)) return problem;
  const terms = range(variables).flatMap((variable) =>
    dice.chance(0.5)
      ? { variable, points: [0, dice.roll(1, 3), 4 * size.segments].map((x) => [x, dice.roll(-40, 40)]) }
      : [],
  );
  const products = problem.piecewise?.products?.map(({ left, right }) => ({
    left: { ...left, constant: dice.roll(-5, 5) },
    right: dice.chance(0.3) ? { terms: [{ variable: 0, slope: dice.roll(-2, 2) }] } : right,
  }));
  return {
    ...problem,
    sense: dice.chance(0.5) ? 'minimize' : 'maximize',
    Q: hessian(dice, variables, dice.chance(0.3) ? 'any' : 'linear'),
    c: dice.sparse(variables, 9),
    piecewise: { terms, products },
  };
}
