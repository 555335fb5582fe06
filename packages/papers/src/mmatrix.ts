/**
 * Regenerates the tables of Hassaini and Bibi, "Quadratic programming method with an M-matrix". Each problem minimises
 * ½xᵀQx + cᵀx for x ≥ 0, where Q is the Laplacian of a line or a grid and c = a·r - b with r uniform in [0, 1). It is
 * solved from Luk and Pagano's first support (LP), and from the paper's (HB).
 */
import { range, type SupportRecord } from '@qp/core/internal';
import { solve } from '@qp/solve';
import { Dice, gridLaplacian } from '@qp/testing';
import { agrees, differs, type Finding, type Report, type Table, timed } from './findings.ts';

const LINES = [500, 1000, 1500, 2000, 2500, 3000, 4000, 5000].map((n) => [n]);
const GRIDS = [20, 30, 40, 50, 60, 70].map((side) => [side, side]);

interface Experiment {
  /** The sides of each line or grid. */
  readonly sizes: readonly (readonly number[])[];
  readonly a: number;
  readonly b: number;
  /** The totals of the final supports, of LP's rounds and of HB's. */
  readonly onRecord: string;
  /** Why the paper's table shows the two starts reaching different supports, if it does. */
  readonly erratum?: string;
}

/** Tables 1 to 6. */
const EXPERIMENTS: readonly Experiment[] = [
  { sizes: LINES, a: 20, b: 11, onRecord: '(97500, 536, 0)' },
  { sizes: LINES, a: 22, b: 11, onRecord: '(95736, 1540, 1044)' },
  { sizes: LINES, a: 25, b: 11, onRecord: '(71091, 405, 445)' },
  { sizes: GRIDS, a: 10, b: 8, onRecord: '(69500, 53, 0)' },
  {
    sizes: GRIDS,
    a: 16,
    b: 8,
    onRecord: '(64766, 192, 169)',
    erratum: 'its last row gives 4860 and 4890 for one optimum, which is unique',
  },
  { sizes: GRIDS, a: 20, b: 8, onRecord: '(39114, 94, 124)' },
];
/** The seeds for each size. */
const REPEATS = 5;

interface Measured {
  readonly rounds: number;
  /** The sizes of the first and the last support. */
  readonly first: number;
  readonly last: number;
  readonly ms: number;
  /** The last support, as a digit for each variable. */
  readonly support: string;
  /** The entries of c that are at most 0. */
  readonly nonpositive: number;
}

type Figure = 'rounds' | 'first' | 'last' | 'ms';

const total = (runs: readonly Measured[], figure: Figure): number => runs.reduce((sum, run) => sum + run[figure], 0);

/** One start's columns in a row of a table. */
function means(runs: readonly Measured[]): number[] {
  const mean = (figure: Figure): number => Number((total(runs, figure) / runs.length).toFixed(1));
  return [mean('rounds'), Math.round(mean('first')), Math.round(mean('last')), mean('ms')];
}

function measure(
  sides: readonly number[],
  a: number,
  b: number,
  seed: number,
  firstSupport: 'luk-pagano' | 'hassaini-bibi',
): Measured {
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

function regenerate(
  { sizes, a, b, onRecord, erratum }: Experiment,
  index: number,
): { table: Table; findings: Finding[]; savesRounds: boolean } {
  const lp: Measured[] = [];
  const hb: Measured[] = [];
  const rows: Table['rows'][number][] = [];
  for (const sides of sizes) {
    for (let seed = 1; seed <= REPEATS; seed++) {
      lp.push(measure(sides, a, b, seed, 'luk-pagano'));
      hb.push(measure(sides, a, b, seed, 'hassaini-bibi'));
    }
    rows.push([sides.join('×'), ...means(lp.slice(-REPEATS)), ...means(hb.slice(-REPEATS))]);
  }
  const same = lp.every(({ support }, k) => support === hb[k].support);
  const subject = `Table ${index + 1}: both starts reach the same support`;
  return {
    table: {
      title: `Table ${index + 1}, with c = ${a}r - ${b}: means of ${REPEATS} (LP: Luk and Pagano; HB: Hassaini and Bibi)`,
      columns: ['n', 'LP rounds', 'first', 'final', 'ms', 'HB rounds', 'first', 'final', 'ms'],
      rows,
    },
    findings: [
      erratum ? differs(subject, 'false', same, 'true', erratum) : agrees(subject, 'true', same),
      differs(
        `Table ${index + 1}: totals of final supports, LP rounds and HB rounds`,
        'other random numbers',
        [total(lp, 'last'), total(lp, 'rounds'), total(hb, 'rounds')],
        onRecord,
        'the paper gives no seeds',
      ),
    ],
    savesRounds: total(hb, 'rounds') < total(lp, 'rounds'),
  };
}

export function mmatrixReport(): Report {
  const tables = EXPERIMENTS.map(regenerate);
  const printed = measure([5000], -20, -11, 1, 'hassaini-bibi');
  const share = (a: number, b: number): string => {
    const { nonpositive, support } = measure([70, 70], a, b, 1, 'hassaini-bibi');
    return `${Math.round((100 * nonpositive) / support.length)}%`;
  };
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
        [3, 6].some((number) => tables[number - 1].savesRounds),
        'false',
        "it then takes more rounds than Luk and Pagano's, as the paper's own tables show",
      ),
      ...tables.flatMap(({ findings }) => findings),
    ],
    tables: tables.map(({ table }) => table),
    notes: ['The paper has no worked example, only these tables. Times are from this machine.'],
  };
}
