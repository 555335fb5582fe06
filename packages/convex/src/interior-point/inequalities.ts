import type { Problem } from '@qp/core/internal';

/**
 * A problem's constraints in the form that the interior-point method uses. The constraints are numbered variables first
 * and then rows, and the value of each is its entry of (x, Ax). Every finite limit, except those of a row that is an
 * equation, makes one inequality k:
 *
 *     sign[k]·(value of constraint[k] - limit[k]) ≥ 0.
 */
export interface Inequalities {
  readonly constraint: Int32Array;
  /** 1 for a lower limit, -1 for an upper one. */
  readonly sign: Int8Array;
  readonly limit: Float64Array;
  /** The inequality for the other limit of the same constraint, or -1. */
  readonly opposite: Int32Array;
  /** The inequalities before this one are bounds on variables. */
  readonly firstOfRows: number;
  /** The constraints that are left: the rows whose limits are equal. */
  readonly equations: readonly number[];
}

export function listInequalities({ rows, lower, upper }: Problem<number>): Inequalities {
  const n = rows.A.columns;
  const capacity = 2 * (n + rows.A.rows);
  const constraint = new Int32Array(capacity);
  const sign = new Int8Array(capacity);
  const limit = new Float64Array(capacity);
  const opposite = new Int32Array(capacity).fill(-1);
  const equations: number[] = [];
  let count = 0;

  function add(index: number, direction: number, value: number): void {
    if (!Number.isFinite(value)) return;
    if (count > 0 && constraint[count - 1] === index) {
      opposite[count] = count - 1;
      opposite[count - 1] = count;
    }
    constraint[count] = index;
    sign[count] = direction;
    limit[count] = value;
    count++;
  }

  for (let j = 0; j < n; j++) {
    add(j, 1, lower[j]);
    add(j, -1, upper[j]);
  }
  const firstOfRows = count;
  for (let i = 0; i < rows.A.rows; i++) {
    if (rows.lower[i] === rows.upper[i]) equations.push(n + i);
    else {
      add(n + i, 1, rows.lower[i]);
      add(n + i, -1, rows.upper[i]);
    }
  }
  return {
    constraint: constraint.slice(0, count),
    sign: sign.slice(0, count),
    limit: limit.slice(0, count),
    opposite: opposite.slice(0, count),
    firstOfRows,
    equations,
  };
}
