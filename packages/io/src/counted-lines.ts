import { type Arithmetic, limits, quote } from '@qp/core/internal';
import { Lines } from './lines.ts';
import type { Source } from './source.ts';

/** No entry takes fewer characters than "1 1" and its line end. */
export const SHORTEST_ENTRY = 4;

/** Lines of numbers whose count the file declares, as in QPLIB and Matrix Market. */
export class CountedLines extends Lines {
  private readonly source: Source;
  private readonly commentMarks: string;

  constructor(source: Source, commentMarks: string) {
    super(source);
    this.source = source;
    this.commentMarks = commentMarks;
  }

  override next(): boolean {
    while (super.next()) {
      for (let k = 0; k < this.count; k++) if (this.commentMarks.includes(this.fields[k][0])) this.count = k;
      if (this.count > 0) return true;
    }
    return false;
  }

  /** Moves to a line that must have this many fields; words after them are a remark. */
  need(fields: number, what: string): this {
    if (!this.next()) throw this.source.error(this.source.text.length, `the file ends where ${what} should follow`);
    const hasExtraNumber = this.count > fields && /^[-+.\d]/.test(this.fields[fields]);
    if (this.count < fields || hasExtraNumber) {
      throw this.source.error(
        this.offsets[0],
        `expected ${what} (${fields} ${fields === 1 ? 'field' : 'fields'}), but this line has ${this.count}`,
      );
    }
    return this;
  }

  /** A count, from 0 to `most`. */
  whole(field: number, most: number, what: string): number {
    const text = this.fields[field];
    const offset = this.offsets[field];
    const value = Number(text);
    // `Number` also takes 0x1f, 0o17 and 0b11. A count that overflows is whole, and is refused below as too large.
    const isDecimal = /^\+?\d/.test(text) && !/[xob]/i.test(text);
    const isWhole = Number.isInteger(value) || value === Infinity;
    if (!isDecimal || !isWhole) throw this.source.error(offset, `expected ${what}, but found ${quote(text)}`);
    if (value > most) throw this.source.error(offset, `${what} is ${quote(text)}; the limit is ${most}`, 'too-large');
    return value;
  }

  dimension(field: number, what: string): number {
    return this.whole(field, limits.dimension, what);
  }

  /** An index that counts from 1, given from 0. */
  index(field: number, count: number): number {
    const value = this.whole(field, Infinity, 'an index');
    if (value < 1 || value > count)
      throw this.source.error(this.offsets[field], `the index ${quote(this.fields[field])} is outside 1 to ${count}`);
    return value - 1;
  }

  value<T>(ar: Arithmetic<T>, field: number): T {
    return this.source.number(ar, this.fields[field], this.offsets[field]);
  }
}
