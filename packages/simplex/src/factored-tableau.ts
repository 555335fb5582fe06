import type { Arithmetic, SparseMatrix, Vector } from '@qp/core/internal';
import { type Factors, factorize, unlisted } from '@qp/linalg-rational/internal';
import type { Partition } from './partition.ts';
import type { Tableau } from './tableau.ts';

/** The revised simplex method's T: held implicitly, by a sparse LU of the basis, in either arithmetic. */
export class FactoredTableau<T> implements Tableau<T> {
  private readonly ar: Arithmetic<T>;
  private readonly A: SparseMatrix<T>;
  private readonly partition: Partition;
  private readonly minusOne: T;
  private readonly byRow: Vector<T>;
  private readonly solved: Vector<T>;
  private readonly byColumn: Vector<T>;
  private factors!: Factors<T>;

  constructor(ar: Arithmetic<T>, A: SparseMatrix<T>, partition: Partition) {
    this.ar = ar;
    this.A = A;
    this.partition = partition;
    this.minusOne = ar.neg(ar.one);
    this.byRow = ar.vector(A.rows);
    this.solved = ar.vector(A.rows);
    this.byColumn = ar.vector(A.columns);
  }

  /** -B is what is factored, so that solves give T with no change of sign. */
  private negatedBasis(): SparseMatrix<T> {
    const { ar, A } = this;
    const { basic } = this.partition;
    const columnStarts = new Int32Array(A.rows + 1);
    basic.forEach((j, r) => {
      columnStarts[r + 1] = columnStarts[r] + (j < A.columns ? A.columnStarts[j + 1] - A.columnStarts[j] : 1);
    });
    const rowIndices = new Int32Array(columnStarts[A.rows]);
    const values = ar.vector(rowIndices.length, ar.one);
    basic.forEach((j, r) => {
      if (j >= A.columns) rowIndices[columnStarts[r]] = j - A.columns;
      else {
        for (let p = A.columnStarts[j], q = columnStarts[r]; p < A.columnStarts[j + 1]; p++, q++) {
          rowIndices[q] = A.rowIndices[p];
          values[q] = ar.neg(A.values[p]);
        }
      }
    });
    return { rows: A.rows, columns: A.rows, columnStarts, rowIndices, values };
  }

  rebuild(): void {
    const { A, partition } = this;
    for (;;) {
      this.factors = factorize(this.ar, this.negatedBasis());
      if (this.factors.pivotRows.length === A.rows) return;
      // The basis is singular: the activities of the rows with no pivot replace the columns with none.
      const spare = unlisted(A.rows, this.factors.pivotRows)
        .map((i) => partition.place[A.columns + i])
        .filter((place) => place < 0);
      const dependent = unlisted(A.rows, this.factors.pivotColumns);
      for (const [k, place] of spare.entries()) partition.exchange(dependent[k], ~place);
    }
  }

  column(k: number, out: Vector<T>): Vector<T> {
    const { A, byRow } = this;
    const j = this.partition.nonbasic[k];
    byRow.fill(this.ar.zero);
    if (j >= A.columns) byRow[j - A.columns] = this.minusOne;
    else for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) byRow[A.rowIndices[p]] = A.values[p];
    return this.factors.solve(byRow, out);
  }

  /** Tᵀw, for the weights w in `byRow`. */
  private combineRows(out: Vector<T>): Vector<T> {
    const { ar, A } = this;
    const { nonbasic } = this.partition;
    const y = this.factors.solveTransposed(this.byRow, this.solved);
    const products = ar.multiplyTransposed(A, y, this.byColumn);
    ar.scale(this.minusOne, y);
    for (let k = 0; k < nonbasic.length; k++)
      out[k] = nonbasic[k] < A.columns ? products[nonbasic[k]] : y[nonbasic[k] - A.columns];
    return out;
  }

  row(r: number, out: Vector<T>): Vector<T> {
    this.byRow.fill(this.ar.zero);
    this.byRow[r] = this.ar.one;
    return this.combineRows(out);
  }

  reducedCosts(cost: Vector<T>, out: Vector<T>): Vector<T> {
    const { basic, nonbasic } = this.partition;
    for (let r = 0; r < basic.length; r++) this.byRow[r] = cost[basic[r]];
    this.combineRows(out);
    for (let k = 0; k < nonbasic.length; k++) this.byColumn[k] = cost[nonbasic[k]];
    this.ar.axpy(this.ar.one, this.byColumn, out);
    return out;
  }

  /** Each pass corrects x_B by the residual that the last left, so floats take two. */
  complete(x: Vector<T>): void {
    const { ar, A, byRow } = this;
    const { basic } = this.partition;
    for (const j of basic) x[j] = ar.zero;
    for (let pass = ar.name === 'float' ? 2 : 1; pass > 0; pass--) {
      const residual = ar.multiply(A, x, byRow);
      ar.axpy(this.minusOne, x.slice(A.columns), residual);
      const change = this.factors.solve(residual, this.solved);
      for (let r = 0; r < basic.length; r++) x[basic[r]] = ar.add(x[basic[r]], change[r]);
    }
  }

  pivot(r: number, _k: number, column: Vector<T>): boolean {
    if (this.ar.name === 'exact') return false;
    // The factors are those of -B, so their new column is the negated one too.
    this.solved.fill(this.ar.zero);
    this.ar.axpy(this.minusOne, column, this.solved);
    return this.factors.update(r, this.solved);
  }
}
