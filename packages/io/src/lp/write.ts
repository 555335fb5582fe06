import { exact as ar, type Fraction, type Problem } from '@qp/core/internal';
import { SENSE } from '../qp/lexicon.ts';
import { Decimals, monomials, prepare, signed, type Warn, wrap } from '../writing.ts';
import { SECTIONS } from './keywords.ts';
import { UPPER_SUFFIX } from './read.ts';

/** Narrower than what is read, so that other tools take it too: they read `inf…` and `nan…` as numbers. */
const isSafe = (name: string): boolean =>
  /^[\p{L}_][\p{L}\p{Nd}_.#$%&@]{0,200}$/u.test(name) &&
  !/^(inf|nan|(free|subject|such|to|that|lazy|user|multi)$)/i.test(name) &&
  !SENSE.test(name) &&
  !SECTIONS.has(name.toLowerCase()) &&
  !name.endsWith(UPPER_SUFFIX);

export function writeLp(problem: Problem<Fraction>, warn: Warn): string {
  const { names, rows } = prepare(problem, isSafe, warn);
  const decimals = new Decimals(warn);
  const linear = (terms: Iterable<readonly [number, Fraction]>): string[] =>
    Array.from(terms, ([j, value]) => `${signed(decimals.of(value))} ${names[j]}`);
  const bracket = (terms: [number, number, Fraction][], times: Fraction, closer: string): string[] =>
    terms.length === 0
      ? []
      : [
          '+ [',
          ...terms.map(
            ([i, j, value]) =>
              `${signed(decimals.of(ar.mul(value, times)))} ${names[i]}${i === j ? '^2' : ` * ${names[j]}`}`,
          ),
          closer,
        ];

  // Every variable is listed in the objective, which fixes their order.
  const objective = [...linear(Array.from(problem.c).entries()), ...bracket(monomials(problem.Q), ar.from(2), '] / 2')];
  if (problem.constant.n !== 0n) objective.push(signed(decimals.of(problem.constant)));
  const lines = [problem.sense === 'minimize' ? 'Minimize' : 'Maximize', wrap(' obj:', objective, '   '), 'Subject To'];
  for (const { name, linear: terms, Q, lower, upper } of rows) {
    const body = [...linear(terms.length > 0 || Q ? terms : [[0, ar.zero]]), ...bracket(monomials(Q), ar.one, ']')];
    const write = (label: string, relation: string, limit: Fraction): number =>
      lines.push(wrap(` ${label}:`, [...body, `${relation} ${decimals.limit(limit)}`], '   '));
    if (ar.compare(lower, upper) === 0) write(name, '=', lower);
    else if (!ar.isFinite(lower)) write(name, '<=', upper);
    else {
      write(name, '>=', lower);
      if (ar.isFinite(upper)) write(name + UPPER_SUFFIX, '<=', upper);
    }
  }
  lines.push('Bounds');
  names.forEach((name, j) => {
    const [lower, upper] = [problem.lower[j], problem.upper[j]];
    const spell = (limit: Fraction): string =>
      ar.isFinite(limit) ? decimals.limit(limit) : limit.s < 0n ? '-inf' : '+inf';
    if (!ar.isFinite(lower) && !ar.isFinite(upper)) lines.push(` ${name} free`);
    else if (lower.n !== 0n || ar.isFinite(upper)) lines.push(` ${spell(lower)} <= ${name} <= ${spell(upper)}`);
  });
  return `${lines.join('\n')}\nEnd\n`;
}
