import { createProblem, type Factor, float, type Problem, type ProblemInput, range, toRows } from '@qp/core/internal';
import { solve } from '@qp/solve';
import { piecewiseProblem, tinyPiecewise } from '@qp/testing';
import { demand, isClose, median, medianSeconds, timed } from '../measure.ts';
import { duration, header, row, times } from '../table.ts';

type Points = readonly (readonly [number, number])[];

const pointsOf = ({ terms }: Factor<number>): Points[] => terms.map((term) => ('points' in term ? term.points : []));
const slopesOf = (points: Points): number[] =>
  points.slice(1).map(([x, y], k) => (y - points[k][1]) / (x - points[k][0]));

/**
 * One problem twice: as it stands, and with a variable for each segment. That second form is the same problem only if
 * segments fill in order, so the slopes are sorted to fall. The product is then log-concave, with one local maximum.
 */
function bothForms(problem: Problem<number>): [ProblemInput, ProblemInput] {
  const [{ left, right }] = problem.piecewise?.products ?? [];
  const concave = (points: Points): Points => {
    const slopes = slopesOf(points).sort((a, b) => b - a);
    let y = 400;
    return points.map(([x], k) => {
      if (k > 0) y += slopes[k - 1] * (x - points[k - 1][0]);
      return [x, y];
    });
  };
  const factors = [left, right].map((factor) => pointsOf(factor).map(concave));
  const widths = factors[0].flatMap((points) => points.slice(1).map(([x], k) => x - points[k][0]));
  const product = (terms: { variable: number }[][], constant = 0): ProblemInput['piecewise'] =>
    ({ products: [{ left: { constant, terms: terms[0] }, right: { constant, terms: terms[1] } }] }) as never;
  const A = toRows(float, problem.rows.A).map((own) =>
    factors[0].flatMap((points, j) => points.slice(1).map(() => own[j])),
  );
  const byPoints = factors.map((all) => all.map((points, variable) => ({ variable, points })));
  const bySlopes = factors.map((all) => all.flatMap(slopesOf).map((slope, variable) => ({ variable, slope })));
  return [
    { ...problem, piecewise: product(byPoints) },
    {
      sense: 'maximize',
      rows: { ...problem.rows, A },
      lower: 0,
      upper: widths,
      piecewise: product(bySlopes, 400 * problem.c.length),
    },
  ];
}

export function piecewise(): void {
  header('reading', 'variables', 'proved, of 10', 'median', 'slowest');
  for (const [reading, variables] of [
    ['product-of-sums', 50],
    ['sum-of-products', 50],
    ['sum-of-products', 500],
  ] as const) {
    const runs = range(10).map((seed) => {
      const problem = piecewiseProblem(seed, { variables, segments: 5, rows: 10, reading });
      const [result, seconds] = timed(() => solve(problem, { timeLimit: 10 }));
      const local = solve(problem, { method: 'piecewise-local' }).objective as number;
      demand(local <= (result.bound as number) * (1 + 1e-9), `${reading}, seed ${seed}`);
      return result.status === 'optimal' ? seconds : Infinity;
    });
    const proved = runs.filter(Number.isFinite);
    row(reading.replaceAll('-', ' '), variables, proved.length, duration(median(runs)), duration(Math.max(...proved)));
  }

  const size = { variables: 1000, segments: 10, rows: 50, reading: 'product-of-sums' } as const;
  const forms = bothForms(createProblem(piecewiseProblem(1, size))).map((form) => createProblem(form));
  const solvers = forms.map((form) => () => solve(form, { method: 'piecewise-local' }));
  const [compact, spread] = solvers.map((solver) => solver());
  demand(compact.status === 'local' && isClose(compact.objective, spread.objective), 'a variable for each segment');
  const [ours, theirs] = solvers.map((solver) => medianSeconds(solver));
  header('local method, 1000 variables, 10 segments, 50 rows', 'one variable for each segment', 'ratio');
  row(duration(ours), duration(theirs), times(theirs / ours));

  const pairs = range(2000)
    .map(tinyPiecewise)
    .map((problem) => [solve(problem).objective, solve(problem, { method: 'piecewise-local' }).objective])
    .filter(([best]) => best !== undefined);
  header('tiny problems', 'on which the local method misses the optimum');
  row(pairs.length, pairs.filter(([best, local]) => !isClose(local, best)).length);
}
