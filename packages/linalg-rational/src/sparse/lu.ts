import {
  type Arithmetic,
  denseColumn,
  exact,
  type Fraction,
  floats,
  indicesWhere,
  negated,
  type SparseMatrix,
  select,
  type Vector,
} from '@qp/core/internal';
import { Lifting } from '../exact/lifting.ts';
import { Elimination } from './elimination.ts';

/** The factors of a largest nonsingular part of a matrix. Solves set the other unknowns to zero. */
export interface Factors<T> {
  readonly pivotRows: readonly number[];
  readonly pivotColumns: readonly number[];
  /** The result may be `out`, if that is given. */
  solve(b: Vector<T>, out?: Vector<T>): Vector<T>;
  solveTransposed(c: Vector<T>, out?: Vector<T>): Vector<T>;
  /** Replaces column j by a, given A⁻¹a. False if factoring afresh is the better way, and must be done instead. */
  update(j: number, solved: Vector<T>): boolean;
}

const MOST_UPDATES = 100;

/** Updates are kept in product form: one sparse elementary matrix for each replaced column. */
class FloatFactors implements Factors<number> {
  readonly pivotRows: readonly number[];
  readonly pivotColumns: readonly number[];
  private readonly elimination: Elimination;
  private readonly byRow: Float64Array;
  private readonly byColumn: Float64Array;
  private readonly replaced: number[] = [];
  private readonly pivots: number[] = [];
  private readonly starts: number[] = [0];
  private readonly indices: number[] = [];
  private readonly values: number[] = [];

  constructor(A: SparseMatrix<number>) {
    this.elimination = new Elimination(A);
    this.pivotRows = this.elimination.pivotRows;
    this.pivotColumns = this.elimination.pivotColumns;
    this.byRow = new Float64Array(A.rows);
    this.byColumn = new Float64Array(A.columns);
  }

  solve(b: Vector<number>, out: Vector<number> = new Float64Array(this.byColumn.length)): Vector<number> {
    const { replaced, pivots, starts, indices, values } = this;
    const x = floats(out);
    this.byRow.set(b);
    this.elimination.solve(this.byRow, x);
    for (let k = 0; k < replaced.length; k++) {
      const step = x[replaced[k]] / pivots[k];
      if (step === 0) continue;
      x[replaced[k]] = step;
      for (let p = starts[k], end = starts[k + 1]; p < end; p++) x[indices[p]] -= step * values[p];
    }
    return x;
  }

  solveTransposed(c: Vector<number>, out: Vector<number> = new Float64Array(this.byRow.length)): Vector<number> {
    const { replaced, pivots, starts, indices, values, byColumn } = this;
    byColumn.set(c);
    for (let k = replaced.length - 1; k >= 0; k--) {
      let sum = byColumn[replaced[k]];
      for (let p = starts[k], end = starts[k + 1]; p < end; p++) sum -= values[p] * byColumn[indices[p]];
      byColumn[replaced[k]] = sum / pivots[k];
    }
    this.elimination.solveTransposed(byColumn, floats(out));
    return out;
  }

  update(j: number, solved: Vector<number>): boolean {
    const heavy = this.values.length > 3 * this.elimination.entries + 20 * solved.length;
    if (heavy || this.replaced.length >= MOST_UPDATES) return false;
    for (let i = 0; i < solved.length; i++) {
      if (i === j || solved[i] === 0) continue;
      this.indices.push(i);
      this.values.push(solved[i]);
    }
    this.starts.push(this.indices.length);
    this.replaced.push(j);
    this.pivots.push(solved[j]);
    return true;
  }
}

/** Factoring modulo a prime costs less than one exact solve, so exact factors are never updated. */
class ExactFactors extends Lifting implements Factors<Fraction> {
  update(): boolean {
    return false;
  }
}

/** The indices below `length` that are not listed. */
export function unlisted(length: number, listed: readonly number[]): number[] {
  const marks = new Uint8Array(length);
  for (const k of listed) marks[k] = 1;
  return indicesWhere(length, (k) => marks[k] === 0);
}

/** The vector with 1 at a column that has no pivot, 0 at the others, and Av = 0. */
function nullVector<T>(ar: Arithmetic<T>, A: SparseMatrix<T>, factors: Factors<T>, j: number): Vector<T> {
  const v = factors.solve(negated(ar, denseColumn(ar, A, j)));
  v[j] = ar.one;
  return v;
}

const isZero = <T>(ar: Arithmetic<T>, x: Vector<T>): boolean => Array.from(x).every((value) => ar.sign(value) === 0);

/** A prime can make a nonsingular matrix look singular, so singularity is confirmed by a null vector. */
function exactFactors(A: SparseMatrix<Fraction>): Factors<Fraction> {
  for (let attempt = 0; ; attempt++) {
    const factors = new ExactFactors(A, attempt);
    if (factors.pivotRows.length === Math.min(A.rows, A.columns)) return factors;
    const [j] = unlisted(A.columns, factors.pivotColumns);
    if (isZero(exact, exact.multiply(A, nullVector(exact, A, factors, j)))) return factors;
  }
}

export function factorize<T>(ar: Arithmetic<T>, A: SparseMatrix<T>): Factors<T> {
  return select<(A: SparseMatrix<T>) => Factors<T>>(
    ar,
    (B: SparseMatrix<number>) => new FloatFactors(B),
    exactFactors,
  )(A);
}

export interface Kernel<T> {
  readonly factors: Factors<T>;
  /** The columns with no pivot, and for each a null vector that is 1 there and 0 at the others. */
  readonly free: number[];
  readonly vectors: Vector<T>[];
}

/** A basis of the null space. In `exact` every vector is checked, which also proves the rank. */
export function kernelOf<T>(ar: Arithmetic<T>, A: SparseMatrix<T>): Kernel<T> {
  for (let attempt = 0; ; attempt++) {
    const factors =
      ar.name === 'float'
        ? factorize(ar, A)
        : (new ExactFactors(A as SparseMatrix<Fraction>, attempt) as unknown as Factors<T>);
    const free = unlisted(A.columns, factors.pivotColumns);
    const vectors = free.map((j) => nullVector(ar, A, factors, j));
    const sure = ar.name === 'float' || factors.pivotRows.length === A.rows;
    if (sure || vectors.every((v) => isZero(ar, ar.multiply(A, v)))) return { factors, free, vectors };
  }
}
