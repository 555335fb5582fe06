// The paper's form, Ax = b with a slack in each row, would give each row two columns of the tableau: its slack's and its
// activity's. This drops the slacks, and turns their equations into inequalities.

import {
  clamp,
  columnLength,
  gather,
  indicesWhere,
  type Problem,
  range,
  submatrix,
  type Vector,
} from '@qp/core/internal';
import { type Scaled, unscaled } from '@qp/simplex/internal';

/** Narrows the float tolerance to 1e-11 of a row's terms. A smaller slack is only their rounding, and is set to zero. */
const SLACK_TOLERANCE_SHARE = 1e-2;

/** For each equation that has one, a variable x ≥ 0 that is in no other row and not in the objective. */
function findSlacks<T>({ arithmetic: ar, Q, c, rows, lower, upper }: Problem<T>): Map<number, number> {
  const { A } = rows;
  const slackOf = new Map<number, number>();
  for (let j = 0; j < c.length; j++) {
    if (columnLength(A, j) !== 1 || columnLength(Q, j) > 0 || ar.sign(c[j]) !== 0) continue;
    const i = A.rowIndices[A.columnStarts[j]];
    // With another bound than zero, the row's new limit would be rounded.
    if (ar.compare(rows.lower[i], rows.upper[i]) === 0 && ar.sign(lower[j]) === 0 && !ar.isFinite(upper[j]))
      slackOf.set(i, j);
  }
  return slackOf;
}

export function withoutSlacks<T>(problem: Problem<T>): Scaled<T> {
  const { arithmetic: ar, Q, c, rows, lower, upper } = problem;
  const { A } = rows;
  const slackOf = findSlacks(problem);
  const dropped = new Set(slackOf.values());
  const kept = indicesWhere(c.length, (j) => !dropped.has(j));
  if (dropped.size === 0 || kept.length === 0) return unscaled(problem);

  const coefficient = (j: number): T => A.values[A.columnStarts[j]];
  const wide = { A: submatrix(ar, A, range(A.rows), kept), lower: rows.lower.slice(), upper: rows.upper.slice() };
  for (const [i, j] of slackOf) {
    if (ar.sign(coefficient(j)) > 0) wide.lower[i] = ar.neg(ar.infinity);
    else wide.upper[i] = ar.infinity;
  }
  const sizes = { ...wide.A, values: ar.tolerance ? (wide.A.values as Vector<T> & T[]).map(ar.abs) : wide.A.values };
  /** All the variables, with each slack set to what its row lacks of b. */
  const restore = (x: Vector<T>, b: Vector<T>): Vector<T> => {
    const whole = ar.vector(c.length);
    for (const [k, j] of kept.entries()) whole[j] = x[k];
    const Ax = ar.multiply(wide.A, x);
    const terms = ar.tolerance ? ar.multiply(sizes, Array.from(x, ar.abs)) : Ax;
    for (const [i, j] of slackOf) {
      const rest = ar.sub(b[i], Ax[i]);
      if (ar.sign(rest, SLACK_TOLERANCE_SHARE * ar.toNumber(terms[i])) !== 0)
        whole[j] = clamp(ar, ar.div(rest, coefficient(j)), ar.zero, ar.infinity);
    }
    return whole;
  };
  return {
    problem: {
      ...problem,
      names: undefined,
      Q: submatrix(ar, Q, kept, kept),
      c: gather(ar, c, kept),
      rows: wide,
      lower: gather(ar, lower, kept),
      upper: gather(ar, upper, kept),
    },
    toScaled: (x) => gather(ar, x, kept),
    point: (x) => restore(x, rows.lower),
    direction: (d) => restore(d, ar.vector(A.rows)),
    multipliers: (y) => y,
  };
}
