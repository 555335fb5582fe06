import {
  columnLength,
  concatenate,
  indicesWhere,
  type Outcome,
  type Problem,
  range,
  stack,
  submatrix,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { solveLinear } from '@qp/simplex/internal';

/** Why a convex problem has no optimum, found by the simplex method; undefined if it has one after all. */
export function diagnose<T>(problem: Problem<T>): Outcome<T> | undefined {
  const { arithmetic: ar, Q, rows, c } = problem;
  const feasible = solveLinear(problem);
  if (feasible.status !== 'optimal') return feasible.status === 'infeasible' ? feasible : undefined;
  // A convex objective is unbounded just where some direction of recession has Qd = 0 and cᵀd < 0.
  const n = c.length;
  const curved = submatrix(
    ar,
    Q,
    indicesWhere(n, (j) => columnLength(Q, j) > 0),
    range(n),
  );
  const cone = (limits: Vector<T>): Vector<T> =>
    tabulate(ar, limits.length, (k) => (ar.isFinite(limits[k]) ? ar.zero : limits[k]));
  const flat = ar.vector(curved.rows);
  const recession = {
    A: stack(ar, n, [rows.A, curved]),
    lower: concatenate(ar, cone(rows.lower), flat),
    upper: concatenate(ar, cone(rows.upper), flat),
  };
  const descent = solveLinear(
    { arithmetic: ar, rows: recession, lower: cone(problem.lower), upper: cone(problem.upper) },
    c,
  );
  return descent.status === 'unbounded' ? { status: 'unbounded', x: feasible.x, ray: descent.ray } : undefined;
}
