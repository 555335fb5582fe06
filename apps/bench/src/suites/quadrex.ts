import { range } from '@qp/core/internal';
import { approximate } from '@qp/io/internal';
import { exact, solve } from '@qp/solve';
import { planeProblem } from '@qp/testing';
import { demand, isClose, median, timed } from '../measure.ts';
import { duration, header, row } from '../table.ts';

export function quadrex(): void {
  header('conic constraints', 'problems', 'float, median', 'exact, median', 'exact, slowest');
  for (const [constraints, count] of [
    [3, 500],
    [30, 40],
  ]) {
    const pairs = range(count).map((seed) => {
      const problem = planeProblem(seed, constraints);
      const [rounded, quick] = timed(() => solve(problem));
      const [result, slow] = timed(() => solve(problem, { arithmetic: exact }));
      const agree = result.objective === undefined || isClose(rounded.objective, approximate(result.objective));
      demand(rounded.status === result.status && agree, `seed ${seed}`);
      return [quick, slow];
    });
    const [quick, slow] = [0, 1].map((k) => pairs.map((pair) => pair[k]));
    row(constraints, count, ...[median(quick), median(slow), Math.max(...slow)].map(duration));
  }
}
