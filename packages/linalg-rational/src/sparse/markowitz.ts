// The choice of pivots in sparse Gaussian elimination. Pivoting on an entry whose row has r entries and whose column
// has c creates at most (r - 1)(c - 1) new ones, so a pivot is sought that keeps this cost low and, in floats, is not
// small for its row. See Markowitz, "The elimination form of the inverse and its application to linear programming",
// and Duff, Erisman and Reid, "Direct Methods for Sparse Matrices".

import type { SparseMatrix } from '@qp/core/internal';

/** A float pivot must be at least this share of the largest entry in its row: the usual trade of growth for sparsity. */
const THRESHOLD = 0.1;
/** A float pivot below this share of its original row and column is rounding noise. */
const NOISE = 1e-12;
/** How many of the shortest rows, and columns, are searched once there is a usable pivot. */
const CANDIDATES = 2;
/** Judging an entry means reading its whole row, so at most this many of a column's are judged. */
const ENTRIES_PER_COLUMN = 8;
const ANY_COLUMN = -1;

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

/** The part of a matrix not yet eliminated, by rows. `rowsOf` may list rows that no longer have the column. */
export class ActiveMatrix {
  readonly columnsOf: number[][];
  readonly valuesOf: number[][];
  readonly rowsOf: number[][];
  readonly rowCounts: Int32Array;
  readonly columnCounts: Int32Array;
  readonly shortRows: Buckets;
  readonly shortColumns: Buckets;
  /** The best pivot found: its row, its place in that row's lists, and its Markowitz cost. */
  pivotRow = -1;
  pivotPlace = -1;
  private cost = Infinity;
  private readonly isFloat: boolean;
  /** The largest magnitude in each row and column of the original matrix. */
  private readonly rowSizes: Float64Array;
  private readonly columnSizes: Float64Array;

  constructor(A: SparseMatrix<number>, isFloat: boolean) {
    const lists = (length: number): number[][] => Array.from({ length }, () => []);
    this.isFloat = isFloat;
    this.columnsOf = lists(A.rows);
    this.valuesOf = lists(A.rows);
    this.rowsOf = lists(A.columns);
    this.rowCounts = new Int32Array(A.rows);
    this.columnCounts = new Int32Array(A.columns);
    this.rowSizes = new Float64Array(A.rows);
    this.columnSizes = new Float64Array(A.columns);
    for (let j = 0; j < A.columns; j++) {
      for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) {
        const i = A.rowIndices[p];
        const value = A.values[p];
        if (value === 0) continue;
        this.columnsOf[i].push(j);
        this.valuesOf[i].push(value);
        this.rowsOf[j].push(i);
        this.rowCounts[i]++;
        this.columnCounts[j]++;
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
    const rows: number[] = [];
    const columns: number[] = [];
    for (let round = 0; this.cost > 0 && (round < CANDIDATES || this.cost === Infinity); round++) {
      const j = this.shortColumns.take();
      if (j >= 0) {
        columns.push(j);
        this.searchColumn(j);
      }
      if (this.cost === 0) break;
      const i = this.shortRows.take();
      if (i < 0) break;
      const hasUsableEntry = this.searchRow(i, ANY_COLUMN);
      if (hasUsableEntry) rows.push(i);
      else this.removeRow(i);
    }
    for (const i of rows) this.shortRows.file(i);
    for (const j of columns) this.shortColumns.file(j);
    return this.cost < Infinity;
  }

  private searchColumn(j: number): void {
    const { rowCounts, columnCounts } = this;
    let judged = 0;
    for (const i of this.rowsOf[j]) {
      const isPromising = rowCounts[i] > 0 && (rowCounts[i] - 1) * (columnCounts[j] - 1) < this.cost;
      if (!isPromising) continue;
      this.searchRow(i, j);
      judged++;
      if (judged === ENTRIES_PER_COLUMN) return;
    }
  }

  /** Seeks a cheaper pivot in row i, or just in its column `only`. False if the row is nothing but noise. */
  private searchRow(i: number, only: number): boolean {
    const columns = this.columnsOf[i];
    const values = this.valuesOf[i];
    const usable = (k: number): boolean =>
      !this.isFloat || Math.abs(values[k]) > NOISE * Math.min(this.rowSizes[i], this.columnSizes[columns[k]]);
    let largest = 0;
    for (let k = 0; k < columns.length; k++)
      if (Math.abs(values[k]) > largest && usable(k)) largest = Math.abs(values[k]);
    for (let k = 0; k < columns.length; k++) {
      if (only !== ANY_COLUMN && columns[k] !== only) continue;
      const others = this.columnCounts[columns[k]] - 1;
      const cost = (columns.length - 1) * others;
      if (cost >= this.cost || !usable(k)) continue;
      // A pivot that is alone in its column updates no row, so it causes no growth however small it is.
      if (this.isFloat && others > 0 && Math.abs(values[k]) < THRESHOLD * largest) continue;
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
