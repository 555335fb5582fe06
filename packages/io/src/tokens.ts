import { type QpError, quote } from '@qp/core/internal';
import type { Source } from './source.ts';

export interface Token {
  /** `name`, `number`, `end`, a relation (`<=`, `>=`, `=`), or the symbol itself. */
  readonly kind: string;
  readonly text: string;
  readonly offset: number;
  /** Whether it is the first on its line. */
  readonly opensLine: boolean;
}

/** What a language tells the scanner. Patterns are sticky. */
export interface Lexicon {
  readonly comment: string;
  readonly name: RegExp;
  /** Operators and punctuation. */
  readonly symbol: RegExp;
  /** Words that are never names. */
  readonly keyword?: RegExp;
  kindOf(symbol: string): string;
}

const NUMBER = /(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][-+−]?\d+)?/y;
const SPACE = /[\s\u200b-\u200d\u2060]/;

export const isRelation = ({ kind }: Token): boolean => kind === '<=' || kind === '>=' || kind === '=';
export const isSign = ({ kind }: Token): boolean => kind === '+' || kind === '-';

/** A text as tokens, scanned on demand. */
export class Tokens {
  readonly source: Source;
  current: Token;
  previous: Token;
  private readonly lexicon: Lexicon;
  private readonly ahead: Token[] = [];
  private at = 0;

  constructor(source: Source, lexicon: Lexicon) {
    this.source = source;
    this.lexicon = lexicon;
    this.current = this.scan();
    this.previous = this.current;
  }

  peek(distance = 1): Token {
    while (this.ahead.length < distance) this.ahead.push(this.scan());
    return this.ahead[distance - 1];
  }

  take(): Token {
    this.previous = this.current;
    this.current = this.ahead.shift() ?? this.scan();
    return this.previous;
  }

  is(kind: string): boolean {
    return this.current.kind === kind;
  }

  accept(kind: string): Token | undefined {
    return this.is(kind) ? this.take() : undefined;
  }

  expect(kind: string, what: string = quote(kind)): Token {
    if (!this.is(kind)) throw this.unexpected(what);
    return this.take();
  }

  unexpected(wanted: string, hint = ''): QpError {
    const found = this.is('end') ? 'the end of the text' : quote(this.current.text);
    return this.source.error(this.current.offset, `expected ${wanted}, but found ${found}${hint}`);
  }

  private match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    if (!pattern.test(this.source.text)) return undefined;
    const from = this.at;
    this.at = pattern.lastIndex;
    return this.source.text.slice(from, this.at);
  }

  private scan(): Token {
    const { text } = this.source;
    const { comment, name, symbol, keyword, kindOf } = this.lexicon;
    let opensLine = this.at === 0;
    for (; this.at < text.length; this.at++) {
      const code = text.charCodeAt(this.at);
      if (code === 10) opensLine = true;
      else if (text[this.at] === comment) {
        const end = text.indexOf('\n', this.at);
        this.at = (end < 0 ? text.length : end) - 1;
      } else if (code !== 32 && ((code > 32 && code < 127) || !SPACE.test(text[this.at]))) break;
    }
    const offset = this.at;
    if (offset >= text.length) return { kind: 'end', text: '', offset, opensLine: true };
    const number = this.match(NUMBER);
    if (number) return { kind: 'number', text: number.replace('−', '-'), offset, opensLine };
    const reserved = keyword && this.match(keyword);
    const word = reserved ? undefined : this.match(name);
    if (word) return { kind: 'name', text: word, offset, opensLine };
    const other = reserved ?? this.match(symbol);
    if (other) return { kind: kindOf(other), text: other, offset, opensLine };
    const character = String.fromCodePoint(text.codePointAt(offset) as number);
    this.at += character.length;
    return { kind: 'unknown', text: character, offset, opensLine };
  }
}
