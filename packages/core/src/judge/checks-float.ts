import type { SparseMatrix, Vector } from '../arithmetic/arithmetic.ts';
import { float, largestMagnitude } from '../arithmetic/float.ts';
import { quote } from '../errors.ts';
import { rowName, variableName } from '../problem/problem.ts';
import type { Checks } from './checks.ts';

/**
 * A sum counts as zero within `tolerance` of the size of its own terms, which no scaling of rows or columns changes.
 * Where the terms are themselves rounding noise, it may instead be NOISE times what they would be for the largest
 * entry of the vector, but never more than `tolerance` outright.
 */
const { tolerance } = float;
const NOISE = 1e-13;
/** Proofs of infeasibility and unboundedness extend to infinity, so their sums must cancel more closely. */
const CANCELLED = 1e-12;

/** Ax, entry by entry: [sum, Σ|terms|, largest |coefficient|]. Plain arrays, as small typed ones are slow to make. */
function sums(A: SparseMatrix<number>, x: Vector<number>): ArrayLike<number> {
  const { columnStarts, rowIndices, values } = A;
  const out = A.rows > 200 ? new Float64Array(3 * A.rows) : new Array<number>(3 * A.rows).fill(0);
  for (let j = 0; j < A.columns && A.rows > 0; j++) {
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      const k = 3 * rowIndices[p];
      const term = values[p] * x[j];
      out[k] += term;
      out[k + 1] += Math.abs(term);
      if (Math.abs(values[p]) > out[k + 2]) out[k + 2] = Math.abs(values[p]);
    }
  }
  return out;
}

/** The same for one entry of Aᵀy at a time. */
class ColumnSum {
  terms = Number.NaN;
  largest = Number.NaN;

  of({ columnStarts, rowIndices, values }: SparseMatrix<number>, j: number, y: Vector<number>): number {
    let sum = 0;
    let terms = 0;
    let largest = 0;
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
      const term = values[p] * y[rowIndices[p]];
      sum += term;
      terms += Math.abs(term);
      if (Math.abs(values[p]) > largest) largest = Math.abs(values[p]);
    }
    this.terms = terms;
    this.largest = largest;
    return sum;
  }
}

const side = (multiplier: number, lower: number, upper: number): number => (multiplier > 0 ? lower : upper);

export const floatChecks: Checks<number> = {
  feasibility(region, x) {
    const { rows, lower, upper } = region;
    for (let j = 0; j < x.length; j++)
      if (!(x[j] >= lower[j] && x[j] <= upper[j] && Number.isFinite(x[j]))) return 'a variable is outside its bounds';
    const Ax = sums(rows.A, x);
    const reach = NOISE * largestMagnitude(x);
    for (let i = 0; i < rows.A.rows; i++) {
      const violation = Math.max(rows.lower[i] - Ax[3 * i], Ax[3 * i] - rows.upper[i]);
      if (
        violation <= tolerance * Ax[3 * i + 1] + Math.min(tolerance, reach * Ax[3 * i + 2]) &&
        Ax[3 * i + 1] < Infinity
      )
        continue;
      return `row ${quote(rowName(region, i))} is violated by ${violation.toPrecision(2)}`;
    }
    return undefined;
  },

  stationarity(problem, x, y) {
    const { rows, c, lower, upper } = problem;
    const Ax = sums(rows.A, x);
    const [Qx, Aty] = [new ColumnSum(), new ColumnSum()];
    const [xReach, yReach] = [NOISE * largestMagnitude(x), NOISE * largestMagnitude(y)];
    const z = new Float64Array(x.length);
    let gap = 0;
    let fault: string | undefined;
    for (let i = 0; i < y.length; i++)
      if (y[i] !== 0) gap += Math.abs(y[i] * (Ax[3 * i] - side(y[i], rows.lower[i], rows.upper[i])));
    for (let j = 0; j < x.length; j++) {
      const g = Qx.of(problem.Q, j, x) + c[j] - Aty.of(rows.A, j, y);
      if (g === 0) continue;
      const distance = Math.abs(x[j] - side(g, lower[j], upper[j]));
      const terms = Qx.terms + Math.abs(c[j]) + Aty.terms;
      const negligible =
        Math.abs(g) <= tolerance * terms + Math.min(tolerance, xReach * Qx.largest + yReach * Aty.largest);
      if (negligible && distance > 0) {
        // What is left of g after rounding weighs on the value as far as x reaches.
        gap += Math.max(0, Math.abs(g) - 4 * Number.EPSILON * terms) * Math.min(distance, Math.abs(x[j]));
      } else if (distance < Infinity) {
        z[j] = g;
        gap += Math.abs(g) * distance;
      } else fault ??= `the gradient for ${quote(variableName(problem, j))} is off by ${Math.abs(g).toPrecision(2)}`;
    }
    if (!(gap < Infinity)) fault ??= 'a multiplier has the wrong sign';
    return { z, gap, fault };
  },

  farkas(region, y) {
    const { rows } = region;
    const column = new ColumnSum();
    const z = new Float64Array(rows.A.columns);
    let [total, size] = [0, 0];
    const add = (multiplier: number, terms: number, limit: number): void => {
      total += multiplier * limit;
      size += terms * Math.abs(limit);
    };
    for (let i = 0; i < y.length; i++)
      if (y[i] !== 0) add(y[i], Math.abs(y[i]), side(y[i], rows.lower[i], rows.upper[i]));
    for (let j = 0; j < z.length; j++) {
      const Aty = column.of(rows.A, j, y);
      const limit = side(-Aty, region.lower[j], region.upper[j]);
      if (Aty === 0 || (!Number.isFinite(limit) && Math.abs(Aty) <= CANCELLED * column.terms)) continue;
      z[j] = -Aty;
      add(z[j], column.terms, limit);
    }
    return total > tolerance * size ? z : 'the rows conflict by too little to be sure';
  },

  ray(problem, x, d) {
    const { rows, Q, c } = problem;
    const Ad = sums(rows.A, d);
    for (let j = 0; j < d.length; j++)
      if (d[j] !== 0 && Number.isFinite(side(-d[j], problem.lower[j], problem.upper[j])))
        return 'the ray crosses a bound';
    for (let i = 0; i < rows.A.rows; i++) {
      const blocked = Number.isFinite(side(-Ad[3 * i], rows.lower[i], rows.upper[i]));
      if (blocked && !(Math.abs(Ad[3 * i]) <= CANCELLED * Ad[3 * i + 1]))
        return `the ray crosses row ${quote(rowName(problem, i))}`;
    }
    if (problem.piecewise) return undefined;
    const [Qd, Qx] = [sums(Q, d), sums(Q, x)];
    let [curvature, curvatureSize, slope, slopeSize] = [0, 0, 0, 0];
    for (let j = 0; j < d.length; j++) {
      curvature += d[j] * Qd[3 * j];
      curvatureSize += Math.abs(d[j]) * Qd[3 * j + 1];
      slope += d[j] * (Qx[3 * j] + c[j]);
      slopeSize += Math.abs(d[j]) * (Qx[3 * j + 1] + Math.abs(c[j]));
    }
    const falls =
      curvature < -tolerance * curvatureSize ||
      (curvature <= 8 * Number.EPSILON * curvatureSize && slope < -tolerance * slopeSize);
    return falls ? undefined : 'the objective does not clearly fall along the ray';
  },
};

/** The size of the terms that add up to ½xᵀQx + cᵀx: its rounding error is a small multiple of ε times this. */
export function objectiveSize(
  { Q, c }: { readonly Q: SparseMatrix<number>; readonly c: Vector<number> },
  x: Vector<number>,
): number {
  let size = 0;
  for (let j = 0; j < Q.columns; j++) {
    let column = 0;
    for (let p = Q.columnStarts[j], end = Q.columnStarts[j + 1]; p < end; p++)
      column += Math.abs(Q.values[p] * x[Q.rowIndices[p]]);
    size += Math.abs(x[j]) * (column / 2 + Math.abs(c[j]));
  }
  return size;
}
