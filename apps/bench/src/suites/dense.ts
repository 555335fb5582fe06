import { createRequire } from 'node:module';
import { solveQP } from '@qp/convex/quadprog';
import { solve } from '@qp/solve';
import { denseConvexProblem, toQuadprog } from '@qp/testing';
import { demand, isClose, median, medianSeconds, timed } from '../measure.ts';
import { duration, header, row, times } from '../table.ts';

const quadprog: { solveQP: typeof solveQP } = createRequire(import.meta.url)('quadprog');

export function dense(): void {
  header('variables = rows', '`quadprog`', 'drop-in `solveQP`', '/ `quadprog`', '`solve`', '/ `quadprog`');
  for (const n of [10, 100, 500]) {
    const problem = denseConvexProblem(1, n, n);
    // `quadprog` overwrites its arguments, so each call gets a copy, made outside the timing.
    const secondsOf = (method: typeof solveQP): number => {
      const runs = Array.from({ length: Math.max(3, Math.round(1e6 / n ** 2.3)) }, () => {
        const args = toQuadprog(problem);
        return timed(() => method(...args))[1];
      });
      return median(runs);
    };
    const expected = quadprog.solveQP(...toQuadprog(problem)).value[1];
    demand(isClose(solveQP(...toQuadprog(problem)).value[1], expected), `solveQP at ${n}`);
    demand(isClose(solve(problem).objective, expected), `solve at ${n}`);
    const [peer, dropIn, ours] = [secondsOf(quadprog.solveQP), secondsOf(solveQP), medianSeconds(() => solve(problem))];
    row(n, duration(peer), duration(dropIn), times(dropIn / peer), duration(ours), times(ours / peer));
  }
}
