/**
 * Recomputes the illustrations of Arcillas and Castillano, "Quadrex Algorithm for Negative Definite Quadratic
 * Programming Models", exactly, and tries its theorems on small cases.
 */
import { exact, type ProblemInput } from '@qp/core/internal';
import { analyzeQuadratic, solve } from '@qp/solve';
import { agrees, differs, type Report, spell } from './findings.ts';

/** ax² + by² + cxy + dx + ey + f, in the paper's order. */
function analyze(...[a, b, c, d, e, f]: number[]): { summary: string } & ReturnType<typeof analyzeQuadratic<unknown>> {
  const problem: ProblemInput = {
    Q: [
      [2 * a, c],
      [c, 2 * b],
    ],
    c: [d, e],
    constant: f,
  };
  const analysis = analyzeQuadratic(problem, { arithmetic: exact });
  return { ...analysis, summary: `${analysis.stationary} ${spell(analysis.constant)} at ${spell(analysis.origin)}` };
}

function optimum(model: string): string {
  const { objective, x } = solve(model, { arithmetic: exact, method: 'quadrex' });
  return `${spell(objective)} at ${spell(x)}`;
}

export function quadrexReport(): Report {
  const first = analyze(-3, -2, 0, 0, 0, 4);
  const second = analyze(1, 2, 0, -6, 4, 1);
  const third = analyze(-6, -9, 4, 6, -15, 2);
  const objective = 'maximize -2x^2 - 3y^2 - 2x + 3y - 5 subject to';
  const swapped = 'the words minimum and maximum are swapped';
  return {
    name: 'quadrex',
    citation: 'Arcillas and Castillano: Quadrex Algorithm for Negative Definite Quadratic Programming Models (2022)',
    findings: [
      differs('Illustration 1.1', 'minimum 4 at (0, 0)', first.summary, 'maximum 4 at (0, 0)', swapped),
      differs('Illustration 1.2', 'maximum -10 at (3, -1)', second.summary, 'minimum -10 at (3, -1)', swapped),
      differs(
        'Illustration 1.2: the constant of the completed square',
        '12',
        second.constant,
        '-10',
        'the squares of 3 and 1 must be subtracted',
      ),
      differs(
        'Formula (3.2) for K, on illustration 1.2',
        '2',
        second.constant,
        '-10',
        'it should be K = f - d²/4a - e²/4b',
      ),
      agrees('Illustration 1.3', 'maximum 857/100 at (6/25, -39/50)', third.summary),
      agrees('Illustration 1.3: eigenvalues', '(-5, -10)', third.eigenvalues),
      agrees('Illustration 1.3: rotated axes', '((2√5/5, √5/5), (-√5/5, 2√5/5))', third.axes),
      differs(
        'Theorem 3.1(ii) on -2x² - 3y² - 2x + 3y - 5',
        '(1/2, -1/2)',
        analyze(-2, -3, 0, -2, 3, -5).origin,
        '(-1/2, 1/2)',
        'the theorem drops the minus signs of the point',
      ),
      differs(
        'Constraint (5.4): maximise -x² - y² with x² + 4y² ≤ 4',
        '-1 at (0, 1)',
        optimum('maximize -x^2 - y^2 subject to x^2 + 4y^2 <= 4'),
        '0 at (0, 0)',
        'the inequalities of (5.1) and (5.4) are reversed',
      ),
      differs(
        'Theorem 5.1: maximise -x² - 10y² with x² + 4y² ≥ 4',
        '-10 at (0, 1)',
        optimum('maximize -x^2 - 10y^2 subject to x^2 + 4y^2 >= 4'),
        '-4 at (-2, 0)',
        'the optimum can lie anywhere on a boundary, here on the major axis',
      ),
      differs(
        'Illustration 2 as printed',
        '7 - √6 at (0, √6/3)',
        optimum(`${objective} -2x^2 - 3y^2 <= 2`),
        '-15/4 at (-1/2, 1/2)',
        'the printed constraint holds everywhere',
      ),
      differs(
        'Illustration 2 with 2x² + 3y² ≥ 2, as its text means',
        '7 - √6 at (0, √6/3)',
        optimum(`${objective} 2x^2 + 3y^2 >= 2`),
        '-7 + √10 at (-√10/5, √10/5)',
        'the end of the minor axis is not the optimum',
      ),
      differs(
        "Illustration 2: the value at the paper's point",
        '7 - √6',
        optimum(`${objective} 2x^2 + 3y^2 = 2; x = 0`),
        '-7 + √6 at (0, √6/3)',
        'the sign is wrong',
      ),
    ],
    tables: [],
    notes: [],
  };
}
