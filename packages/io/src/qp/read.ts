import {
  type Arithmetic,
  exact as ar,
  createProblem,
  type Fraction,
  max,
  min,
  type Problem,
  quote,
  type Triplets,
} from '@qp/core/internal';
import { Model } from '../model.ts';
import type { Source } from '../source.ts';
import { isRelation, isSign, type Token, Tokens } from '../tokens.ts';
import { Expression, PAIR } from './expression.ts';
import { DISCRETE, FREE_BY_DEFAULT, INFINITY, qpLexicon, SENSE } from './lexicon.ts';
import { ExpressionReader } from './read-expression.ts';
import { Slips, withLikelyCause } from './slips/index.ts';

/** What stands before the name in a side such as `5 kg`: a number, perhaps with a sign. */
const QUANTITY = /[-+−]? ?[\d.]+(?:[eE][-+]?\d+)?\s*/y;

function addQuadratic(Q: Triplets<Fraction>, { quadratic }: Expression): void {
  for (const [pair, value] of quadratic) Q.addProduct(Math.floor(pair / PAIR), pair % PAIR, value);
}

class ModelReader {
  private readonly source: Source;
  private readonly tokens: Tokens;
  private readonly model: Model<Fraction>;
  private readonly expressions: ExpressionReader;
  private readonly slips: Slips;

  constructor(source: Source) {
    this.source = source;
    this.tokens = new Tokens(source, qpLexicon);
    this.model = new Model(ar, source, 'free');
    this.slips = new Slips(this.model);
    this.expressions = new ExpressionReader(this.tokens, this.model, this.slips);
  }

  /** model = objective [ "subject to" { constraint } ] [ "end" ] */
  read(): Problem<Fraction> {
    const { tokens } = this;
    const atEnd = (): boolean =>
      tokens.is('end') || (/^end$/i.test(tokens.current.text) && tokens.peek().kind === 'end');
    this.objective();
    while (tokens.accept(';') || tokens.accept(','));
    if (!atEnd() && !tokens.accept('subject to')) throw this.stuck('an operator or "subject to"');
    tokens.accept(':');
    this.expressions.linesEnd = true;
    while (!atEnd()) {
      if (tokens.accept(';')) continue;
      this.constraint();
      if (
        tokens.is(',') &&
        tokens.previous.kind === 'number' &&
        tokens.peek().offset === tokens.current.offset + 1 &&
        tokens.peek().kind === 'number'
      ) {
        throw this.source.error(
          tokens.current.offset,
          'a comma inside a number is ambiguous; write decimals with a point, and no thousands separator',
        );
      }
      if (!tokens.accept(',') && !tokens.is(';') && !tokens.current.opensLine)
        throw this.stuck('the end of the constraint');
    }
    if (!tokens.is('end') && this.model.lower.some((limit) => !ar.isFinite(limit)))
      this.source.warn('format', tokens.current.offset, FREE_BY_DEFAULT);
    this.slips.requireUnambiguous();
    const problem = this.model.finish();
    this.slips.warn(problem);
    return problem;
  }

  /** The error for a token that fits nowhere, with the likeliest cause. */
  private stuck(wanted: string): Error {
    const { current, previous } = this.tokens;
    const discrete = [current, previous].find(({ text }) => DISCRETE.test(text));
    if (discrete)
      return this.source.unsupported(
        discrete.offset,
        `${quote(discrete.text)} declares integer or other discrete variables`,
      );
    if (current.opensLine && this.expressions.linesEnd)
      return this.source.error(previous.offset + previous.text.length, `expected ${wanted} before the end of the line`);
    const adjacent = previous.kind === 'name' && current.kind === 'name' && !current.opensLine;
    const comma = current.kind === 'number' && previous.kind === ',';
    return this.tokens.unexpected(
      wanted,
      adjacent ? `; to multiply, write ${previous.text}*${current.text}` : comma ? '; write decimals with a point' : '',
    );
  }

  /** objective = ("minimize" | "maximize") [":"] [ name [ "(" names ")" ] (":" | "=") ] sum */
  private objective(): void {
    const { tokens, model } = this;
    if (!SENSE.test(tokens.current.text)) throw tokens.unexpected('"minimize" or "maximize"');
    model.sense = /^min/i.test(tokens.take().text) ? 'minimize' : 'maximize';
    tokens.accept(':');
    let length = 1;
    if (tokens.peek().kind === '(')
      while (
        length < 50 &&
        ['(', 'name', ',', ')'].includes(tokens.peek(length).kind) &&
        tokens.peek(Math.max(1, length - 1)).kind !== ')'
      )
        length++;
    if (tokens.is('name') && [':', '='].includes(tokens.peek(length).kind))
      for (let k = 0; k <= length; k++) tokens.take();
    const value = this.expressions.sum();
    for (const use of this.slips.uses) use.inObjective = true;
    model.constant = value.constant;
    for (const [j, coefficient] of value.linear) model.c[j] = coefficient;
    addQuadratic(model.Q, value);
    if (value.isPiecewise) model.piecewise = { terms: value.terms, products: value.products };
  }

  /** side = sum | [sign] "inf" | name "," name { "," name } */
  private side(mayList: boolean): Expression[] {
    const { tokens, expressions } = this;
    const signed = isSign(tokens.current);
    if (INFINITY.test((signed ? tokens.peek() : tokens.current).text)) {
      const negative = signed && tokens.take().kind === '-';
      tokens.take();
      return [new Expression(negative ? this.model.minusInfinity : ar.infinity)];
    }
    const listed = (): boolean => {
      const after = tokens.peek(2);
      return (
        tokens.is(',') &&
        tokens.peek().kind === 'name' &&
        !tokens.peek().opensLine &&
        (after.opensLine || isRelation(after) || [',', ';', 'name'].includes(after.kind))
      );
    };
    const first = tokens.current;
    const items = [expressions.sum()];
    this.noteQuantity(first, tokens.previous);
    if (mayList && first === tokens.previous && first.kind === 'name')
      while (listed() && tokens.take()) items.push(expressions.sum());
    return items;
  }

  /** Notes a side that is just a number and a name, as the name may be a unit. */
  private noteQuantity(first: Token, last: Token): void {
    if (last.kind !== 'name' || first.kind === 'name') return;
    QUANTITY.lastIndex = first.offset;
    if (!QUANTITY.test(this.source.text) || QUANTITY.lastIndex !== last.offset) return;
    this.slips.uses[this.model.variable(last.text.normalize('NFC'), last.offset)].asQuantity++;
  }

  /** constraint = [ name ":" ] side relation side { relation side } | side "free" */
  private constraint(): void {
    const { tokens, source } = this;
    const { offset } = tokens.current;
    this.slips.equationNumbers.noteStart(tokens.current);
    const label = tokens.is('name') && tokens.peek().kind === ':' ? tokens.take().text.normalize('NFC') : undefined;
    if (label !== undefined) tokens.take();
    const sides = [this.side(true)];
    if (
      /^free$/i.test(tokens.current.text) &&
      !tokens.current.opensLine &&
      sides[0].every(({ size, linear }) => size === 2 && linear.size === 1)
    ) {
      tokens.take();
      for (const { linear } of sides[0]) for (const j of linear.keys()) this.slips.uses[j].isFree = true;
      return;
    }
    const relations: Token[] = [];
    while (isRelation(tokens.current) && !tokens.current.opensLine) {
      const relation = tokens.take();
      if (relation.text === '<' || relation.text === '>')
        source.warn('strict', relation.offset, `"${relation.text}" is read as "${relation.kind}"`);
      if (relations.length > 0 && relation.kind !== relations[0].kind)
        throw source.error(relation.offset, 'the relations in a chain must all point the same way');
      relations.push(relation);
      sides.push(this.side(relations.length === 1 && sides[0][0].degree === 0));
    }
    if (relations.length === 0) throw this.stuck('"<=", ">=" or "="');
    if (sides.flat().some((side) => side.isPiecewise))
      throw source.error(offset, 'pwl may stand only in the objective', 'unsupported');
    if (sides.length === 3 && sides[1].length > 1)
      source.warn(
        'list',
        offset,
        'both limits are applied to every variable in the list; write ";" between separate constraints',
      );

    const { kind } = relations[0];
    if (kind === '>=') sides.reverse();
    const isNumber = (k: number): boolean => sides[k][0].degree === 0;
    const { minusInfinity } = this.model;
    if (sides.length === 3 && kind !== '=' && isNumber(0) && isNumber(2)) {
      for (const middle of sides[1]) this.limit(label, offset, middle, sides[0][0].constant, sides[2][0].constant);
      return;
    }
    for (let k = 1; k < sides.length; k++) {
      for (const [small, large] of sides[k - 1].flatMap((a) => sides[k].map((b) => [a, b]))) {
        // Keep the expression as it was written: what stood on the left, less what stood on the right.
        const turned =
          small.degree === 0 && large.degree === 0
            ? !ar.isFinite(small.constant) || (kind === '>=' && ar.isFinite(large.constant))
            : small.degree === 0 || (kind === '>=' && large.degree > 0);
        const [body, other] = turned ? [large, small] : [small, large];
        const limit = other.degree === 0 ? other.constant : ar.zero;
        const value = other.degree === 0 ? body : new Expression().add(body, ar.one).add(other, ar.neg(ar.one));
        this.limit(
          label,
          offset,
          value,
          turned || kind === '=' ? limit : minusInfinity,
          turned && kind !== '=' ? ar.infinity : limit,
        );
      }
    }
  }

  /** Adds lower ≤ value ≤ upper: as bounds if it has no name and one variable, or else as a row. */
  private limit(label: string | undefined, offset: number, value: Expression, from: Fraction, to: Fraction): void {
    const { model } = this;
    if (!ar.isFinite(value.constant))
      throw this.source.error(offset, 'infinity may stand only as a limit', 'invalid-number');
    model.requirePossible(from, to, offset);
    const [lower, upper] = [from, to].map((limit) => (ar.isFinite(limit) ? ar.sub(limit, value.constant) : limit));
    const alone = value.degree === 1 && value.linear.size === 1;
    for (const j of value.linear.keys()) this.slips.uses[j][alone ? 'isBounded' : 'inRow'] = true;
    if (alone && label === undefined) {
      const [[j, a]] = value.linear;
      const ends = [lower, upper].map((limit) =>
        ar.isFinite(limit) ? ar.div(limit, a) : ar.sign(a) > 0 ? limit : ar.neg(limit),
      );
      if (ar.sign(a) < 0) ends.reverse();
      model.lower[j] = max(ar, model.lower[j], ends[0]);
      model.upper[j] = min(ar, model.upper[j], ends[1]);
      return;
    }
    const i = model.addRow(label, offset);
    Object.assign(model.rows[i], { lower, upper });
    for (const [j, coefficient] of value.linear) model.A.add(i, j, coefficient);
    if (value.degree === 2) addQuadratic(model.quadraticPart(i), value);
  }
}

/** A model is always multiplied out exactly; floats get the correctly rounded coefficients. */
export function readQp<T>(source: Source, arithmetic: Arithmetic<T>): Problem<T> {
  try {
    return createProblem(new ModelReader(source).read(), arithmetic);
  } catch (error) {
    throw source.placed(0, withLikelyCause(error, source));
  }
}
