import { columnLength, type Problem } from '@qp/core/internal';
import { type Transformed, withoutSlacks } from '@qp/transform/internal';

/**
 * The paper's form, Ax = b with a slack in each row, would give each row two columns of the tableau: its slack's and its
 * activity's. This drops one slack x ≥ 0 from each equation that has one, which leaves the vertices and edges as they were.
 */
export function withoutStandardSlacks<T>(problem: Problem<T>): Transformed<T> {
  const { arithmetic: ar, Q, c, rows, lower, upper } = problem;
  const { A } = rows;
  const slackOf = new Map<number, number>();
  for (let j = 0; j < c.length; j++) {
    if (columnLength(A, j) !== 1 || columnLength(Q, j) > 0 || ar.sign(c[j]) !== 0) continue;
    const i = A.rowIndices[A.columnStarts[j]];
    const isNonnegative = ar.sign(lower[j]) === 0 && !ar.isFinite(upper[j]);
    if (isNonnegative && ar.compare(rows.lower[i], rows.upper[i]) === 0) slackOf.set(i, j);
  }
  const standard = new Set(slackOf.values());
  return withoutSlacks(problem, (j) => standard.has(j));
}
