import { quote } from '@qp/core/internal';
import type { Source } from '../source.ts';
import type { CellSink } from './market.ts';

interface Cell {
  readonly text: string;
  readonly offset: number;
}

const NUMBER_LIKE = /^[-+]?(?:[.,]?\d[\d.,'’ /]*(?:[ed][-+]?\d+)?|inf(?:inity)?|nan)$/i;
/** What spreadsheets put for a missing value: never a heading or a label. */
const MISSING = /^(?:#.*[!?A0#]|n\/?a|null|none|-)$/i;
/** 1,234 could be a decimal or a thousand. */
const GROUPED = /^[-+]?[1-9]\d{0,2},\d{3}$/;

const EMPTY = 'this cell is empty; write 0 if that is meant';

const isNumber = ({ text }: Cell): boolean => NUMBER_LIKE.test(text);

function splitLine({ text, offset }: Cell, separator: string): Cell[] {
  const cells: Cell[] = [];
  const add = (raw: string, at: number): void => {
    const trimmed = raw.trim();
    const bare = trimmed.startsWith('"') && trimmed.endsWith('"') ? trimmed.slice(1, -1).trim() : trimmed;
    cells.push({ text: bare.replace(/^[−–]/, '-').replace('∞', 'inf'), offset: offset + at });
  };
  if (separator === ' ') for (const match of text.matchAll(/"[^"]*"|\S+/g)) add(match[0], match.index);
  else {
    for (let at = 0, from = 0, quoted = false; at <= text.length; at++) {
      if (text[at] === '"') quoted = !quoted;
      if (at < text.length && (quoted || text[at] !== separator)) continue;
      add(text.slice(from, at), from);
      from = at + 1;
    }
  }
  while (cells.at(-1)?.text === '') cells.pop();
  return cells;
}

/** The separator, judged by the last line, which is the surest to be data. */
function separatorOf(lines: readonly Cell[], isVector: boolean): string {
  const declared = /^"?sep=(.)"?$/i.exec(lines[0].text);
  if (declared) return declared[1];
  const bare = (line: Cell): string => line.text.replace(/"[^"]*"/g, '""').trim();
  const last = bare(lines[lines.length - 1]);
  const found = [';', '\t', '|'].find((separator) => last.includes(separator));
  if (found) return found;
  // A last row that was cut short must not turn the commas above it into decimal ones.
  if (!isVector && !/[ ,]/.test(last) && lines.some((line) => /\d,/.test(bare(line)))) return ',';
  if (!last.includes(',') || /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?( +[-+−]?\d+(,\d+)?(e[-+]?\d+)?)+$/i.test(last)) return ' ';
  // A column of 1,5 and 2,25 is no vector unless its commas are decimal ones.
  const data = lines.filter((line) => /^[-+−\d]/.test(bare(line)));
  const oneColumn =
    isVector &&
    data.length > 1 &&
    lines.every((line) => data.includes(line) || !/,\S/.test(bare(line))) &&
    data.every((line) => /^[-+−]?\d+(,\d+)?(e[-+]?\d+)?$/i.test(bare(line)));
  return oneColumn ? ' ' : ',';
}

/** Entries are matched by position, so the same labels in another order would be a misread. */
function requireSameOrder(source: Source, labels: readonly Cell[], expected: readonly string[], whose: string): void {
  const known = new Set(expected);
  const k = labels.findIndex(({ text }, place) => text !== expected[place]);
  if (k < 0 || labels.length !== expected.length || !labels.every(({ text }) => known.has(text))) return;
  const message = `${quote(labels[k].text)} stands where ${whose} have ${quote(expected[k])}; put them in the same order`;
  throw source.error(labels[k].offset, message, 'invalid-input');
}

/** Drops a title and a header above the numbers, labels to their left and remarks to their right. */
function dataRows(source: Source, table: Cell[][], onLabels?: (labels: readonly Cell[]) => void): Cell[][] {
  const last = table[table.length - 1];
  let labelled = last.length > 1 && last[0].text !== '' && !isNumber(last[0]) && !MISSING.test(last[0].text);
  const margins = new Set(table.map((row) => row[0].text));
  let first = 0;
  for (; first < table.length; first++) {
    const row = table[first];
    const corner = row[0].text === '' && row.length === last.length;
    const numbered =
      corner &&
      row.slice(1).every((cell, k) => cell.text === String(k + Number(row[1].text)) && /^[01]$/.test(row[1].text));
    // Under an empty corner, labels that the rows repeat are labels, even if they look like numbers.
    const mirrored =
      corner && row.slice(1).every((cell) => margins.has(cell.text)) && table.length - first === row.length;
    const words = row.slice(labelled ? 1 : 0).filter((cell) => cell.text !== '');
    if (words.length === 0 && first > 0 && table[first - 1].length === last.length)
      throw source.error(row[0].offset, EMPTY);
    const isHeading =
      words.length === 0 ||
      (2 * words.filter(isNumber).length <= words.length &&
        !isNumber(words[0]) &&
        !MISSING.test(words[0].text) &&
        /\p{L}/u.test(words[0].text) &&
        !/^[-+.]?\d/.test(words[0].text));
    if (!numbered && !mirrored && !isHeading) break;
    if (row.some(isNumber) && !numbered && !mirrored)
      source.warn('heading', row[0].offset, 'this line is taken for a heading, and its numbers are not read');
    labelled ||= corner;
  }
  if (first === table.length) throw source.error(last[0].offset, `expected numbers, but found ${quote(last[0].text)}`);
  let rows = table.slice(first);
  const isRemark = ({ text }: Cell): boolean =>
    /^\p{L}{2}/u.test(text) && !NUMBER_LIKE.test(text) && !MISSING.test(text);
  if (rows.length > 1 && rows.every((row) => row.length > 1 && isRemark(row[row.length - 1])))
    rows = rows.map((row) => row.slice(0, -1));
  const labels = labelled && rows[0].length > 1 ? rows.map((row) => row[0]) : [];
  const above = table[first - 1]?.slice(-labels.length).map(({ text }) => text);
  if (above) requireSameOrder(source, labels, above, 'the columns');
  onLabels?.(labels);
  const margin = labelled || rows.every((row) => row[0].text === '');
  return margin ? rows.map((row) => (row.length > 1 ? row.slice(1) : row)) : rows;
}

/** Whether commas in the numbers are decimal ones. Anything that could be read two ways is refused. */
function usesDecimalCommas(source: Source, rows: readonly Cell[][], separator: string): boolean {
  const cells = rows.flat();
  const commas = cells.filter(({ text }) => text.includes(','));
  if (commas.length === 0) return false;
  const [{ text, offset }] = commas;
  if (cells.some((cell) => cell.text.includes('.')) || commas.some((cell) => cell.text.split(',').length > 2)) {
    throw source.error(
      offset,
      `${quote(text)} has a comma, but other digits in this table are split by points or more commas; remove any thousands separators`,
    );
  }
  if (separator !== ';' && commas.every((cell) => GROUPED.test(cell.text))) {
    throw source.error(
      offset,
      `the comma in ${quote(text)} could mark decimals or thousands; write decimals with a point, and no thousands separator`,
    );
  }
  const counts =
    commas.length === rows.length &&
    rows.length > 1 &&
    commas.every((cell, k) => Number.parseInt(cell.text, 10) === k + Number.parseInt(text, 10)) &&
    /^[01],/.test(text);
  if (counts && separator === ' ')
    throw source.error(
      offset,
      `${quote(text)} could be an index and a value, or a number with a decimal comma; give the values alone, with decimal points`,
    );
  if (separator !== ';') source.warn('comma', offset, `${quote(text)} is read as a number with a decimal comma`);
  return true;
}

/** CSV and its relatives, or numbers separated by spaces. */
export function readTable(source: Source, sink: CellSink, isVector: boolean, order?: string[]): void {
  const lines: Cell[] = [];
  for (const match of source.text.matchAll(/[^\n]+/g)) {
    const isRemark = /^\s*[#%]/.test(match[0]) && !/^#(?:[A-Z¡¿]|#{3,}\s*$)/.test(match[0]);
    if (match[0] === '""' && isVector && lines.length > 0) throw source.error(match.index, EMPTY);
    if (!isRemark && /[^\s,;"]/.test(match[0])) lines.push({ text: match[0], offset: match.index });
  }
  if (lines.length === 0) throw source.error(0, 'there are no numbers to read');
  const separator = separatorOf(lines, isVector);
  const table = lines.map((line) => splitLine(line, separator)).filter((row) => row.length > 0);
  if (table.length === 0) throw source.error(0, 'there are no numbers to read');
  const rows = dataRows(source, table, (labels) => {
    if (!order || labels.length === 0) return;
    if (order.length > 0) requireSameOrder(source, labels, order, 'the labels of an earlier table');
    else for (const { text } of labels) order.push(text);
  });
  const decimalCommas = usesDecimalCommas(source, rows, separator);
  const width = rows[0].length;
  sink.begin(rows.length, width);
  rows.forEach((row, i) => {
    if (row.length !== width)
      throw source.error(row[0].offset, `this row has ${row.length} cells, and the first has ${width}`, 'wrong-length');
    row.forEach(({ text, offset }, j) => {
      if (text === '') throw source.error(offset, EMPTY);
      sink.cell(i, j, decimalCommas ? text.replace(',', '.') : text, offset, 1);
    });
  });
}
