import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { type Arithmetic, createProblem, exact, float, type Method, type ProblemInput } from '@qp/core';
import { readProblemFile } from '@qp/io/node';
import { solve } from '@qp/solve';
import { concaveProblem, denseConvexProblem, piecewiseProblem, planeProblem } from '@qp/testing';
import { allEntries } from '../data.ts';
import { demand, median, timed } from '../measure.ts';
import { duration, header, row, times } from '../table.ts';
import { OBSTACLES } from './obstacles.ts';

function startUp(): void {
  const [qp, model] = ['../../cli/dist/qp.js', '../../../examples/tiny.qp'].map((path) =>
    fileURLToPath(new URL(path, import.meta.url)),
  );
  const node = (...args: string[]): string => execFileSync(process.execPath, args, { encoding: 'utf8' });
  demand(node(qp, 'solve', model).includes('optimal'), 'the tiny model');
  const pairs = Array.from({ length: 41 }, () => [
    timed(() => node(qp, 'solve', model))[1],
    timed(() => node(fileURLToPath(new URL('../peers/empty.js', import.meta.url))))[1],
  ]);
  const [ours, empty] = [0, 1].map((k) => median(pairs.map((pair) => pair[k])));
  header('`qp solve` on a tiny model', 'an empty Node script', 'ratio');
  row(duration(ours), duration(empty), times(ours / empty));
}

export function limits(): void {
  startUp();
  const file = (name: string): ProblemInput =>
    readProblemFile(allEntries().find((entry) => entry.name.includes(name))?.path ?? name);
  const pieces = (variables: number): ProblemInput =>
    piecewiseProblem(1, { variables, segments: 10, rows: 50, reading: 'sum-of-products' });
  const long: [Method, string, () => ProblemInput, (() => ProblemInput)?][] = [
    ['simplex', 'CONT-050 with Q = 0', () => ({ ...file('CONT-050'), Q: undefined })],
    ['sasir', '1200×1500', () => concaveProblem(1, 1200, 1500, 20), () => concaveProblem(1, 400, 480, 20)],
    ['mmatrix', 'grid', () => OBSTACLES['grid, c = 16r - 8'](1e6), () => OBSTACLES['grid, c = 16r - 8'](4e4)],
    ['convex', 'CVXQP3_L, CONT-050', () => file('CVXQP3_L'), () => file('CONT-050')],
    ['convex', 'dense', () => denseConvexProblem(1, 1000, 1000), () => denseConvexProblem(1, 300, 300)],
    ['global', 'rank 40', () => file('concave200x240r40-1')],
    ['global', 'box, 125 variables', () => file('spar125-075-1')],
    ['piecewise', '1000 variables', () => pieces(1000)],
    ['piecewise-local', '2000 variables', () => pieces(2000)],
    ['quadrex', '300 conics', () => planeProblem(1, 300)],
  ];
  header('method', 'problem', 'most time over a limit, float', 'exact');
  for (const [method, name, make, smaller = make] of long) {
    const overruns = ([float, exact] as Arithmetic<unknown>[]).map((arithmetic) => {
      const problem = createProblem(arithmetic === float ? make() : smaller(), arithmetic) as ProblemInput;
      const over = (timeLimit: number): number =>
        timed(() => solve(problem, { arithmetic, method, timeLimit }))[1] - timeLimit;
      return duration(Math.max(0, ...[0.3, 0.6, 1, 2].map(over)));
    });
    row(method, name, ...overruns);
  }
}
