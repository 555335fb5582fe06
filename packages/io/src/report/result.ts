import { type Problem, printable, type Result, type Status, variableName, variableNames } from '@qp/core/internal';
import { approximate, decimal, type FormatOptions, show, spell, tuple, type Value } from './values.ts';

/** More values than this are cut short in readable output. */
const MOST_SHOWN = 60;

function meaning(problem: Problem<unknown>, result: Result<Value>): string {
  const [extreme, falls] = problem.sense === 'minimize' ? ['minimum', 'falls'] : ['maximum', 'rises'];
  const meanings: Record<Status, string> = {
    optimal: `the global ${extreme}`,
    local: `a local ${extreme}; there may be a better point elsewhere`,
    infeasible: `no point meets all the constraints${'message' in result ? `: ${result.message}` : ''}`,
    unbounded: `the objective ${falls} without end`,
    unattained: 'the objective comes ever closer to the bound, and no point reaches it',
    limit: 'stopped before the answer was proved',
    inaccurate: result.status === 'inaccurate' ? result.message : '',
  };
  return meanings[result.status];
}

/** A work count in words, such as "1 rational solve" for `rationalSolves`. */
function countOf(key: string, count: number): string {
  const plural = key.replace(/[A-Z]/g, (capital) => ` ${capital.toLowerCase()}`);
  return `${count} ${count === 1 ? plural.slice(0, -1) : plural}`;
}

function list(names: readonly string[]): string {
  return (
    names.slice(0, MOST_SHOWN).map(printable).join(', ') +
    (names.length > MOST_SHOWN ? `, and ${names.length - MOST_SHOWN} more` : '')
  );
}

function assignments(
  problem: Problem<unknown>,
  title: string,
  values: readonly Value[],
  options: FormatOptions,
): string[] {
  const all = values.map((_, j) => j);
  const kept = values.length > MOST_SHOWN / 2 ? all.filter((j) => approximate(values[j]) !== 0) : all;
  const shown = kept.slice(0, MOST_SHOWN);
  const names = shown.map((j) => printable(variableName(problem, j)));
  const width = Math.max(0, ...names.map((name) => name.length));
  const lines = ['', title, ...shown.map((j, k) => `  ${names[k].padEnd(width)} = ${show(values[j], options)}`)];
  if (kept.length > shown.length)
    lines.push(`  … and ${kept.length - shown.length} more that are not 0; the JSON output has them all`);
  else if (kept.length < values.length) lines.push(`  the other ${values.length - kept.length} are 0`);
  return lines;
}

/** A result as text for people. */
export function formatResult(problem: Problem<unknown>, result: Result<Value>, options: FormatOptions = {}): string {
  const { status, objective, bound, x } = result;
  const lines = [`status     ${status}: ${meaning(problem, result)}`];
  if (objective !== undefined) lines.push(`objective  ${show(objective, options)}`);
  const searched =
    result.work.nodes !== undefined &&
    objective !== undefined &&
    bound !== undefined &&
    spell(bound) !== spell(objective);
  if (bound !== undefined && bound !== Infinity && bound !== -Infinity && (status !== 'optimal' || searched))
    lines.push(`bound      ${show(bound, options)}`);
  const work = Object.entries(result.work).map(([what, count]) => countOf(what, count));
  lines.push(`method     ${result.method}${work.length > 0 ? ` (${work.join(', ')})` : ''}`);
  if (status === 'infeasible') {
    const { rows, bounds } = result.conflict;
    lines.push('', 'These cannot all hold:');
    if (rows.length > 0) lines.push(`  rows    ${list(rows)}`);
    if (bounds.length > 0) lines.push(`  bounds  ${list(bounds)}`);
  }
  if (x)
    lines.push(
      ...assignments(
        problem,
        status === 'unbounded'
          ? 'From the point'
          : status === 'optimal' || status === 'local'
            ? 'At the point'
            : 'The best point found',
        x,
        options,
      ),
    );
  if (status === 'unbounded' && result.ray) lines.push(...assignments(problem, 'along the ray', result.ray, options));
  if (status === 'optimal' && result.optima === 'infinitely many')
    lines.push('', 'Infinitely many points are optimal.');
  else if (status === 'optimal' && Array.isArray(result.optima) && result.optima.length > 1)
    lines.push('', 'All optimal points', ...result.optima.map((point) => `  ${tuple(point)}`));
  return `${lines.join('\n')}\n`;
}

/** A result as the plain object that `qp solve --json` prints. A value that is missing or infinite is null. */
export function resultToJson(
  problem: Problem<unknown>,
  result: Result<Value>,
  options: FormatOptions = {},
): Record<string, unknown> {
  const view = (convert: (value: Value) => unknown): Record<string, unknown> => {
    const one = (value: Value | undefined): unknown =>
      value === undefined || value === Infinity || value === -Infinity ? null : convert(value);
    const { multipliers } = result;
    return {
      objective: one(result.objective),
      bound: one(result.bound),
      x: result.x?.map(one) ?? null,
      ...(multipliers && { multipliers: { rows: multipliers.rows.map(one), bounds: multipliers.bounds.map(one) } }),
      ...('ray' in result && result.ray && { ray: result.ray.map(one) }),
      ...('optima' in result &&
        result.optima && {
          optima: typeof result.optima === 'string' ? result.optima : result.optima.map((point) => point.map(one)),
        }),
    };
  };
  const { digits } = options;
  const { objective, bound, x, ...rest } = view(approximate);
  return {
    version: 1,
    status: result.status,
    method: result.method,
    objective,
    bound,
    names: variableNames(problem),
    x,
    ...rest,
    ...('conflict' in result && { conflict: result.conflict }),
    ...('message' in result && { message: result.message }),
    ...(problem.arithmetic.name === 'exact' && { exact: view(spell) }),
    ...(digits !== undefined && { decimal: view((value) => decimal(value, digits)) }),
    work: result.work,
    warnings: result.warnings,
  };
}
