// A *slack* is a variable that is not in the objective, and is in at most one row. All that it does is widen that row's
// limits, so it can be dropped: a·x + s = b with s ≥ 0 becomes a·x ≤ b. That spares a tableau one column for each row,
// and spares a search a variable with no bounds.

import {
  type Arithmetic,
  clamp,
  columnLength,
  forEachInColumn,
  gather,
  indicesWhere,
  type Problem,
  range,
  submatrix,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { type Transformed, unchanged } from './transform.ts';

/** Narrows the float tolerance to 1e-11 of a row's terms. A row that lacks less lacks only rounding, and moves no slack. */
const SLACK_TOLERANCE_SHARE = 1e-2;

/** The limit less `by`. In floats it is moved outward, to the side `outward`, by its rounding, so that no point is lost. */
function widened<T>(ar: Arithmetic<T>, limit: T, by: T, outward: 1 | -1): T {
  if (!ar.isFinite(by)) return ar.neg(by);
  if (!ar.isFinite(limit) || ar.sign(by) === 0) return limit;
  if (ar.name === 'exact') return ar.sub(limit, by);
  const [minuend, subtrahend] = [limit, by] as number[];
  return (minuend - subtrahend + outward * 2 * Number.EPSILON * (Math.abs(minuend) + Math.abs(subtrahend))) as T;
}

/** The rows' limits once these slacks are gone. */
function widenedLimits<T>(problem: Problem<T>, slacks: readonly number[]): { lower: Vector<T>; upper: Vector<T> } {
  const { arithmetic: ar, rows } = problem;
  const lower = rows.lower.slice();
  const upper = rows.upper.slice();
  for (const j of slacks) {
    forEachInColumn(rows.A, j, (i, a) => {
      const term = (bound: T): T => {
        if (ar.isFinite(bound)) return ar.mul(a, bound);
        return ar.sign(a) > 0 ? bound : ar.neg(bound);
      };
      const rises = ar.sign(a) > 0;
      lower[i] = widened(ar, lower[i], term(rises ? problem.upper[j] : problem.lower[j]), -1);
      upper[i] = widened(ar, upper[i], term(rises ? problem.lower[j] : problem.upper[j]), 1);
    });
  }
  return { lower, upper };
}

/** Drops the slacks, or those among them that are `chosen`. A problem with nothing else is left as it is. */
export function withoutSlacks<T>(problem: Problem<T>, chosen: (j: number) => boolean = () => true): Transformed<T> {
  const { arithmetic: ar, Q, c, rows } = problem;
  const { A } = rows;
  const isDropped = (j: number): boolean =>
    ar.sign(c[j]) === 0 && columnLength(Q, j) === 0 && columnLength(A, j) <= 1 && chosen(j);
  const slacks = indicesWhere(c.length, isDropped);
  const kept = indicesWhere(c.length, (j) => !isDropped(j));
  if (slacks.length === 0 || kept.length === 0) return unchanged(problem);

  const keptColumns = submatrix(ar, A, range(A.rows), kept);
  const magnitudes = (v: Vector<T>): Vector<T> => tabulate(ar, v.length, (k) => ar.abs(v[k]));
  const sizes = ar.tolerance ? { ...keptColumns, values: magnitudes(keptColumns.values) } : undefined;

  /** All the variables. Each slack starts nearest to zero, and then takes up what its row lacks, as far as it can. */
  function withSlacks(x: Vector<T>, limitOf: (limit: T) => T): Vector<T> {
    const whole = ar.vector(c.length);
    for (const [k, j] of kept.entries()) whole[j] = x[k];
    const inBounds = (j: number, value: T): T => clamp(ar, value, limitOf(problem.lower[j]), limitOf(problem.upper[j]));
    for (const j of slacks) whole[j] = inBounds(j, ar.zero);
    const activities = ar.multiply(A, whole);
    const terms = sizes && ar.multiply(sizes, magnitudes(x));
    for (const j of slacks) {
      forEachInColumn(A, j, (i, a) => {
        const lacking = ar.sub(clamp(ar, activities[i], limitOf(rows.lower[i]), limitOf(rows.upper[i])), activities[i]);
        if (ar.sign(lacking, terms && SLACK_TOLERANCE_SHARE * ar.toNumber(terms[i])) === 0) return;
        const before = whole[j];
        whole[j] = inBounds(j, ar.add(before, ar.div(lacking, a)));
        activities[i] = ar.add(activities[i], ar.mul(a, ar.sub(whole[j], before)));
      });
    }
    return whole;
  }

  return {
    problem: {
      ...problem,
      names: undefined,
      Q: submatrix(ar, Q, kept, kept),
      c: gather(ar, c, kept),
      rows: { A: keptColumns, ...widenedLimits(problem, slacks) },
      lower: gather(ar, problem.lower, kept),
      upper: gather(ar, problem.upper, kept),
    },
    forward: (x) => gather(ar, x, kept),
    point: (x) => withSlacks(x, (limit) => limit),
    // A ray may not move towards any finite limit.
    direction: (d) => withSlacks(d, (limit) => (ar.isFinite(limit) ? ar.zero : limit)),
    multipliers: (y) => y,
  };
}
