import {
  exact as ar,
  type Factor,
  type Fraction,
  type PiecewiseTerm,
  type Problem,
  toFiniteDecimal,
} from '@qp/core/internal';
import { monomials, prepare, signed, type Warn, wrap } from '../writing.ts';
import { INFINITY, NAME } from './lexicon.ts';

const WHOLE_NAME = /* @__PURE__ */ new RegExp(`^${NAME.source}$`, 'u');
const isSafe = (name: string): boolean =>
  WHOLE_NAME.test(name) &&
  name === name.normalize('NFC') &&
  !INFINITY.test(name) &&
  !/^(nan|pwl|free|end|st|subject|such)$/i.test(name);

function number(value: Fraction): string {
  if (ar.isFinite(value)) return toFiniteDecimal(value) ?? ar.format(value);
  return value.s < 0n ? '-inf' : 'inf';
}

/** A term with its sign, and with no coefficient if that is 1. */
const multiple = (value: Fraction, what: string): string => signed(`${number(value)} ${what}`.replace(/^(-?)1 /, '$1'));
const constant = (value: Fraction): string[] => (value.n === 0n ? [] : [signed(number(value))]);
const withoutPlus = (terms: readonly string[]): string[] =>
  terms.map((term, k) => (k === 0 ? term.replace(/^\+ /, '') : term));

const sum = (terms: readonly string[]): string => withoutPlus(terms).join(' ') || '0';

function limited(body: string, lower: Fraction, upper: Fraction): string {
  if (ar.compare(lower, upper) === 0) return `${body} = ${number(lower)}`;
  if (!ar.isFinite(lower)) return `${body} <= ${number(upper)}`;
  return ar.isFinite(upper) ? `${number(lower)} <= ${body} <= ${number(upper)}` : `${body} >= ${number(lower)}`;
}

function piecewiseTerm(term: PiecewiseTerm<Fraction>, name: string): string {
  if ('slope' in term) return multiple(term.slope, name);
  const points = term.points.map(([x, y]) => `(${number(x)}, ${number(y)})`);
  return `+ pwl(${name}, ${points.join(', ')})`;
}

export function writeQp(problem: Problem<Fraction>, warn: Warn): string {
  const { names, rows } = prepare(problem, isSafe, warn);
  const linear = (terms: Iterable<readonly [number, Fraction]>): string[] =>
    Array.from(terms, ([j, value]) => multiple(value, names[j]));
  const quadratic = (terms: [number, number, Fraction][]): string[] =>
    terms.map(([i, j, value]) => multiple(value, i === j ? `${names[i]}^2` : `${names[i]}*${names[j]}`));
  const term = (t: PiecewiseTerm<Fraction>): string => piecewiseTerm(t, names[t.variable]);
  const factor = (f: Factor<Fraction>): string => `(${sum([...f.terms.map(term), ...constant(f.constant)])})`;

  // Every variable is listed first, which fixes their order.
  const objective = [
    ...linear(Array.from(problem.c).entries()),
    ...quadratic(monomials(problem.Q)),
    ...constant(problem.constant),
    ...(problem.piecewise?.terms.map(term) ?? []),
    ...(problem.piecewise?.products.map(({ left, right }) => `+ ${factor(left)} * ${factor(right)}`) ?? []),
  ];
  const lines = [wrap(problem.sense, withoutPlus(objective), '  '), 'subject to'];
  for (const row of rows) {
    const body = sum([...quadratic(monomials(row.Q)), ...linear(row.linear)]);
    lines.push(`  ${row.name}: ${limited(body, row.lower, row.upper)}`);
  }
  names.forEach((name, j) => {
    const lower = problem.lower[j];
    const upper = problem.upper[j];
    lines.push(`  ${ar.isFinite(lower) || ar.isFinite(upper) ? limited(name, lower, upper) : `${name} free`}`);
  });
  return `${lines.join('\n')}\n`;
}
