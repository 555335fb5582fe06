import { solveQP } from '@qp/convex/quadprog';
import { float, type Problem, toArray, toRows, unitVector } from '@qp/core/internal';
import { toQuadprog } from '@qp/testing';

/** The minimum that the drop-in for `quadprog` finds, or its message. Bounds become rows, and equations go first. */
export function dropInMinimum({ Q, c, constant, rows, lower, upper }: Problem<number>): number | string {
  const n = c.length;
  const limited = [
    ...toRows(float, rows.A).map((a, i) => ({ a: toArray(a), from: rows.lower[i], to: rows.upper[i] })),
    ...toArray(lower).map((from, j) => ({ a: toArray(unitVector(float, n, j)), from, to: upper[j] })),
  ];
  const equations = limited.filter(({ from, to }) => from === to);
  const inequalities = limited
    .filter(({ from, to }) => from !== to)
    .flatMap(({ a, from, to }) => [
      { a, to },
      { a: a.map((value) => -value), to: -from },
    ]);
  const all = [...equations, ...inequalities.filter(({ to }) => to < Infinity)];
  const dense = {
    Q: toRows(float, Q).map(toArray),
    c: toArray(c),
    A: all.map(({ a }) => a),
    b: all.map(({ to }) => to),
  };
  const { message, value } = solveQP(...toQuadprog(dense), equations.length);
  return message || value[1] + constant;
}
