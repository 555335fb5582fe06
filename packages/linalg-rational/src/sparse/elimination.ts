// Sparse right-looking Gaussian elimination, PAQ = LU, of any rectangular matrix, in floats or modulo a prime. Residues
// are held in doubles, so the two differ only in where they reduce. markowitz.ts chooses the pivots.

import { checkpoint, type SparseMatrix } from '@qp/core/internal';
import { modularInverse, remainder } from '../exact/modular.ts';
import { ActiveMatrix } from './markowitz.ts';

/** A float entry that cancels to this share of its terms is only their rounding, and is dropped. */
const CANCELLED = 1e-14;
/** The clock is read once in this many pivots, and at each pivot whose row is long enough to make it slow. */
const CHECKPOINT_EVERY = 64;
const LONG_ROW = 30;

/** Sparse vectors, stored end to end. */
export class VectorList {
  readonly starts: number[] = [0];
  readonly indices: number[] = [];
  readonly values: number[] = [];

  add(index: number, value: number): void {
    this.indices.push(index);
    this.values.push(value);
  }

  /** Ends the vector that is being added to. */
  close(): void {
    this.starts.push(this.indices.length);
  }
}

/** The row being subtracted from the others, without its pivot. */
interface PivotRow {
  /** Its entries by column, with zeros elsewhere. */
  readonly values: Float64Array;
  /** For each of its columns, the last row found to have an entry there too. */
  readonly sharedWith: Int32Array;
}

/**
 * A modulus of 0 means floats. A prime p must be small enough for (size + 1)·p²/4 to be exact. Solves use the
 * nonsingular part: other unknowns are zero, and other equations are ignored.
 */
export class Elimination {
  readonly pivotRows: number[] = [];
  readonly pivotColumns: number[] = [];
  /** The reciprocal of each pivot, with its column of L and its row of U. */
  private readonly inverses: number[] = [];
  private readonly L = new VectorList();
  private readonly U = new VectorList();
  private readonly modulus: number;

  constructor(A: SparseMatrix<number>, modulus = 0) {
    this.modulus = modulus;
    const active = new ActiveMatrix(A, modulus === 0);
    const scattered = { values: new Float64Array(A.columns), sharedWith: new Int32Array(A.columns) };
    while (active.choosePivot()) this.eliminate(active, scattered);
  }

  get entries(): number {
    return this.L.values.length + this.U.values.length + this.inverses.length;
  }

  private reduce(value: number): number {
    return this.modulus === 0 ? value : remainder(value, this.modulus);
  }

  /** Moves the chosen pivot's row into U, and clears its column from the other rows, with the multipliers going to L. */
  private eliminate(active: ActiveMatrix, scattered: PivotRow): void {
    const { L, U, modulus } = this;
    const { pivotRow, pivotPlace, columnsOf, valuesOf, rowsOf, rowCounts, columnCounts } = active;
    const pivotColumn = columnsOf[pivotRow][pivotPlace];
    const pivot = valuesOf[pivotRow][pivotPlace];
    const inverse = modulus === 0 ? 1 / pivot : modularInverse(pivot, modulus);
    const from = U.indices.length;
    columnsOf[pivotRow].forEach((j, k) => {
      if (j === pivotColumn) return;
      U.add(j, valuesOf[pivotRow][k]);
      scattered.values[j] = valuesOf[pivotRow][k];
      scattered.sharedWith[j] = -1;
    });
    const to = U.indices.length;
    if (this.inverses.length % CHECKPOINT_EVERY === 0 || to - from > LONG_ROW) checkpoint();

    for (const i of rowsOf[pivotColumn]) {
      if (i === pivotRow || rowCounts[i] === 0) continue;
      const place = columnsOf[i].indexOf(pivotColumn);
      if (place < 0) continue;
      const multiplier = this.reduce(valuesOf[i][place] * inverse);
      L.add(i, multiplier);
      this.subtractRow(active, i, place, multiplier, scattered, from);
    }
    for (let p = from; p < to; p++) scattered.values[U.indices[p]] = 0;
    columnCounts[pivotColumn] = 0;
    active.removeRow(pivotRow);
    L.close();
    U.close();
    this.pivotRows.push(pivotRow);
    this.pivotColumns.push(pivotColumn);
    this.inverses.push(inverse);
  }

  /** Row i ← row i - multiplier·pivot row, which clears its entry at `place`. The pivot row begins at `from` in U. */
  private subtractRow(
    active: ActiveMatrix,
    i: number,
    place: number,
    multiplier: number,
    { values: pivotValues, sharedWith }: PivotRow,
    from: number,
  ): void {
    const { U, modulus } = this;
    const { rowsOf, columnCounts } = active;
    const columns = active.columnsOf[i];
    const values = active.valuesOf[i];
    const to = U.indices.length;
    let kept = 0;
    let shared = 0;
    for (let k = 0; k < columns.length; k++) {
      const j = columns[k];
      let value = values[k];
      if (pivotValues[j] !== 0) {
        sharedWith[j] = i;
        shared++;
        const difference = value - multiplier * pivotValues[j];
        if (modulus !== 0) value = remainder(difference, modulus);
        else value = Math.abs(difference) > CANCELLED * Math.abs(value) ? difference : 0;
        if (value === 0) columnCounts[j]--;
      }
      if (value === 0 || k === place) continue;
      columns[kept] = j;
      values[kept++] = value;
    }
    const hasFillIn = shared < to - from;
    for (let p = from; hasFillIn && p < to; p++) {
      const j = U.indices[p];
      if (sharedWith[j] === i) continue;
      columns[kept] = j;
      values[kept++] = this.reduce(-multiplier * pivotValues[j]);
      rowsOf[j].push(i);
      columnCounts[j]++;
    }
    while (columns.length > kept) {
      columns.pop();
      values.pop();
    }
    active.rowCounts[i] = kept;
    active.shortRows.file(i);
  }

  /** x ← A⁻¹b, destroying b. */
  solve(b: Float64Array, x: Float64Array): void {
    const { L, U, pivotRows, pivotColumns, inverses } = this;
    for (let k = 0; k < inverses.length; k++) {
      const value = this.reduce(b[pivotRows[k]]);
      if (value !== 0)
        for (let p = L.starts[k], end = L.starts[k + 1]; p < end; p++) b[L.indices[p]] -= value * L.values[p];
      b[pivotRows[k]] = value;
    }
    x.fill(0);
    for (let k = inverses.length - 1; k >= 0; k--) {
      let value = b[pivotRows[k]];
      for (let p = U.starts[k], end = U.starts[k + 1]; p < end; p++) value -= U.values[p] * x[U.indices[p]];
      if (value !== 0) x[pivotColumns[k]] = this.reduce(this.reduce(value) * inverses[k]);
    }
  }

  /** y ← A⁻ᵀc, destroying c. */
  solveTransposed(c: Float64Array, y: Float64Array): void {
    const { L, U, pivotRows, pivotColumns, inverses } = this;
    y.fill(0);
    for (let k = 0; k < inverses.length; k++) {
      if (c[pivotColumns[k]] === 0) continue;
      const value = this.reduce(this.reduce(c[pivotColumns[k]]) * inverses[k]);
      for (let p = U.starts[k], end = U.starts[k + 1]; p < end; p++) c[U.indices[p]] -= value * U.values[p];
      y[pivotRows[k]] = value;
    }
    for (let k = inverses.length - 1; k >= 0; k--) {
      let value = y[pivotRows[k]];
      for (let p = L.starts[k], end = L.starts[k + 1]; p < end; p++) value -= L.values[p] * y[L.indices[p]];
      y[pivotRows[k]] = this.reduce(value);
    }
  }
}
