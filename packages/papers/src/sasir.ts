/**
 * Recomputes the worked example of Bentobache, Telli and Mokhtari, "A Simplex Algorithm with the Smallest Index Rule
 * for Concave Quadratic Programming", exactly, and runs the method on problems of the sizes in its Table II.
 */
import { exact, type Fraction, type VertexRecord } from '@qp/core/internal';
import { type Options, solve } from '@qp/solve';
import { concaveProblem } from '@qp/testing';
import { agrees, differs, type Finding, type Report, spell, timed } from './findings.ts';

const EXAMPLE = `minimize -x1 - 2x2 - x1^2 - 3x2^2
subject to -x1 + x2 + x3 = 3; x1 - x2 + x4 = 6; x1 + 2x2 + x5 = 12; x1, x2, x3, x4, x5 >= 0`;

/** The basis, l, Q, θ, θ₀ and f of each iteration, as printed. */
const ITERATIONS = [
  ['(x3, x4, x5)', '(-1, -2)', '((-2, 0), (0, -6))', '(6, 3)', '(-1, -2/3)', '0'],
  ['(x3, x1, x5)', '(13, -15)', '((-2, 2), (2, -8))', '(6, 2)', '(13, -15/4)', '-42'],
  ['(x3, x1, x2)', '(20/3, 31/3)', '((-14/9, 2/9), (2/9, -8/9))', '(9, 6)', '(60/7, 93/4)', '-88'],
  ['(x4, x1, x2)', '(22/3, 37/3)', '((-14/9, -2/9), (-2/9, -8/9))', '(9, 6)', '(66/7, 111/4)', '-91'],
];
const PARTS = ['basis', 'l', 'Q', 'θ', 'θ₀', 'f'];

/** The column of iterations in Table II, at 100×120. */
const PRINTED_ITERATIONS = [40, 2, 30, 39, 3, 6, 14, 2, 18, 20];
/** Table II's rows and columns, and the problems generated for each. */
const SIZES = [
  [100, 120],
  [200, 240],
];
const SEEDS = [1, 2, 3];
const COLUMNS = ['size', 'seed', 'status', 'pivots', 'f', 'ms'];

function traced(model: string, options: Options<Fraction> = {}): { steps: VertexRecord<Fraction>[]; end: string } {
  const result = solve(model, { arithmetic: exact, method: 'sasir', trace: true, ...options });
  return {
    steps: (result.trace ?? []) as VertexRecord<Fraction>[],
    end: result.status === 'local' ? spell(result.objective) : result.status,
  };
}

function errata(first: VertexRecord<Fraction>): Finding[] {
  const cycling = traced(`minimize 57x1 + 9x2 + 24x3 - 10x4
subject to -5.5x1 - 2.5x2 + 9x3 + 0.5x4 <= 0; -1.5x1 - 0.5x2 + x3 + 0.5x4 <= 0; cap: x4 <= 1; x1, x2, x3, x4 >= 0`);
  const bases = cycling.steps.map(({ basic, nonbasic }) => `${basic} ${nonbasic}`);
  const repeat = bases.findIndex((basis, k) => bases.indexOf(basis) < k);
  const degenerate = traced('minimize -x1^2 subject to x1 - x2 <= 0; x2 <= 1; x1, x2 >= 0');
  return [
    differs(
      'Formula (10) on: minimise -x1 with x1 + x2 = 1, from x2 = 1',
      '0',
      traced('minimize -x1 subject to x1 + x2 = 1; x1, x2 >= 0', { basis: [1] }).end,
      '-1',
      'when q = 0 the threshold must be -∞ for l < 0, not for l > 0',
    ),
    differs(
      'The smallest-index rule on a degenerate linear program',
      'ends',
      `repeats a basis after ${repeat - bases.indexOf(bases[repeat])} pivots; guarded, ends at ${cycling.end}`,
      'repeats a basis after 12 pivots; guarded, ends at -1',
      "the smallest position in the nonbasic list is not Bland's rule, so Bland's takes over when the method stalls",
    ),
    differs(
      'The stopping test on: minimise -x1² with x1 ≤ x2 ≤ 1',
      '0',
      `${degenerate.steps[0].move ? 'fails' : 'holds'} at ${spell(degenerate.steps[0].objective)}, but the local minimum is ${degenerate.end}`,
      'holds at 0, but the local minimum is -1',
      'at a degenerate vertex, descent can lie between the edges of the basis',
    ),
    differs(
      'An edge with no end: minimise 100x - x² for x ≥ 0',
      'not covered',
      traced('minimize 100x - x^2 subject to x >= 0').end,
      'unbounded',
      'the paper assumes a bounded region, a first vertex and independent rows',
    ),
    differs(
      "Remark 2's best improvement, first step of the example",
      '-33',
      traced(EXAMPLE, { rule: 'best-improvement' }).steps[1].objective,
      '-42',
      'the rule needs the most negative change, not the largest',
    ),
    differs(
      'Iteration 1: d_N',
      '(0, 1)',
      first.move?.direction.slice(0, 2),
      '(1, 0)',
      'd_N and d_B are printed for the wrong column; the full d beside them is right',
    ),
    differs(
      'Table II: mean iterations at 100×120',
      '37.2',
      PRINTED_ITERATIONS.reduce((sum, count) => sum + count) / PRINTED_ITERATIONS.length,
      '17.4',
      'it is not the mean of its column',
    ),
  ];
}

/** A row of the table, with an entry for each of `COLUMNS`. */
function generatedRun(m: number, n: number, seed: number): (string | number)[] {
  const [{ status, work, objective }, ms] = timed(() => solve(concaveProblem(seed, m, n), { method: 'sasir' }));
  return [`${m}×${n}`, seed, status, work.pivots ?? 0, Number(objective?.toFixed(2)), Number(ms.toFixed(1))];
}

export function sasirReport(): Report {
  const { steps } = traced(EXAMPLE);
  const example = ITERATIONS.flatMap((printed, k) => {
    const { basic, l, Q, theta, threshold, objective } = steps[k] ?? {};
    return [basic, l, Q, theta, threshold, objective].map((value, part) =>
      agrees(`Iteration ${k + 1}: ${PARTS[part]}`, printed[part], value),
    );
  });
  const runs = SIZES.flatMap(([m, n]) => SEEDS.map((seed) => generatedRun(m, n, seed)));
  return {
    name: 'sasir',
    citation:
      'Bentobache, Telli and Mokhtari: A Simplex Algorithm with the Smallest Index Rule for Concave Quadratic Programming (2018)',
    findings: [
      ...example,
      agrees('The local minimum', '(2, 5, 0, 9, 0)', steps.at(-1)?.x),
      agrees('It is also the global one', '-91', solve(EXAMPLE, { arithmetic: exact }).objective),
      ...errata(steps[0]),
      differs(
        "Local minima of generated problems at Table II's sizes",
        'problems not given',
        runs.map((run) => run[COLUMNS.indexOf('f')]),
        '(-107241.71, -51532.19, -113801.17, -87172.36, -187578.04, -213682.56)',
        'only the sizes can be reproduced',
      ),
    ],
    tables: [
      {
        title: "SASIR on generated problems of Table II's sizes",
        columns: COLUMNS,
        rows: runs,
      },
    ],
    notes: [
      'Tables I and II cannot be reproduced, because the paper does not define their problems.',
      'Table II lists local minima below the global ones, which a minimisation cannot give.',
    ],
  };
}
