import {
  float,
  forEachEntry,
  gather,
  gradientAt,
  indicesWhere,
  type Problem,
  submatrix,
  type Vector,
} from '@qp/core/internal';

export interface Point {
  readonly x: Vector<number>;
  readonly y: Vector<number>;
}

export interface Presolved {
  readonly problem: Problem<number>;
  reduce(x: Vector<number>): Vector<number>;
  /** With no x, the multipliers are Farkas's. */
  restore(point: { readonly x?: Vector<number>; readonly y: Vector<number> }): Point;
}

/** A row with one live variable, which became a bound on it. */
interface Singleton {
  readonly row: number;
  readonly variable: number;
  readonly coefficient: number;
  readonly setsLower: boolean;
  readonly setsUpper: boolean;
}

const MOST_PASSES = 8;

/**
 * Removes fixed variables, and rows that are free, empty or only a bound. Whatever looks infeasible is left in, for
 * the solver to prove.
 */
export function presolve(problem: Problem<number>): Presolved {
  const { Q, rows } = problem;
  const { A } = rows;
  const [n, m] = [A.columns, A.rows];
  const [lower, upper] = [problem.lower.slice(), problem.upper.slice()];
  const removed = Uint8Array.from(rows.lower, (limit, i) => Number(limit === -Infinity && rows.upper[i] === Infinity));
  const isFixed = (j: number): boolean => lower[j] === upper[j];
  const fixedPart = (): Float64Array => Float64Array.from(lower, (value, j) => (isFixed(j) ? value : 0));
  const singletons: Singleton[] = [];
  for (let pass = 0, changed = true; changed && pass < MOST_PASSES; pass++) {
    const shift = float.multiply(A, fixedPart());
    const [counts, variables, coefficients] = [new Int32Array(m), new Int32Array(m), new Float64Array(m)];
    forEachEntry(A, (i, j, value) => {
      if (isFixed(j)) return;
      counts[i]++;
      variables[i] = j;
      coefficients[i] = value;
    });
    changed = false;
    for (let row = 0; row < m; row++) {
      if (removed[row] || counts[row] > 1) continue;
      const limits = [rows.lower[row] - shift[row], rows.upper[row] - shift[row]];
      const [variable, coefficient] = [variables[row], coefficients[row]];
      if (counts[row] === 0) {
        removed[row] = Number(Math.max(limits[0], -limits[1]) <= 1e-13 * Math.abs(shift[row]));
        continue;
      }
      const [from, to] = (coefficient > 0 ? limits : limits.reverse()).map((limit) => limit / coefficient);
      if (from > upper[variable] || to < lower[variable]) continue;
      singletons.push({
        row,
        variable,
        coefficient,
        setsLower: from > lower[variable],
        setsUpper: to < upper[variable],
      });
      lower[variable] = Math.max(lower[variable], from);
      upper[variable] = Math.min(upper[variable], to);
      removed[row] = 1;
      changed ||= isFixed(variable);
    }
  }

  const fixed = fixedPart();
  const shift = float.multiply(A, fixed);
  const [keptRows, kept] = [indicesWhere(m, (i) => !removed[i]), indicesWhere(n, (j) => !isFixed(j))];
  const limitsOf = (limits: Vector<number>): Float64Array => Float64Array.from(keptRows, (i) => limits[i] - shift[i]);
  return {
    problem: {
      ...problem,
      Q: kept.length === n ? Q : submatrix(float, Q, kept, kept),
      c: gather(float, gradientAt(float, problem, fixed), kept),
      rows: { A: submatrix(float, A, keptRows, kept), lower: limitsOf(rows.lower), upper: limitsOf(rows.upper) },
      lower: gather(float, lower, kept),
      upper: gather(float, upper, kept),
    },
    reduce: (x) => gather(float, x, kept),
    restore(point) {
      const [x, y] = [fixed.slice(), new Float64Array(m)];
      for (let k = 0; k < kept.length; k++) x[kept[k]] = point.x?.[k] ?? 0;
      for (let k = 0; k < keptRows.length; k++) y[keptRows[k]] = point.y[k];
      const gradient = singletons.length > 0 && point.x ? gradientAt(float, problem, x) : new Float64Array(n);
      // A bound's multiplier belongs to the last row that set that bound.
      for (const { row, variable: j, coefficient, setsLower, setsUpper } of singletons.toReversed()) {
        let z = gradient[j];
        let size = Math.abs(z);
        for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) {
          z -= A.values[p] * y[A.rowIndices[p]];
          size += Math.abs(A.values[p] * y[A.rowIndices[p]]);
        }
        if (Math.abs(z) > 1e-14 * size && (z > 0 ? setsLower : setsUpper)) y[row] = z / coefficient;
      }
      return { x, y };
    },
  };
}
