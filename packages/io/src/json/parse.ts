import { limits, quote } from '@qp/core/internal';
import type { Source } from '../source.ts';

const NUMBER = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][-+]?\d+)?/y;
const WORD = /true|false|null/y;
const SPACE = /\s*/y;
const SPACE_CODE = 0x20;
const DELETE_CODE = 0x7f;
/** A double keeps any decimal of this many digits. */
const SAFE_DIGITS = 15;

/** The number, or its text if a double would change it. */
function losslessNumber(text: string): number | string {
  const value = Number(text);
  const isShort = text.length <= SAFE_DIGITS && !/e/i.test(text);
  return isShort || String(value) === text ? value : text;
}

/**
 * JSON with what `JSON.parse` lacks: a place for each error, no silent choice between repeated keys, and no loss
 * of digits. A number that a double would change comes back as its text.
 */
export class JsonParser {
  /** The offset of the deepest value found along `path`. */
  found = 0;
  private readonly source: Source;
  private readonly path: readonly string[];
  private at = 0;

  constructor(source: Source, path: readonly string[] = []) {
    this.source = source;
    this.path = path;
  }

  parse(): unknown {
    const value = this.value(0, true);
    if (this.peek() !== undefined) throw this.unexpected('the end of the text');
    return value;
  }

  private match(pattern: RegExp): string | undefined {
    const from = this.at;
    pattern.lastIndex = from;
    if (!pattern.test(this.source.text)) return undefined;
    this.at = pattern.lastIndex;
    return this.source.text.slice(from, this.at);
  }

  private peek(): string | undefined {
    const code = this.source.text.charCodeAt(this.at);
    if (code <= SPACE_CODE || code >= DELETE_CODE) this.match(SPACE);
    return this.source.text[this.at];
  }

  private accept(character: string): boolean {
    if (this.peek() !== character) return false;
    this.at++;
    return true;
  }

  private unexpected(wanted: string): Error {
    const next = this.peek();
    return this.source.error(
      this.at,
      `expected ${wanted}, but found ${next === undefined ? 'the end of the text' : quote(next)}`,
    );
  }

  private value(depth: number, onPath: boolean): unknown {
    const first = this.peek();
    if (onPath) this.found = this.at;
    if (first === '"') return this.string();
    if (first === '[' || first === '{') {
      if (depth >= limits.nesting)
        throw this.source.error(this.at, `brackets are nested more than ${limits.nesting} deep`, 'too-large');
      this.at++;
      return first === '[' ? this.array(depth, onPath) : this.object(depth, onPath);
    }
    const number = this.match(NUMBER);
    if (number) return losslessNumber(number);
    const word = this.match(WORD);
    if (!word) throw this.unexpected('a value');
    return word === 'null' ? null : word === 'true';
  }

  private string(): string {
    const { text } = this.source;
    const from = this.at;
    let end = from + 1;
    while (end < text.length && text[end] !== '"') end += text[end] === '\\' ? 2 : 1;
    this.at = end + 1;
    try {
      return JSON.parse(text.slice(from, this.at));
    } catch {
      throw this.source.error(from, 'this string is not closed, or holds a line end or a bad escape');
    }
  }

  private array(depth: number, onPath: boolean): unknown[] {
    const items: unknown[] = [];
    if (this.accept(']')) return items;
    do items.push(this.value(depth + 1, onPath && this.path[depth] === String(items.length)));
    while (this.accept(','));
    if (!this.accept(']')) throw this.unexpected('"," or "]"');
    return items;
  }

  private object(depth: number, onPath: boolean): Record<string, unknown> {
    const record: Record<string, unknown> = Object.create(null);
    if (this.accept('}')) return record;
    do {
      if (this.peek() !== '"') throw this.unexpected('a key in double quotes');
      const offset = this.at;
      const key = this.string();
      if (key in record) throw this.source.error(offset, `the key ${quote(key)} is given twice`);
      if (!this.accept(':')) throw this.unexpected('":"');
      record[key] = this.value(depth + 1, onPath && this.path[depth] === key);
    } while (this.accept(','));
    if (!this.accept('}')) throw this.unexpected('"," or "}"');
    return record;
  }
}
