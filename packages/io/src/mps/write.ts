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
  return order === 0 ? 'E' : ar.isFinite(lower) ? 'G' : 'L';
}

/** Free MPS. Short names and numbers are padded to the columns of the fixed layout. */
export function writeMps(problem: Problem<Fraction>, warn: Warn): string {
  const { names, rows } = prepare(problem, isSafe, warn);
  const decimals = new Decimals(warn);
  const taken = new Set([...names, ...rows.map((row) => row.name)]);
  const [objective, set] = [freshName('obj', taken), freshName('SET', taken)];
  const lines = [
    'NAME          qp',
    ...(problem.sense === 'maximize' ? ['OBJSENSE', '    MAX'] : []),
    'ROWS',
    ` N  ${objective}`,
  ];
  const record = (first: string, second: string, value = '', type = ''): string =>
    ` ${type.padEnd(2)} ${first.padEnd(8)}  ${second.padEnd(8)}  ${value}`.trimEnd();
  const section = (header: string, records: readonly string[]): void => {
    if (records.length > 0 || header === 'RHS') lines.push(header);
    for (const line of records) lines.push(line);
  };

  const columns = names.map((name, j) => [record(name, objective, decimals.of(problem.c[j]))]);
  const sides = problem.constant.n === 0n ? [] : [record(set, objective, decimals.of(ar.neg(problem.constant)))];
  const ranges: string[] = [];
  for (const row of rows) {
    const type = typeOf(row);
    lines.push(` ${type}  ${row.name}`);
    for (const [j, value] of row.linear) columns[j].push(record(names[j], row.name, decimals.of(value)));
    const side = type === 'L' ? row.upper : row.lower;
    if (side.n !== 0n) sides.push(record(set, row.name, decimals.limit(side)));
    if (type === 'G' && ar.isFinite(row.upper))
      ranges.push(record(set, row.name, decimals.limit(ar.sub(row.upper, row.lower))));
  }
  section('COLUMNS', columns.flat());
  section('RHS', sides);
  section('RANGES', ranges);
  section(
    'BOUNDS',
    names.flatMap((name, j) => {
      const [lower, upper] = [problem.lower[j], problem.upper[j]];
      if (ar.compare(lower, upper) === 0) return record(set, name, decimals.limit(lower), 'FX');
      if (!ar.isFinite(lower) && !ar.isFinite(upper)) return record(set, name, '', 'FR');
      const below = !ar.isFinite(lower)
        ? [record(set, name, '', 'MI')]
        : lower.n !== 0n || ar.sign(upper) < 0
          ? [record(set, name, decimals.limit(lower), 'LO')]
          : [];
      return ar.isFinite(upper) ? [...below, record(set, name, decimals.limit(upper), 'UP')] : below;
    }),
  );
  const triangle: string[] = [];
  forEachEntry(problem.Q, (i, j, value) => i >= j && triangle.push(record(names[j], names[i], decimals.of(value))));
  section('QUADOBJ', triangle);
  for (const { name, Q } of rows) {
    const entries: string[] = [];
    if (Q) forEachEntry(Q, (i, j, value) => entries.push(record(names[j], names[i], decimals.of(half(ar, value)))));
    section(`QCMATRIX   ${name}`, entries);
  }
  return `${lines.join('\n')}\nENDATA\n`;
}
