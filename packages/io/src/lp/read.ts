import { type Arithmetic, half, type Problem, quote } from '@qp/core/internal';
import { Model } from '../model.ts';
import { INFINITY, SENSE } from '../qp/lexicon.ts';
import type { Source } from '../source.ts';
import { isRelation, isSign, Tokens } from '../tokens.ts';
import { lpLexicon, SECTIONS, type Section } from './keywords.ts';

/** The writer gives a two-sided row as two, the second with this after its name; they are joined again here. */
export const UPPER_SUFFIX = '.upper';

interface Sum<T> {
  constant: T;
  readonly linear: [number, T][];
  /** Coefficients of xᵢ·xⱼ. */
  readonly quadratic: [number, number, T][];
}

class LpReader<T> {
  private readonly ar: Arithmetic<T>;
  private readonly source: Source;
  private readonly tokens: Tokens;
  private readonly model: Model<T>;
  private readonly hasLower = new Set<number>();
  private section: Section | 'objective' = 'objective';
  private lastRow?: Sum<T>;

  constructor(source: Source, ar: Arithmetic<T>) {
    this.ar = ar;
    this.source = source;
    this.tokens = new Tokens(source, lpLexicon);
    this.model = new Model(ar, source, 'nonnegative');
  }

  /** file = [ sense objective ] { keyword { constraint | bound } } [ "End" ] */
  read(): Problem<T> {
    const { tokens, model, source } = this;
    // With no objective, any feasible point is optimal.
    const opening = this.keyword()?.section;
    if (opening !== 'constraints' && opening !== 'bounds') this.objective();
    while (!tokens.is('end')) {
      const keyword = this.keyword();
      const { text, offset } = tokens.current;
      if (keyword) this.enter(keyword.section, keyword.words);
      else if (this.section === 'constraints') this.constraint();
      else if (this.section === 'bounds') this.bound();
      else if (this.section === 'objective') throw tokens.unexpected('"+", "-" or "Subject To"');
      else if (this.section === 'end') throw source.error(offset, 'there is more text after "End"');
      else if (this.section === 'sos')
        throw source.unsupported(offset, `${quote(text)} begins a special ordered set (SOS)`);
      else if (this.section === 'other')
        throw source.unsupported(
          offset,
          `${quote(text)} stands in a section for cuts, general constraints or piecewise terms`,
        );
      else throw source.unsupported(offset, `variable ${quote(text)} is ${this.section}`);
    }
    model.upper.forEach((upper, j) => {
      if (this.ar.sign(upper) >= 0 || this.hasLower.has(j)) return;
      source.warn(
        'negative',
        source.text.length,
        `${quote(model.names[j])} has a negative upper bound and keeps its lower bound of 0; give it a lower bound`,
      );
    });
    return model.finish();
  }

  /** The section that begins here, if one does. Keywords may also be names, so what surrounds the word decides. */
  private keyword(): { section: Section; words: number } | undefined {
    const { tokens } = this;
    const { current, previous } = tokens;
    if (current.kind !== 'name' || current.text.length > 8) return undefined;
    const word = current.text.toLowerCase();
    const next = tokens.peek();
    const pair = next.kind === 'name' ? SECTIONS.get(`${word} ${next.text.toLowerCase()}`) : undefined;
    if (pair) return { section: pair, words: 2 };
    if (word === 'semi' && next.kind === '-' && /^continuous$/i.test(tokens.peek(2).text))
      return { section: 'semi-continuous', words: 3 };
    const section = SECTIONS.get(word);
    const isRepeat = section === this.section && !(section === 'integer' && !this.model.indexOf.has(current.text));
    if (!section || isRepeat || (section === 'constraints' && this.section !== 'objective')) return undefined;
    if (next.kind === ':') return section === 'constraints' ? { section, words: 1 } : undefined;
    const alone = current.opensLine && next.opensLine;
    if (isRelation(next) || ['^', '*', ']'].includes(next.kind)) return undefined;
    if (
      isSign(next) &&
      (!['constraints', 'bounds'].includes(section) || (!alone && this.model.indexOf.has(current.text)))
    )
      return undefined;
    const hasCoefficient =
      this.section === 'objective' && !current.opensLine && ['number', ':'].includes(previous.kind);
    if (hasCoefficient && (isSign(next) || (next.opensLine && next.kind !== 'end'))) return undefined;
    if (this.section === 'bounds' && !next.opensLine && /^free$/i.test(next.text)) return undefined;
    return { section, words: 1 };
  }

  private enter(section: Section, words: number): void {
    for (let k = 0; k < words; k++) this.tokens.take();
    this.tokens.accept(':');
    this.section = section;
  }

  /** label = name ":", where the name may also begin with a digit, or have hyphens in it */
  private label(): string | undefined {
    const { tokens } = this;
    if (!tokens.is('name') && !tokens.is('number')) return undefined;
    let [text, length] = [tokens.current.text, 1];
    for (let next = tokens.peek(); next.kind !== ':'; next = tokens.peek(++length)) {
      const adjoins = next.offset === tokens.current.offset + text.length;
      if (!adjoins || !['name', 'number', '-'].includes(next.kind) || length > 50) return undefined;
      text += next.text;
    }
    for (let k = 0; k <= length; k++) tokens.take();
    return text;
  }

  private objective(): void {
    const { tokens, model, ar } = this;
    if (!SENSE.test(tokens.current.text)) throw tokens.unexpected('"Minimize", "Maximize" or "Subject To"');
    model.sense = /^min/i.test(tokens.take().text) ? 'minimize' : 'maximize';
    if (/^multi$/i.test(tokens.current.text) && /^objectives$/i.test(tokens.peek(2).text))
      throw this.source.error(tokens.current.offset, 'there are several objectives; qp takes one', 'unsupported');
    tokens.accept(':');
    if (!this.keyword()) this.label();
    if (tokens.is('end') || this.keyword()) return;
    const { constant, linear, quadratic } = this.sum(false);
    model.constant = constant;
    for (const [j, value] of linear) model.c[j] = ar.add(model.c[j], value);
    for (const [i, j, value] of quadratic) model.Q.addProduct(i, j, half(ar, value));
  }

  private variable(): number {
    const { text, offset } = this.tokens.expect('name', 'a variable');
    if (!this.model.indexOf.has(text)) {
      if (INFINITY.test(text) || /^nan$/i.test(text))
        throw this.source.error(offset, `${quote(text)} is not a finite number`, 'invalid-number');
      if (text.split('(').length !== text.split(')').length)
        throw this.source.error(
          offset,
          'the LP format has no round brackets; multiply them out, or use the .qp language',
        );
      if (/[;,]$/.test(text))
        this.source.warn('stop', offset, `${quote(text)} is read as one name; the LP format has no separators`);
      if (/\/[\d.]+$/.test(text))
        this.source.warn('slash', offset, `${quote(text)} is read as one name; the LP format has no division`);
    }
    return this.model.variable(text, offset);
  }

  private negative(): boolean {
    let negative = false;
    while (isSign(this.tokens.current)) negative = negative !== (this.tokens.take().kind === '-');
    return negative;
  }

  /** coefficient = [ number [ "*" ] ] */
  private coefficient(negative: boolean): T {
    const { ar, tokens } = this;
    const token = tokens.accept('number');
    if (token && tokens.peek().kind === 'name') tokens.accept('*');
    const value = token ? this.source.number(ar, token.text, token.offset) : ar.one;
    return negative ? ar.neg(value) : value;
  }

  /** sum = term { sign term };  term = coefficient name | number | "[" squares "]" */
  private sum(afterLimit: boolean): Sum<T> {
    const { ar, tokens } = this;
    const sum: Sum<T> = { constant: ar.zero, linear: [], quadratic: [] };
    do {
      const negative = this.negative();
      if (tokens.accept('[')) {
        this.squares(sum, negative);
        continue;
      }
      const numbered = tokens.is('number');
      const value = this.coefficient(negative);
      if (numbered && (!tokens.is('name') || (this.section === 'objective' && this.keyword())))
        sum.constant = ar.add(sum.constant, value);
      else sum.linear.push([this.variable(), value]);
      if (tokens.is('*') || tokens.is('^'))
        throw this.source.error(tokens.current.offset, 'in the LP format, quadratic terms must stand inside [ ]');
      // After `limit <= sum`, nothing tells more of the sum from a new row that has no name.
      if (afterLimit && isSign(tokens.current) && tokens.current.opensLine) {
        this.source.warn(
          'range',
          tokens.current.offset,
          'this line is read as the rest of the row before it; give it a name if it is a new row',
        );
      }
    } while (isSign(tokens.current));
    return sum;
  }

  /** squares = { sign coefficient name ( "^" "2" | "*" name ) } "]", then "/" "2" in the objective and only there */
  private squares(sum: Sum<T>, negated: boolean): void {
    const { tokens } = this;
    const two = (what: string): void => {
      if (!tokens.is('number') || Number(tokens.current.text) !== 2) throw tokens.unexpected(what);
      tokens.take();
    };
    for (let first = true; !tokens.accept(']'); first = false) {
      if (!first && !isSign(tokens.current)) throw tokens.unexpected('"+", "-" or "]"');
      const value = this.coefficient(this.negative() !== negated);
      const i = this.variable();
      const squared = tokens.accept('^');
      if (squared) two('the exponent 2');
      else tokens.expect('*', '"^2" or "*"');
      sum.quadratic.push([i, squared ? i : this.variable(), value]);
    }
    if (this.section === 'objective') {
      tokens.expect('/', '"/ 2" after the quadratic terms of the objective');
      two('"/ 2" after the quadratic terms of the objective');
    } else if (tokens.is('/'))
      throw this.source.error(tokens.current.offset, 'only the objective has "/ 2" after its quadratic terms');
  }

  private startsLimit(): boolean {
    const token = isSign(this.tokens.current) ? this.tokens.peek() : this.tokens.current;
    return token.kind === 'number' || INFINITY.test(token.text);
  }

  /** limit = [sign] ( number | "inf" | "infinity" ) */
  private limit(): T {
    const { tokens } = this;
    const negative = this.negative();
    if (!this.startsLimit())
      throw tokens.unexpected('a number', tokens.is('name') ? '; in the LP format, variables stand on the left' : '');
    const { text, offset } = tokens.take();
    return this.source.limit(this.ar, negative ? `-${text}` : text, offset);
  }

  private relation(): string {
    if (!isRelation(this.tokens.current)) throw this.tokens.unexpected('"<=", ">=" or "="');
    return this.tokens.take().kind;
  }

  /** [ limit relation ] body [ relation limit ], with at least one of the two; gives the body's limits. */
  private limited(hasLeft: boolean, body: () => void): { lower?: T; upper?: T } {
    const { tokens } = this;
    const limits: { lower?: T; upper?: T } = {};
    const set = (value: T, kind: string, below: string): void => {
      if (kind === below || kind === '=') limits.lower = value;
      if (kind !== below) limits.upper = value;
    };
    const { offset } = tokens.current;
    const left = hasLeft ? ([this.limit(), this.relation()] as const) : undefined;
    if (left) set(...left, '<=');
    body();
    if (!left || isRelation(tokens.current)) {
      const kind = this.relation();
      if (left && (kind !== left[1] || kind === '='))
        throw this.source.error(tokens.previous.offset, 'the two relations must both be "<=" or both ">="');
      set(this.limit(), kind, '>=');
    }
    this.model.requirePossible(limits.lower ?? this.ar.zero, limits.upper ?? this.ar.zero, offset);
    return limits;
  }

  /** A row may follow another on its line, but must then end there, or the first row's right side ran on. */
  private rejectTrailingTerms(): void {
    const { tokens } = this;
    if (tokens.is('->') || tokens.is('<->'))
      throw this.source.unsupported(tokens.current.offset, 'this is an indicator constraint');
    if (tokens.current.opensLine || this.keyword() || tokens.peek().kind === ':') return;
    if (tokens.is('unknown'))
      throw tokens.unexpected('the end of the row', tokens.current.text === ',' ? '; write decimals with a point' : '');
    for (let k = 1; !isRelation(tokens.peek(k)); k++) {
      if (tokens.peek(k).opensLine || k > 1000)
        throw this.source.error(tokens.current.offset, 'the right side of a row must be one number');
    }
  }

  /** constraint = [label] [ limit relation ] sum [ relation limit ] */
  private constraint(): void {
    const { tokens, model, ar } = this;
    const { offset } = tokens.current;
    const name = this.label();
    const hasLeft = this.startsLimit() && isRelation(tokens.peek(isSign(tokens.current) ? 2 : 1));
    let sum: Sum<T> = { constant: ar.zero, linear: [], quadratic: [] };
    const limits = this.limited(hasLeft, () => {
      if (!isRelation(tokens.current)) sum = this.sum(hasLeft);
    });
    this.rejectTrailingTerms();
    const [lower, upper] = [limits.lower ?? model.minusInfinity, limits.upper ?? ar.infinity].map((limit) =>
      ar.isFinite(limit) ? ar.sub(limit, sum.constant) : limit,
    );
    const last = model.rows.at(-1);
    if (
      last &&
      name === `${last.name}${UPPER_SUFFIX}` &&
      !ar.isFinite(lower) &&
      !ar.isFinite(last.upper) &&
      this.repeatsLastRow(sum)
    ) {
      last.upper = upper;
      return;
    }
    const i = model.addRow(name, offset);
    model.rows[i].lower = lower;
    model.rows[i].upper = upper;
    for (const [j, value] of sum.linear) model.A.add(i, j, value);
    for (const [j, k, value] of sum.quadratic) model.quadraticPart(i).addProduct(j, k, value);
    this.lastRow = sum;
  }

  private repeatsLastRow(sum: Sum<T>): boolean {
    const { ar } = this;
    const spell = (row?: Sum<T>): string =>
      [...(row?.linear ?? []), ...(row?.quadratic ?? [])]
        .map((term) => `${term.slice(0, -1)} ${ar.format(term.at(-1) as T)}`)
        .join(';');
    return spell(sum) === spell(this.lastRow);
  }

  /** bound = name "free" | [ limit relation ] name [ relation limit ] */
  private bound(): void {
    const { tokens, model, ar } = this;
    let j = -1;
    const variable = (): void => {
      const { text, offset } = tokens.current;
      if (tokens.is('name') && !model.indexOf.has(text))
        this.source.warn('unused', offset, `${quote(text)} has a bound but stands in no row and not in the objective`);
      j = this.variable();
    };
    let limits: { lower?: T; upper?: T } = { lower: model.minusInfinity, upper: ar.infinity };
    if (tokens.is('name') && /^free$/i.test(tokens.peek().text)) {
      variable();
      tokens.take();
    } else limits = this.limited(this.startsLimit(), variable);
    if (limits.lower !== undefined) this.hasLower.add(j);
    model.lower[j] = limits.lower ?? model.lower[j];
    model.upper[j] = limits.upper ?? model.upper[j];
  }
}

/** The CPLEX LP format, as Gurobi and HiGHS also write it. */
export function readLp<T>(source: Source, ar: Arithmetic<T>): Problem<T> {
  const foreign = /^[ \t]*(?:\/\*|\/\/|(?:min|max)[a-z]*[ \t]*:[^\n]*;[ \t]*$)/im.exec(source.text.slice(0, 2000));
  if (foreign)
    throw source.error(
      foreign.index,
      "this looks like lp_solve's LP format, which is another language; qp reads CPLEX LP files. lp_solve can write MPS with -wfmps",
      'unsupported',
    );
  return new LpReader(source, ar).read();
}
