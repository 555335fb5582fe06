import type { Source } from './source.ts';

/** A control character, a space, a no-break space (wide or narrow) or an ideographic one. */
const isBlank = (code: number): boolean => code <= 32 || code === 0xa0 || code === 0x202f || code === 0x3000;

/** Walks a text line by line, splitting each at white space. Blank lines are passed over. */
export class Lines {
  readonly fields: string[] = [];
  readonly offsets: number[] = [];
  /** How many of `fields` belong to this line. */
  count = 0;
  start = 0;
  end = -1;
  private readonly text: string;

  constructor(source: Source) {
    this.text = source.text;
  }

  next(): boolean {
    const { text } = this;
    this.count = 0;
    while (this.count === 0) {
      this.start = this.end + 1;
      if (this.start >= text.length) return false;
      const found = text.indexOf('\n', this.start);
      const end = found < 0 ? text.length : found;
      this.end = end;
      for (let at = this.start; at < end; at++) {
        if (isBlank(text.charCodeAt(at))) continue;
        const from = at;
        while (at < end && !isBlank(text.charCodeAt(at))) at++;
        this.push(text.slice(from, at), from);
      }
    }
    return true;
  }

  push(field: string, offset: number): void {
    this.offsets[this.count] = offset;
    this.fields[this.count] = field;
    this.count++;
  }
}
