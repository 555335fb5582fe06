import {
  exact as ar,
  type Fraction,
  forEachEntry,
  freshName,
  half,
  type Problem,
  QpError,
  quote,
} from '@qp/core/internal';
import { Decimals, prepare, type Warn, type WrittenRow } from '../writing.ts';
import { SECTIONS } from './records.ts';

const isSafe = (name: string): boolean =>
  /^[^\s\p{C}$*'"][^\s\p{C}]{0,200}$/u.test(name) && !SECTIONS.includes(name.toUpperCase()) && !/^marker$/i.test(name);

function typeOf({ name, lower, upper }: WrittenRow): string {
  const order = ar.compare(lower, upper);
  if (order > 0)
    throw new QpError(
      'unsupported',
      `row ${quote(name)} has its lower limit above its upper one, which MPS cannot hold`,
    );
  if (order === 0) return 'E';
  return ar.isFinite(lower) ? 'G' : 'L';
}

/** The widths of a type and a name in the fixed layout. */
const TYPE_WIDTH = 2;
const NAME_WIDTH = 8;

function record(first: string, second: string, value = '', type = ''): string {
  return ` ${type.padEnd(TYPE_WIDTH)} ${first.padEnd(NAME_WIDTH)}  ${second.padEnd(NAME_WIDTH)}  ${value}`.trimEnd();
}

/** A header and its records, or nothing if there are none. */
const section = (header: string, records: readonly string[]): string[] =>
  records.length > 0 ? [header, ...records] : [];

/** A variable's records in BOUNDS, each as its type and any value. */
function boundsOf(lower: Fraction, upper: Fraction): [type: string, value?: Fraction][] {
  if (ar.compare(lower, upper) === 0) return [['FX', lower]];
  if (!ar.isFinite(lower) && !ar.isFinite(upper)) return [['FR']];
  const bounds: [string, Fraction?][] = [];
  // Readers differ on a negative upper bound alone, so even a lower bound of 0 is written beside one.
  if (!ar.isFinite(lower)) bounds.push(['MI']);
  else if (lower.n !== 0n || ar.sign(upper) < 0) bounds.push(['LO', lower]);
  if (ar.isFinite(upper)) bounds.push(['UP', upper]);
  return bounds;
}

/** Free MPS. Short names and numbers are padded to the columns of the fixed layout. */
export function writeMps(problem: Problem<Fraction>, warn: Warn): string {
  const { names, rows } = prepare(problem, isSafe, warn);
  const decimals = new Decimals(warn);
  const taken = new Set([...names, ...rows.map((row) => row.name)]);
  const objective = freshName('obj', taken);
  const set = freshName('SET', taken);

  function linearSections({ c, constant }: Problem<Fraction>): string[] {
    const types = [` N  ${objective}`];
    const columns = names.map((name, j) => [record(name, objective, decimals.of(c[j]))]);
    const sides = constant.n === 0n ? [] : [record(set, objective, decimals.of(ar.neg(constant)))];
    const ranges: string[] = [];
    for (const row of rows) {
      const type = typeOf(row);
      types.push(` ${type}  ${row.name}`);
      for (const [j, value] of row.linear) columns[j].push(record(names[j], row.name, decimals.of(value)));
      const side = type === 'L' ? row.upper : row.lower;
      if (side.n !== 0n) sides.push(record(set, row.name, decimals.limit(side)));
      if (type === 'G' && ar.isFinite(row.upper))
        ranges.push(record(set, row.name, decimals.limit(ar.sub(row.upper, row.lower))));
    }
    return ['ROWS', ...types, 'COLUMNS', ...columns.flat(), 'RHS', ...sides, ...section('RANGES', ranges)];
  }

  function boundSection({ lower, upper }: Problem<Fraction>): string[] {
    const records = names.flatMap((name, j) =>
      boundsOf(lower[j], upper[j]).map(([type, value]) => record(set, name, value && decimals.limit(value), type)),
    );
    return section('BOUNDS', records);
  }

  function quadraticObjective({ Q }: Problem<Fraction>): string[] {
    const triangle: string[] = [];
    forEachEntry(Q, (i, j, value) => {
      if (i >= j) triangle.push(record(names[j], names[i], decimals.of(value)));
    });
    return section('QUADOBJ', triangle);
  }

  function quadraticRow({ name, Q }: WrittenRow): string[] {
    const entries: string[] = [];
    if (Q) forEachEntry(Q, (i, j, value) => entries.push(record(names[j], names[i], decimals.of(half(ar, value)))));
    return section(`QCMATRIX   ${name}`, entries);
  }

  const lines = [
    'NAME          qp',
    ...(problem.sense === 'maximize' ? ['OBJSENSE', '    MAX'] : []),
    ...linearSections(problem),
    ...boundSection(problem),
    ...quadraticObjective(problem),
    ...rows.flatMap(quadraticRow),
  ];
  return `${lines.join('\n')}\nENDATA\n`;
}
