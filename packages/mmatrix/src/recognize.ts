// The signs in the paper's Definition 1. A symmetric matrix with these signs is an M-matrix if it is also semidefinite.

import { type Problem, quote, rowName, variableName } from '@qp/core/internal';

/** Why a minimisation does not have the sign pattern of an M-matrix problem; undefined if it does. One pass over Q. */
export function signFault<T>(problem: Problem<T>): string | undefined {
  const { arithmetic: ar, Q } = problem;
  if (problem.rows.A.rows > 0) return `it has the row ${quote(rowName(problem, 0))}, and only bounds are allowed`;
  const { columnStarts, rowIndices, values } = Q;
  for (let j = 0; j < Q.columns; j++) {
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      const i = rowIndices[p];
      const forbiddenSign = i === j ? -1 : 1;
      if (ar.compare(values[p], ar.zero) === forbiddenSign) return describeEntry(problem, i, j, values[p]);
    }
  }
  return undefined;
}

function describeEntry<T>(problem: Problem<T>, i: number, j: number, minimized: T): string {
  const { arithmetic: ar, sense } = problem;
  const value = sense === 'minimize' ? minimized : ar.neg(minimized);
  const names = `${quote(variableName(problem, i))} and ${quote(variableName(problem, j))}`;
  const rule = `entries ${i === j ? 'on' : 'off'} the diagonal must not be ${ar.sign(value) > 0 ? 'positive' : 'negative'}`;
  return `Q[${i}][${j}], the entry for ${names}, is ${ar.format(value)}, and to ${sense}, ${rule}`;
}
