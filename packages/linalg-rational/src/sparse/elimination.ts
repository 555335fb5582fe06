import { checkpoint, type SparseMatrix } from '@qp/core/internal';

/** A float pivot must be at least this share of the largest entry in its row. */
const THRESHOLD = 0.1;
/** A float entry that cancels to this share of its terms is zero. */
const CANCELLED = 1e-14;
/** A float pivot below this share of its original row and column is rounding noise. */
const NOISE = 1e-12;
/** How many of the shortest rows, and columns, are searched for a pivot. */
const CANDIDATES = 2;

/** Items by their count of entries. An item is filed again when its count changes; stale copies are skipped. */
class Buckets {
  private readonly lists: number[][] = [];
  private readonly counts: Int32Array;
  private lowest = 1;

  constructor(counts: Int32Array) {
    this.counts = counts;
    for (let item = counts.length - 1; item >= 0; item--) this.file(item);
  }

  file(item: number): void {
    const count = this.counts[item];
    if (count <= 0) return;
    while (this.lists.length <= count) this.lists.push([]);
    this.lists[count].push(item);
    if (count < this.lowest) this.lowest = count;
  }

  /** Removes and gives an item with the fewest entries, or -1. */
  take(): number {
    for (; this.lowest < this.lists.length; this.lowest++) {
      const list = this.lists[this.lowest];
      while (list.length > 0) {
        const item = list.pop() as number;
        if (this.counts[item] === this.lowest) return item;
      }
    }
    return -1;
  }
}

/** The symmetric remainder of an integer-valued double. */
export const remainder = (value: number, modulus: number): number =>
  value - Math.floor(value / modulus + 0.5) * modulus;

function modularInverse(value: number, modulus: number): number {
  let [a, b, s, t] = [modulus, value < 0 ? value + modulus : value, 0, 1];
  while (b !== 0) {
    const q = Math.floor(a / b);
    [a, b, s, t] = [b, a - q * b, t, s - q * t];
  }
  return remainder(s, modulus);
}

/** The part of a matrix not yet eliminated, by rows. `rowsOf` may list rows that no longer have the column. */
class ActiveMatrix {
  readonly columnsOf: number[][];
  readonly valuesOf: number[][];
  readonly rowsOf: number[][];
  readonly rowCounts: Int32Array;
  readonly columnCounts: Int32Array;
  readonly shortRows: Buckets;
  readonly shortColumns: Buckets;
  pivotRow = -1;
  pivotPlace = -1;
  private cost = Infinity;
  private readonly isFloat: boolean;
  private readonly rowSizes: Float64Array;
  private readonly columnSizes: Float64Array;

  constructor(A: SparseMatrix<number>, isFloat: boolean) {
    const lists = (length: number): number[][] => Array.from({ length }, () => []);
    this.isFloat = isFloat;
    [this.columnsOf, this.valuesOf, this.rowsOf] = [lists(A.rows), lists(A.rows), lists(A.columns)];
    [this.rowCounts, this.columnCounts] = [new Int32Array(A.rows), new Int32Array(A.columns)];
    [this.rowSizes, this.columnSizes] = [new Float64Array(A.rows), new Float64Array(A.columns)];
    for (let j = 0; j < A.columns; j++) {
      for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) {
        const i = A.rowIndices[p];
        const value = A.values[p];
        if (value === 0) continue;
        this.rowCounts[i] = this.columnsOf[i].push(j);
        this.valuesOf[i].push(value);
        this.columnCounts[j] = this.rowsOf[j].push(i);
        this.rowSizes[i] = Math.max(this.rowSizes[i], Math.abs(value));
        this.columnSizes[j] = Math.max(this.columnSizes[j], Math.abs(value));
      }
    }
    this.shortRows = new Buckets(this.rowCounts);
    this.shortColumns = new Buckets(this.columnCounts);
  }

  /** Markowitz's rule: a usable entry with few others in its row and column. False when there is none left. */
  choosePivot(): boolean {
    this.cost = Infinity;
    const [rows, columns]: number[][] = [[], []];
    for (let round = 0; this.cost > 0 && (round < CANDIDATES || this.cost === Infinity); round++) {
      const j = this.shortColumns.take();
      if (j >= 0) {
        columns.push(j);
        let tried = 0;
        for (const i of this.rowsOf[j]) {
          const promising = this.rowCounts[i] > 0 && (this.rowCounts[i] - 1) * (this.columnCounts[j] - 1) < this.cost;
          if (promising && tried++ < 8) this.consider(i, j);
        }
      }
      if (this.cost === 0) break;
      const i = this.shortRows.take();
      if (i < 0) break;
      if (this.consider(i, -1)) rows.push(i);
      else this.removeRow(i);
    }
    for (const i of rows) this.shortRows.file(i);
    for (const j of columns) this.shortColumns.file(j);
    return this.cost < Infinity;
  }

  /** Weighs the entries of row i, or just that in column `only`. False if the row is nothing but noise. */
  private consider(i: number, only: number): boolean {
    const [columns, values] = [this.columnsOf[i], this.valuesOf[i]];
    const usable = (k: number): boolean =>
      !this.isFloat || Math.abs(values[k]) > NOISE * Math.min(this.rowSizes[i], this.columnSizes[columns[k]]);
    let largest = 0;
    for (let k = 0; k < columns.length; k++)
      if (Math.abs(values[k]) > largest && usable(k)) largest = Math.abs(values[k]);
    for (let k = 0; k < columns.length; k++) {
      if (only >= 0 && columns[k] !== only) continue;
      const others = this.columnCounts[columns[k]] - 1;
      const cost = (columns.length - 1) * others;
      if (cost >= this.cost || !usable(k) || (this.isFloat && others > 0 && Math.abs(values[k]) < THRESHOLD * largest))
        continue;
      this.cost = cost;
      this.pivotRow = i;
      this.pivotPlace = k;
    }
    return largest > 0;
  }

  removeRow(i: number): void {
    this.rowCounts[i] = 0;
    for (const j of this.columnsOf[i]) {
      this.columnCounts[j]--;
      this.shortColumns.file(j);
    }
  }
}

/** Sparse vectors, stored end to end. */
class VectorList {
  readonly starts: number[] = [0];
  readonly indices: number[] = [];
  readonly values: number[] = [];

  close(): void {
    this.starts.push(this.indices.length);
  }
}

/**
 * Sparse Gaussian elimination of any rectangular matrix, in floats or modulo a prime. Residues are held in doubles,
 * so the two differ only in where they reduce; the prime must be small enough for (size + 1)·p²/4 to be exact.
 * Solves use the nonsingular part: other unknowns are zero, and other equations are ignored.
 */
export class Elimination {
  readonly pivotRows: number[] = [];
  readonly pivotColumns: number[] = [];
  private readonly inverses: number[] = [];
  private readonly L = new VectorList();
  private readonly U = new VectorList();
  private readonly modulus: number;

  constructor(A: SparseMatrix<number>, modulus = 0) {
    this.modulus = modulus;
    const active = new ActiveMatrix(A, modulus === 0);
    const pivotValues = new Float64Array(A.columns);
    const hit = new Int32Array(A.columns).fill(-1);
    while (active.choosePivot()) this.eliminate(active, pivotValues, hit);
  }

  get entries(): number {
    return this.L.values.length + this.U.values.length + this.inverses.length;
  }

  private reduce(value: number): number {
    return this.modulus === 0 ? value : remainder(value, this.modulus);
  }

  private eliminate(active: ActiveMatrix, pivotValues: Float64Array, hit: Int32Array): void {
    const { L, U, modulus } = this;
    const { pivotRow, pivotPlace, columnsOf, valuesOf, rowsOf, rowCounts, columnCounts } = active;
    const pivotColumn = columnsOf[pivotRow][pivotPlace];
    const pivot = valuesOf[pivotRow][pivotPlace];
    const inverse = modulus === 0 ? 1 / pivot : modularInverse(pivot, modulus);
    const from = U.indices.length;
    columnsOf[pivotRow].forEach((j, k) => {
      if (j === pivotColumn) return;
      U.indices.push(j);
      U.values.push(valuesOf[pivotRow][k]);
      pivotValues[j] = valuesOf[pivotRow][k];
      hit[j] = -1;
    });
    const to = U.indices.length;
    if ((this.inverses.length & 63) === 0 || to - from > 30) checkpoint();

    for (const i of rowsOf[pivotColumn]) {
      const [columns, values] = [columnsOf[i], valuesOf[i]];
      const place = i === pivotRow || rowCounts[i] === 0 ? -1 : columns.indexOf(pivotColumn);
      if (place < 0) continue;
      const factor = this.reduce(values[place] * inverse);
      L.indices.push(i);
      L.values.push(factor);
      let kept = 0;
      let met = 0;
      for (let k = 0; k < columns.length; k++) {
        const j = columns[k];
        let value = values[k];
        if (pivotValues[j] !== 0) {
          hit[j] = i;
          met++;
          const changed = value - factor * pivotValues[j];
          value =
            modulus !== 0 ? remainder(changed, modulus) : Math.abs(changed) > CANCELLED * Math.abs(value) ? changed : 0;
          if (value === 0) columnCounts[j]--;
        }
        if (value === 0 || k === place) continue;
        columns[kept] = j;
        values[kept++] = value;
      }
      for (let p = from; met < to - from && p < to; p++) {
        const j = U.indices[p];
        if (hit[j] === i) continue;
        columns[kept] = j;
        values[kept++] = this.reduce(-factor * pivotValues[j]);
        rowsOf[j].push(i);
        columnCounts[j]++;
      }
      while (columns.length > kept) {
        columns.pop();
        values.pop();
      }
      rowCounts[i] = kept;
      active.shortRows.file(i);
    }
    for (let p = from; p < to; p++) pivotValues[U.indices[p]] = 0;
    columnCounts[pivotColumn] = 0;
    active.removeRow(pivotRow);
    L.close();
    U.close();
    this.pivotRows.push(pivotRow);
    this.pivotColumns.push(pivotColumn);
    this.inverses.push(inverse);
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
