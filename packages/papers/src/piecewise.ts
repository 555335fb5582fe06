/**
 * Recomputes the worked example of Arora and Gupta, "An algorithm for piece-wise indefinite quadratic programming
 * problem", exactly: its optimum, its steps, and the reduced costs in its tables.
 */
import { exact as ar, type BreakpointRecord, type Fraction, min, range } from '@qp/core/internal';
import { solveLinear } from '@qp/linalg-rational';
import { solve } from '@qp/solve';
import { agrees, differs, type Finding, type Report, spell } from './findings.ts';

/** Interest and loyalty for each of the three companies, as points. */
const FACTORS = [
  [
    [
      [0, 0],
      [2, 6],
      [6, 26],
    ],
    [
      [0, 5],
      [2, 9],
      [4, 21],
    ],
    [
      [0, 4],
      [2, 6],
      [3, 8],
      [6, 17],
    ],
  ],
  [
    [
      [0, 5],
      [2, 3],
      [6, 15],
    ],
    [
      [0, 3],
      [2, 1],
      [4, 3],
    ],
    [
      [0, 5],
      [2, 1],
      [3, 0],
      [6, 3],
    ],
  ],
];
const COMPANIES = 3;
/** With the two artificial variables last. */
const A = [
  [2, 3, 1, 1, 0],
  [1, 1, 1, 0, 1],
];

const [interest, loyalty] = FACTORS.map((factor) => factor.map((points, variable) => ({ variable, points })));
const rows = { c: [0, 0, 0], Aeq: A.map((row) => row.slice(0, COMPANIES)), beq: [15, 10], sense: 'maximize' } as const;
const PRODUCT_OF_SUMS = {
  ...rows,
  piecewise: { products: [{ left: { terms: interest }, right: { terms: loyalty } }] },
};
const SUM_OF_PRODUCTS = {
  ...rows,
  piecewise: {
    products: range(COMPANIES).map((j) => ({ left: { terms: [interest[j]] }, right: { terms: [loyalty[j]] } })),
  },
};

/** Column j of B⁻¹A. */
const columnOf = (basis: readonly number[], j: number): Fraction[] =>
  solveLinear(
    A.map((row) => basis.map((k) => row[k])),
    A.map((row) => row[j]),
    ar,
  ) as Fraction[];

/** The slope to the right, and the value, of a factor's term in variable k. An artificial variable costs `penalty`. */
function termAt(factor: number[][][], k: number, x: number, penalty: number): { slope: number; value: number } {
  if (k >= COMPANIES) return { slope: -penalty, value: -penalty * x };
  const segment = factor[k].findLastIndex(([from]) => from <= x);
  const [[x0, y0], [x1, y1]] = factor[k].slice(segment, segment + 2);
  const slope = (y1 - y0) / (x1 - x0);
  return { slope, value: y0 + slope * (x - x0) };
}

/**
 * Formula (12) at a basic solution, Z₁·d + Z₂·c - θ·c·d, where c and d are the reduced costs of variable j in the
 * factors Z₁ and Z₂. As in the paper's tables, θ comes from the basic variables alone, and the result is spelled as a +
 * b·M.
 */
function reducedCost(x: readonly number[], basis: readonly number[], j: number): string {
  const column = columnOf(basis, j);
  const ratios = column.flatMap((entry, r) => (ar.sign(entry) > 0 ? ar.div(ar.from(x[basis[r]]), entry) : []));
  const theta = ratios.reduce((least, each) => min(ar, least, each));

  function valueAndCost(factor: number[][][], penalty: number): [Fraction, Fraction] {
    const terms = x.map((value, k) => termAt(factor, k, value, penalty));
    const basicSlopes = basis.map((k) => ar.from(terms[k].slope));
    const value = ar.from(terms.reduce((sum, term) => sum + term.value, 0));
    return [value, ar.sub(ar.dot(column, basicSlopes), ar.from(terms[j].slope))];
  }

  /** Only the first factor has the penalty M, so the formula is linear in it. */
  function formulaAt(M: number): Fraction {
    const [Z1, c] = valueAndCost(FACTORS[0], M);
    const [Z2, d] = valueAndCost(FACTORS[1], 0);
    return ar.sub(ar.dot([Z1, Z2], [d, c]), ar.mul(theta, ar.mul(c, d)));
  }

  const constant = formulaAt(0);
  const slope = ar.sub(formulaAt(1), constant);
  if (ar.sign(slope) === 0) return spell(constant);
  return `${spell(constant)} ${ar.sign(slope) < 0 ? '-' : '+'} ${spell(ar.abs(slope))} M`;
}

function reducedCosts(): Finding[] {
  const artificialBasis = [3, 4];
  const first = (j: number): string => reducedCost([0, 0, 0, 15, 10], artificialBasis, j);
  const second = (j: number): string => reducedCost([2, 0, 0, 11, 8], artificialBasis, j);
  return [
    agrees('Table 1: ξ⁺ of x1', '-15/2 - 83/2 M', first(0)),
    agrees('Table 1: ξ⁺ of x2', '-7 - 57 M', first(1)),
    agrees('Table 1: ξ⁺ of x3', '25 - 36 M', first(2)),
    differs(
      'Table 2: ξ⁺ of x1',
      '-365 - 51/2 M',
      second(0),
      '-365/2 - 51/2 M',
      'the constant has lost its denominator',
    ),
    agrees('Table 2: ξ⁺ of x2', '1/3 - 145/3 M', second(1)),
    differs('Table 2: ξ⁺ of x3', '35 - 48 M', second(2), '35 - 28 M', 'a slip in one digit'),
    differs(
      'Table 3: ξ⁺ of x2',
      '152',
      reducedCost([5, 0, 5, 0, 0], [2, 0], 1),
      '250',
      "the table's rows and Z₂ are wrong; the sign, and so the conclusion, is right",
    ),
  ];
}

export function piecewiseReport(): Report {
  const best = (problem: Parameters<typeof solve>[0]): string => {
    const { objective, x } = solve(problem, { arithmetic: ar });
    return `${spell(objective)} at ${spell(x)}`;
  };
  const steps = solve(PRODUCT_OF_SUMS, { arithmetic: ar, method: 'piecewise-local', trace: true })
    .trace as BreakpointRecord<Fraction>[];
  const artificial = ({ activities }: BreakpointRecord<Fraction>): Fraction[] =>
    activities.map((value, i) => ar.sub(ar.from(rows.beq[i]), value));
  const humps = 'maximize pwl(x, (0, 2), (1, 1), (3, 3)) * pwl(x, (0, 1), (3, 1))';
  return {
    name: 'piecewise',
    citation: 'Arora and Gupta: An algorithm for piece-wise indefinite quadratic programming problem (2020)',
    findings: [
      agrees('The example as a product of sums', '680 at (5, 0, 5)', best(PRODUCT_OF_SUMS)),
      differs(
        'The example as the sum of products that it states',
        '680 at (5, 0, 5)',
        best(SUM_OF_PRODUCTS),
        '295 at (5, 0, 5)',
        'its reduced costs and its answer use the product of sums',
      ),
      agrees('Step 1: x and the artificial variables', '((2, 0, 0), (11, 8))', [steps[1].x, artificial(steps[1])]),
      differs(
        'Step 2: x and the artificial variables',
        '((6, 0, 0), (0, 0))',
        [steps[2].x, artificial(steps[2])],
        '((6, 0, 0), (3, 4))',
        'the rows are not yet met',
      ),
      ...reducedCosts(),
      differs(
        'Table 3: Z₁ and Z₂',
        '(40, 11)',
        steps.at(-1)?.factors[0],
        '(40, 17)',
        '40 × 17 is the 680 that it reports',
      ),
      differs(
        'Table 3: its rows',
        '((0, 1, -1, 1, -2), (1, 1, 1, 0, 1))',
        range(2).map((r) => range(5).map((j) => columnOf([2, 0], j)[r])),
        '((0, -1, 1, -1, 2), (1, 2, 0, 1, -1))',
        'they are not B⁻¹A',
      ),
      differs(
        'The maximum of (x + 1)(y + 1) with x + y = 2 is at a vertex',
        '3 at (2, 0)',
        best('maximize (x + 1)*(y + 1) subject to x + y = 2; x, y >= 0'),
        '4 at (1, 1)',
        'a product of positive affine functions is quasi-concave, not quasi-convex',
      ),
      differs(
        "Theorem 1's test gives the optimum, on a convex piece",
        'local = global',
        `${spell(solve(humps, { arithmetic: ar, method: 'piecewise-local' }).objective)} locally, ${best(humps)}`,
        '2 locally, 3 at (3)',
        'the test is at best local',
      ),
    ],
    tables: [],
    notes: [
      'In (17) the entering variable must decrease, and (19) pairs each sign of y with the wrong breakpoint; the solver does both the right way.',
    ],
  };
}
