import { float, forEachEntry, type Problem, type Result } from '@qp/core/internal';
import { approximate, spell, type Value } from '@qp/io/internal';
import type { Entry } from './data.ts';

/** `found` has the reference value with no proof; `open` has a worse one, or none. Neither claims anything false. */
export type Grade = 'right' | 'found' | 'open' | 'wrong';

export interface Judgement {
  readonly grade: Grade;
  readonly note?: string;
}

/** The worst violation of a linear row or a bound, as a share of the size of its terms. */
function violation({ rows, lower, upper }: Problem<number>, x: readonly number[]): number {
  const [Ax, sizes] = [float.vector(rows.A.rows), float.vector(rows.A.rows, 1)];
  forEachEntry(rows.A, (i, j, value) => {
    Ax[i] += value * x[j];
    sizes[i] += Math.abs(value * x[j]);
  });
  return [
    ...Array.from(Ax, (value, i) => Math.max(rows.lower[i] - value, value - rows.upper[i]) / sizes[i]),
    ...x.map((value, j) => Math.max(lower[j] - value, value - upper[j]) / (1 + Math.abs(value))),
  ].reduce((most, value) => Math.max(most, value), 0);
}

/** Compares a result with what is known. `problem` is the float reading of the entry. */
export function judge(entry: Entry, problem: Problem<number>, result: Result<Value>): Judgement {
  const { status, objective, bound, x } = result;
  const wrong = (note: string): Judgement => ({ grade: 'wrong', note });
  if (x && violation(problem, x.map(approximate)) > 1e-8) return wrong('the point is not feasible');
  const isUnfinished = status === 'limit' || status === 'inaccurate';
  if (entry.objective === undefined) {
    if (status === entry.status) return { grade: 'right' };
    return isUnfinished || (status === 'local' && entry.status === 'unbounded')
      ? { grade: 'open' }
      : wrong(`expected ${entry.status}`);
  }
  if (!isUnfinished && status !== 'optimal' && status !== 'local') return wrong(`expected ${entry.objective}`);

  const reference = entry.objective;
  /** How much worse than the reference a value is, in tolerances. */
  const excess = (value: Value): number =>
    ((problem.sense === 'minimize' ? 1 : -1) * (approximate(value) - reference)) /
    (entry.tolerance * Math.max(entry.unit ?? 1, Math.abs(reference)));
  if (bound !== undefined && excess(bound) > 1) return wrong(`the bound cuts off ${reference}`);
  if (objective === undefined) return { grade: 'open' };
  if (excess(objective) > 1) return status === 'optimal' ? wrong(`expected ${reference}`) : { grade: 'open' };
  const isBetter = excess(objective) < -1;
  if (isBetter && entry.status !== 'read') return wrong(`better than the optimum ${reference}`);
  if (status === 'optimal' && typeof objective !== 'number' && entry.exact && spell(objective) !== entry.exact)
    return wrong(`expected exactly ${entry.exact}`);
  return {
    grade: status === 'optimal' ? 'right' : 'found',
    note: isBetter ? `better than the best known, ${reference}` : undefined,
  };
}
