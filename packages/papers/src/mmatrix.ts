import { range, type SupportRecord } from '@qp/core/internal';
import { solve } from '@qp/solve';
import { Dice, gridLaplacian } from '@qp/testing';
import { agrees, differs, type Finding, type Report, type Table, timed } from './findings.ts';

const LINES = [500, 1000, 1500, 2000, 2500, 3000, 4000, 5000].map((n) => [n]);
const GRIDS = [20, 30, 40, 50, 60, 70].map((side) => [side, side]);
/** Each table's sizes, with the a and b of its c = a·r - b, and its totals of final supports and of both methods' rounds. */
const TABLES = [
  [LINES, 20, 11, '(97500, 536, 0)'],
  [LINES, 22, 11, '(95736, 1540, 1044)'],
  [LINES, 25, 11, '(71091, 405, 445)'],
  [GRIDS, 10, 8, '(69500, 53, 0)'],
  [GRIDS, 16, 8, '(64766, 192, 169)'],
  [GRIDS, 20, 8, '(39114, 94, 124)'],
] as const;
const REPEATS = 5;

interface Measured {
  readonly rounds: number;
  readonly first: number;
  readonly last: number;
  readonly ms: number;
  readonly support: string;
}

function measure(
  sides: readonly number[],
  a: number,
  b: number,
  seed: number,
  firstSupport: 'luk-pagano' | 'hassaini-bibi',
): Measured & { readonly nonpositive: number } {
  const dice = new Dice(seed);
  const Q = gridLaplacian(...sides);
  const c = range(Q.columns).map(() => a * dice.next() - b);
  const [result, ms] = timed(() => solve({ Q, c, lower: 0 }, { method: 'mmatrix', firstSupport, trace: true }));
  const rounds = result.trace as SupportRecord<number>[];
  const support = (result.x ?? []).map((value) => Number(value > 0)).join('');
  return {
    rounds: rounds.length - 1,
    first: rounds[0].size,
    last: rounds[rounds.length - 1].size,
    ms,
    support,
    nonpositive: c.filter((value) => value <= 0).length,
  };
}

function regenerate(index: number): { table: Table; findings: Finding[]; rounds: number[] } {
  const [sizes, a, b, onRecord] = TABLES[index];
  const pairs = sizes.map((sides) =>
    range(REPEATS).map((seed) => [
      measure(sides, a, b, seed + 1, 'luk-pagano'),
      measure(sides, a, b, seed + 1, 'hassaini-bibi'),
    ]),
  );
  const rows = pairs.map((runs, k) => {
    const mean = (method: number, key: Exclude<keyof Measured, 'support'>): number =>
      Number((runs.reduce((sum, pair) => sum + pair[method][key], 0) / REPEATS).toFixed(1));
    return [
      sizes[k].join('×'),
      ...[0, 1].flatMap((method) => [
        mean(method, 'rounds'),
        Math.round(mean(method, 'first')),
        Math.round(mean(method, 'last')),
        mean(method, 'ms'),
      ]),
    ];
  });
  const total = (method: number, key: 'rounds' | 'last'): number =>
    pairs.flat().reduce((sum, pair) => sum + pair[method][key], 0);
  const same = pairs.flat().every(([first, second]) => first.support === second.support);
  const subject = `Table ${index + 1}: both starts reach the same support`;
  return {
    table: {
      title: `Table ${index + 1}, with c = ${a}r - ${b}: means of ${REPEATS} (LP: Luk and Pagano; HB: Hassaini and Bibi)`,
      columns: ['n', 'LP rounds', 'first', 'final', 'ms', 'HB rounds', 'first', 'final', 'ms'],
      rows,
    },
    findings: [
      index === 4
        ? differs(subject, 'false', same, 'true', 'its last row gives 4860 and 4890 for one optimum, which is unique')
        : agrees(subject, 'true', same),
      differs(
        `Table ${index + 1}: totals of final supports, LP rounds and HB rounds`,
        'other random numbers',
        [total(0, 'last'), total(0, 'rounds'), total(1, 'rounds')],
        onRecord,
        'the paper gives no seeds',
      ),
    ],
    rounds: [total(0, 'rounds'), total(1, 'rounds')],
  };
}

export function mmatrixReport(): Report {
  const tables = range(TABLES.length).map(regenerate);
  const printed = measure([5000], -20, -11, 1, 'hassaini-bibi');
  const share = (a: number, b: number): string =>
    `${Math.round(measure([70, 70], a, b, 1, 'hassaini-bibi').nonpositive / 49)}%`;
  return {
    name: 'mmatrix',
    citation: 'Hassaini and Bibi: Quadratic programming method with an M-matrix (2024)',
    findings: [
      differs(
        'Table 1 at n = 5000 with c = 11 - 20r as printed: entries c ≤ 0, first support',
        '(2742, 5000)',
        [printed.nonpositive, printed.first],
        '(2295, 0)',
        'the tables fit the negated formulas for c, which are used below',
      ),
      differs(
        'Table 4 at 70×70: share of entries c ≤ 0, as printed and negated',
        '65%',
        [share(-10, -8), share(10, 8)],
        '(21%, 79%)',
        'the column NP fits neither sign',
      ),
      differs(
        'Fewer rounds from the new start when its first support is empty (Tables 3 and 6)',
        'true',
        [2, 5].some((k) => tables[k].rounds[1] < tables[k].rounds[0]),
        'false',
        "it then takes more rounds than Luk and Pagano's, as the paper's own tables show",
      ),
      ...tables.flatMap(({ findings }) => findings),
    ],
    tables: tables.map(({ table }) => table),
    notes: ['The paper has no worked example, only these tables. Times are from this machine.'],
  };
}
