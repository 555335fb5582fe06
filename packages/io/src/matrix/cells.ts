import { limits } from '@qp/core/internal';
import type { Source } from '../source.ts';

/** A piece of a table's text, and where it stands. */
export interface Cell {
  readonly text: string;
  readonly offset: number;
}

export const EMPTY_CELL = 'this cell is empty; write 0 if that is meant';

const NUMBER_LIKE = /^[-+]?(?:[.,]?\d[\d.,'’ /]*(?:[ed][-+]?\d+)?|inf(?:inity)?|nan)$/i;
/** What spreadsheets put for a missing value: never a heading or a label. */
const MISSING = /^(?:#.*[!?A0#]|n\/?a|null|none|-)$/i;
const DECIMAL_COMMA_NUMBER = /^[-+−]?\d+(?:,\d+)?(?:e[-+]?\d+)?$/i;
const QUOTE = 0x22;

/** The most rows or columns, with room for a title, a header, labels and remarks. */
const MOST_CELLS = limits.dimension + 100;

export const isNumber = ({ text }: Cell): boolean => NUMBER_LIKE.test(text);

/** Whether a cell has text that does not stand for a value. */
export const isWord = (cell: Cell): boolean => cell.text !== '' && !isNumber(cell) && !MISSING.test(cell.text);

export function dropTrailingEmpties(cells: Cell[]): Cell[] {
  while (cells.at(-1)?.text === '') cells.pop();
  return cells;
}

/** A cell without the spaces and quotes around it, and with plain signs. */
function tidied(raw: string): string {
  const trimmed = raw.trim();
  const bare = trimmed.startsWith('"') && trimmed.endsWith('"') ? trimmed.slice(1, -1).trim() : trimmed;
  return bare.replace(/^[−–]/, '-').replace('∞', 'inf');
}

const withoutQuoted = (line: string): string => line.replace(/"[^"]*"/g, '""').trim();

/**
 * The lines of a table that have something in them. Only their offsets are kept, and a line is split into cells each
 * time it is asked for, because the cells of a large table would take many times the memory of its numbers.
 */
export class TableLines {
  readonly source: Source;
  readonly separator: string;
  private starts: number[] = [];

  constructor(source: Source, isVector: boolean) {
    this.source = source;
    for (const { 0: line, index } of source.text.matchAll(/[^\n]+/g)) {
      const isComment = /^\s*[#%]/.test(line) && !/^#(?:[A-Z¡¿]|#{3,}\s*$)/.test(line);
      if (line === '""' && isVector && this.count > 0) throw source.error(index, EMPTY_CELL);
      if (!isComment && /[^\s,;"]/.test(line)) this.starts.push(index);
      if (this.count > MOST_CELLS) throw this.tooMany(index, 'rows');
    }
    this.requireLines();
    this.separator = this.findSeparator(isVector);
    // With a separator that the test above does not know, such as a bar, a line may still turn out to be empty.
    if (!' ,;\t'.includes(this.separator)) this.starts = this.starts.filter((_, k) => this.cells(k).length > 0);
    this.requireLines();
  }

  get count(): number {
    return this.starts.length;
  }

  private requireLines(): void {
    if (this.count === 0) throw this.source.error(0, 'there are no numbers to read');
  }

  private tooMany(offset: number, what: string): Error {
    return this.source.error(offset, `the table has more than ${limits.dimension} ${what}`, 'too-large');
  }

  start(k: number): number {
    return this.starts[k];
  }

  text(k: number): string {
    const { text } = this.source;
    const end = text.indexOf('\n', this.starts[k]);
    return text.slice(this.starts[k], end < 0 ? text.length : end);
  }

  /** Whether every line from `first` on passes a test. */
  every(first: number, test: (k: number) => boolean): boolean {
    for (let k = first; k < this.count; k++) if (!test(k)) return false;
    return true;
  }

  /** The cells of line `k`, without the empty ones at its end. */
  cells(k: number): Cell[] {
    const cells = this.split(k, MOST_CELLS + 1);
    if (cells.length > MOST_CELLS) throw this.tooMany(this.starts[k], 'columns');
    return dropTrailingEmpties(cells);
  }

  firstCell(k: number): Cell {
    return this.split(k, 1)[0];
  }

  private split(k: number, most: number): Cell[] {
    const text = this.text(k);
    const start = this.starts[k];
    const cells: Cell[] = [];
    const needsTidying = /["−–∞]/.test(text);
    const add = (raw: string, at: number): void => {
      cells.push({ text: needsTidying ? tidied(raw) : raw.trim(), offset: start + at });
    };
    if (this.separator === ' ') {
      for (const match of text.matchAll(/"[^"]*"|\S+/g)) {
        add(match[0], match.index);
        if (cells.length === most) break;
      }
      return cells;
    }
    const separator = this.separator.charCodeAt(0);
    let from = 0;
    let isQuoted = false;
    for (let at = 0; at < text.length && cells.length < most; at++) {
      const code = text.charCodeAt(at);
      if (code === QUOTE) isQuoted = !isQuoted;
      if (isQuoted || code !== separator) continue;
      add(text.slice(from, at), from);
      from = at + 1;
    }
    if (cells.length < most) add(text.slice(from), from);
    return cells;
  }

  /** The separator, judged by the last line, which is the surest to be data. */
  private findSeparator(isVector: boolean): string {
    const declared = /^"?sep=(.)"?$/i.exec(this.text(0));
    if (declared) return declared[1];
    const bare = (k: number): string => withoutQuoted(this.text(k));
    const last = bare(this.count - 1);
    const found = [';', '\t', '|'].find((separator) => last.includes(separator));
    if (found) return found;
    // The last row of an upper triangle has one number, with all the tabs before it.
    const endsTriangle = !isVector && !last.includes(' ') && this.text(this.count - 1).startsWith('\t');
    if (endsTriangle && !this.every(0, (k) => !bare(k).includes('\t'))) return '\t';
    // A last row that was cut short must not turn the commas above it into decimal ones.
    if (!isVector && !/[ ,]/.test(last) && !this.every(0, (k) => !/\d,/.test(bare(k)))) return ',';
    if (!last.includes(',')) return ' ';
    if (last.includes(' ') && last.split(/ +/).every((word) => DECIMAL_COMMA_NUMBER.test(word))) return ' ';
    return isVector && this.isColumnOfDecimalCommas() ? ' ' : ',';
  }

  /** A column of 1,5 and 2,25 is no vector unless its commas are decimal ones. */
  private isColumnOfDecimalCommas(): boolean {
    let numbers = 0;
    const fits = this.every(0, (k) => {
      const line = withoutQuoted(this.text(k));
      if (!/^[-+−\d]/.test(line)) return !/,\S/.test(line);
      numbers++;
      return DECIMAL_COMMA_NUMBER.test(line);
    });
    return fits && numbers > 1;
  }
}
