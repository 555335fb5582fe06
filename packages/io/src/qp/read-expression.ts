import { exact as ar, bitLength, type Fraction, faultInPoints, limits, max, min, quote } from '@qp/core/internal';
import type { Model } from '../model.ts';
import { isSign, type Token, type Tokens } from '../tokens.ts';
import { Expression } from './expression.ts';
import { INFINITY } from './lexicon.ts';
import type { Slips } from './slips/index.ts';
import { firstUse } from './slips/use.ts';

const MINUS_ONE = /* @__PURE__ */ ar.neg(ar.one);

/** Reads expressions, multiplying them out as it goes. */
export class ExpressionReader {
  /** In a constraint, a line end outside brackets ends the expression. */
  linesEnd = false;
  private readonly tokens: Tokens;
  private readonly model: Model<Fraction>;
  private readonly slips: Slips;
  private depth = 0;
  private work = 0;

  constructor(tokens: Tokens, model: Model<Fraction>, slips: Slips) {
    this.tokens = tokens;
    this.model = model;
    this.slips = slips;
  }

  private get continues(): boolean {
    return !(this.linesEnd && this.depth === 0 && this.tokens.current.opensLine);
  }

  /** Runs one operation, charging its cost and giving any error the operator's place. */
  private at(token: Token, cost: number, operation: () => Expression): Expression {
    const { source } = this.tokens;
    this.work += cost;
    if (this.work > limits.terms + 4 * source.text.length)
      throw source.error(token.offset, `multiplied out, the model has more than ${limits.terms} terms`, 'too-large');
    try {
      return operation();
    } catch (error) {
      throw source.placed(token.offset, error);
    }
  }

  private nested(read: () => Expression): Expression {
    if (++this.depth > limits.nesting)
      throw this.tokens.source.error(
        this.tokens.current.offset,
        `brackets are nested more than ${limits.nesting} deep`,
        'too-large',
      );
    const value = read();
    this.depth--;
    return value;
  }

  private variable({ text, offset }: Token, followsNumber: boolean): number {
    const j = this.model.variable(text.normalize('NFC'), offset);
    const { uses } = this.slips;
    uses[j] ??= firstUse(offset);
    uses[j].mentions++;
    if (followsNumber) uses[j].afterNumber++;
    return j;
  }

  /** sum = product { ("+" | "-") product } */
  sum(): Expression {
    const total = this.product();
    while (isSign(this.tokens.current) && this.continues) {
      const sign = this.tokens.take();
      const term = this.product();
      this.at(sign, term.size, () => total.add(term, sign.kind === '+' ? ar.one : MINUS_ONE));
    }
    return total;
  }

  /** product = signed { ("*" | "/") signed | power }, where "*" may be left out after a number or a bracket */
  private product(): Expression {
    const { tokens } = this;
    let value = this.signed();
    for (let hasDivided = false; this.continues; ) {
      const operator = tokens.current;
      const implied = (tokens.is('name') || tokens.is('(')) && !operator.opensLine && tokens.previous.kind !== 'name';
      if (!implied && !tokens.accept('*') && !tokens.accept('/')) break;
      if (implied && operator.text === 'st' && tokens.peek().kind === 'name')
        throw tokens.source.error(operator.offset, 'on a line with other text, write "s.t." or "subject to"');
      if (implied && hasDivided && value.degree > 0)
        throw tokens.source.error(
          operator.offset,
          'this could multiply or divide; write "*" before it if it multiplies',
        );
      if (implied && operator.kind === '(') this.slips.equationNumbers.noteFactor(operator);
      hasDivided = operator.kind === '/';
      const [left, right] = [value, this.signed()];
      if (operator.kind === '/') {
        if (right.degree > 0)
          throw tokens.source.error(
            operator.offset,
            'only a number may divide; qp solves quadratic problems',
            'unsupported',
          );
        if (right.constant.n === 0n)
          throw tokens.source.error(operator.offset, 'this divides by zero', 'invalid-number');
        right.constant = ar.div(ar.one, right.constant);
      }
      value = this.at(operator, left.costOfTimes(right), () => left.times(right));
    }
    return value;
  }

  /** signed = { "+" | "-" } power */
  private signed(): Expression {
    const first = this.tokens.current;
    let negative = false;
    while (isSign(this.tokens.current)) negative = negative !== (this.tokens.take().kind === '-');
    const value = this.power();
    return negative ? this.at(first, value.size, () => new Expression().add(value, MINUS_ONE)) : value;
  }

  /** power = atom [ "^" signed | "²" ] */
  private power(): Expression {
    const { tokens } = this;
    const base = this.atom();
    const operator = tokens.current;
    if (!this.continues || !['^', '²', '³'].includes(operator.kind)) return base;
    tokens.take();
    const exponent =
      operator.kind === '^' ? this.nested(() => this.signed()) : new Expression(ar.from(operator.kind === '²' ? 2 : 3));
    const k = ar.toNumber(exponent.constant);
    const refuse = (message: string): Error => tokens.source.error(operator.offset, message, 'unsupported');
    if (exponent.degree > 0 || exponent.constant.d !== 1n) throw refuse('an exponent must be a whole number');
    if (base.degree > 0) {
      if (k < 0 || k > 2) throw refuse(`a variable is raised to the power ${k}; qp solves quadratic problems`);
      return k === 2
        ? this.at(operator, base.costOfTimes(base), () => base.times(base))
        : k === 1
          ? base
          : new Expression(ar.one);
    }
    const { s, n, d } = base.constant;
    if (n === 0n && k < 0) throw tokens.source.error(operator.offset, 'this divides by zero', 'invalid-number');
    if (Math.abs(k) > limits.exponent || Math.abs(k) * bitLength(n * d) > 4 * limits.digits)
      throw tokens.source.error(operator.offset, 'this power has too many digits', 'too-large');
    const [top, bottom] = [s * n, d].map((part) => ar.from(part ** BigInt(Math.abs(k))));
    return new Expression(k < 0 ? ar.div(bottom, top) : ar.div(top, bottom));
  }

  /** atom = number | name | "(" sum ")" | pwl */
  private atom(): Expression {
    const { tokens } = this;
    const token = tokens.current;
    if (tokens.accept('½')) return new Expression(ar.from('1/2'));
    if (tokens.accept('number')) {
      this.slips.exponents.note(token, tokens.current);
      return new Expression(tokens.source.number(ar, token.text, token.offset));
    }
    if (tokens.accept('(')) {
      const inner = this.nested(() => this.sum());
      tokens.expect(
        ')',
        `")" to close the bracket on line ${tokens.is(')') ? '' : tokens.source.locate(token.offset).line}`,
      );
      return inner;
    }
    if (INFINITY.test(token.text) || /^nan$/i.test(token.text))
      throw tokens.source.error(token.offset, `${quote(token.text)} is not a finite number`, 'invalid-number');
    const followsNumber = tokens.previous.kind === 'number' && !token.opensLine;
    tokens.expect('name', 'a number, a variable or "("');
    if (tokens.is('(') && !tokens.current.opensLine) {
      if (token.text.toLowerCase() === 'pwl') return this.nested(() => this.pwl(token));
      throw tokens.source.error(
        token.offset,
        `${quote(token.text)} is not a function (pwl is the only one); to multiply, write ${token.text}*(…)`,
      );
    }
    const value = new Expression();
    value.linear.set(this.variable(token, followsNumber), ar.one);
    return value;
  }

  /** pwl = "pwl" "(" name { "," "(" sum "," sum ")" } ")" */
  private pwl(start: Token): Expression {
    const { tokens, model } = this;
    const coordinate = (closer: string): Fraction => {
      const { offset } = tokens.current;
      const value = this.sum();
      if (value.degree > 0) throw tokens.source.error(offset, "a point's coordinates must be numbers");
      tokens.expect(closer);
      return value.constant;
    };
    tokens.expect('(');
    const name = tokens.expect('name', 'the variable of the function');
    const variable = this.variable(name, false);
    const points: [Fraction, Fraction][] = [];
    while (tokens.accept(',')) {
      tokens.expect('(', 'a point such as (0, 1)');
      points.push([coordinate(','), coordinate(')')]);
    }
    tokens.expect(')', '"," or ")"');
    const fault = faultInPoints(ar, points, quote(name.text));
    if (fault) throw tokens.source.error(start.offset, fault, 'invalid-input');
    model.lower[variable] = max(ar, model.lower[variable], points[0][0]);
    model.upper[variable] = min(ar, model.upper[variable], points[points.length - 1][0]);
    this.slips.uses[variable].isConfined = true;
    const value = new Expression();
    value.terms.push({ variable, points });
    return value;
  }
}
