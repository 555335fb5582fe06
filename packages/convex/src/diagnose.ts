/**
 * Finds why a convex problem has no optimum, by two linear programs. Either no point is feasible, or the feasible set
 * has a direction of recession d with
 *
 *     Qd = 0  and  cᵀd < 0,
 *
 * along which the objective falls without end. If neither holds there is an optimum: see Eaves, "On quadratic
 * programming".
 */
import {
  columnLength,
  concatenate,
  indicesWhere,
  type Outcome,
  type Polyhedron,
  type Problem,
  range,
  stack,
  submatrix,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { solveLinear } from '@qp/simplex/internal';

/** The directions of recession with Qd = 0. Each finite limit becomes 0, and each nonzero row of Q an equation. */
function flatRecessionCone<T>({ arithmetic: ar, Q, rows, lower, upper }: Problem<T>): Polyhedron<T> {
  const n = Q.columns;
  const nonzero = indicesWhere(n, (j) => columnLength(Q, j) > 0);
  const zeros = ar.vector(nonzero.length);
  const homogeneous = (limits: Vector<T>): Vector<T> =>
    tabulate(ar, limits.length, (k) => (ar.isFinite(limits[k]) ? ar.zero : limits[k]));
  return {
    arithmetic: ar,
    rows: {
      A: stack(ar, n, [rows.A, submatrix(ar, Q, nonzero, range(n))]),
      lower: concatenate(ar, homogeneous(rows.lower), zeros),
      upper: concatenate(ar, homogeneous(rows.upper), zeros),
    },
    lower: homogeneous(lower),
    upper: homogeneous(upper),
  };
}

/** `infeasible` or `unbounded`, with its proof; undefined if the simplex method shows neither. */
export function diagnose<T>(problem: Problem<T>): Outcome<T> | undefined {
  const feasible = solveLinear(problem);
  if (feasible.status === 'infeasible') return feasible;
  if (feasible.status !== 'optimal') return undefined;
  const descent = solveLinear(flatRecessionCone(problem), problem.c);
  return descent.status === 'unbounded' ? { status: 'unbounded', x: feasible.x, ray: descent.ray } : undefined;
}
