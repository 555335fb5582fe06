import { type Problem, quote, rowName, variableName } from '@qp/core/internal';

/** Why a minimisation does not have the sign pattern of an M-matrix problem; undefined if it does. One pass over Q. */
export function signFault<T>(problem: Problem<T>): string | undefined {
  const { arithmetic: ar, Q } = problem;
  if (problem.rows.A.rows > 0) return `it has the row ${quote(rowName(problem, 0))}, and only bounds are allowed`;
  const { columnStarts, rowIndices, values } = Q;
  for (let j = 0; j < Q.columns; j++) {
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      const i = rowIndices[p];
      if (ar.compare(values[p], ar.zero) !== (i === j ? -1 : 1)) continue;
      const value = problem.sense === 'minimize' ? Q.values[p] : ar.neg(Q.values[p]);
      const entry = `Q[${i}][${j}], the entry for ${quote(variableName(problem, i))} and ${quote(variableName(problem, j))}, is ${ar.format(value)}`;
      return `${entry}, and to ${problem.sense}, entries ${i === j ? 'on' : 'off'} the diagonal must not be ${ar.sign(value) > 0 ? 'positive' : 'negative'}`;
    }
  }
  return undefined;
}
