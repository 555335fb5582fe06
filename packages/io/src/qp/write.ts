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

const number = (value: Fraction): string =>
  ar.isFinite(value) ? (toFiniteDecimal(value) ?? ar.format(value)) : value.s < 0n ? '-inf' : 'inf';
const multiple = (value: Fraction, what: string): string => signed(`${number(value)} ${what}`.replace(/^(-?)1 /, '$1'));
const withoutPlus = (terms: readonly string[]): string[] =>
  terms.map((term, k) => (k === 0 ? term.replace(/^\+ /, '') : term));

export function writeQp(problem: Problem<Fraction>, warn: Warn): string {
  const { names, rows } = prepare(problem, isSafe, warn);
  const linear = (terms: Iterable<readonly [number, Fraction]>): string[] =>
    Array.from(terms, ([j, value]) => multiple(value, names[j]));
  const quadratic = (terms: [number, number, Fraction][]): string[] =>
    terms.map(([i, j, value]) => multiple(value, i === j ? `${names[i]}^2` : `${names[i]}*${names[j]}`));
  const term = (t: PiecewiseTerm<Fraction>): string =>
    'slope' in t
      ? multiple(t.slope, names[t.variable])
      : `+ pwl(${names[t.variable]}, ${t.points.map((point) => `(${point.map(number).join(', ')})`).join(', ')})`;
  const constant = (value: Fraction): string[] => (value.n === 0n ? [] : [signed(number(value))]);
  const factor = (f: Factor<Fraction>): string =>
    `(${withoutPlus([...f.terms.map(term), ...constant(f.constant)]).join(' ') || '0'})`;

  // Every variable is listed first, which fixes their order.
  const objective = [
    ...linear(Array.from(problem.c).entries()),
    ...quadratic(monomials(problem.Q)),
    ...constant(problem.constant),
    ...(problem.piecewise?.terms.map(term) ?? []),
    ...(problem.piecewise?.products.map(({ left, right }) => `+ ${factor(left)} * ${factor(right)}`) ?? []),
  ];
  const limited = (body: string, lower: Fraction, upper: Fraction): string => {
    if (ar.compare(lower, upper) === 0) return `${body} = ${number(lower)}`;
    if (!ar.isFinite(lower)) return `${body} <= ${number(upper)}`;
    return ar.isFinite(upper) ? `${number(lower)} <= ${body} <= ${number(upper)}` : `${body} >= ${number(lower)}`;
  };
  const lines = [wrap(problem.sense, withoutPlus(objective), '  '), 'subject to'];
  for (const row of rows)
    lines.push(
      `  ${row.name}: ${limited(withoutPlus([...quadratic(monomials(row.Q)), ...linear(row.linear)]).join(' ') || '0', row.lower, row.upper)}`,
    );
  names.forEach((name, j) => {
    const [lower, upper] = [problem.lower[j], problem.upper[j]];
    lines.push(`  ${ar.isFinite(lower) || ar.isFinite(upper) ? limited(name, lower, upper) : `${name} free`}`);
  });
  return `${lines.join('\n')}\n`;
}
