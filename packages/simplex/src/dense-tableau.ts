import { checkpoint, columnLength, type SparseMatrix, type Vector } from '@qp/core/internal';
import { DenseRows } from '@qp/linalg-rational/internal';
import { Partition } from './partition.ts';
import type { Tableau } from './tableau.ts';

/** With no larger entry to pivot on, a column of a scaled problem is taken to depend on those already in the basis. */
const LEAST_PIVOT = 1e-11;

/** Rounding builds up with each pivot. A rebuild costs up to min(m, n) of them, so this keeps it to a third of the work. */
const pivotsBetweenRebuilds = (m: number, n: number): number => 200 + 2 * Math.min(m, n);

/** T held in full, row by row. A pivot costs m·n operations and nothing else, which suits small float problems. */
export class DenseTableau implements Tableau<number> {
  private readonly A: SparseMatrix<number>;
  private readonly partition: Partition;
  private readonly m: number;
  private readonly n: number;
  private readonly T: DenseRows;
  private spare?: Float64Array;
  private pivots = 0;

  constructor(A: SparseMatrix<number>, partition: Partition) {
    this.A = A;
    this.partition = partition;
    this.m = A.rows;
    this.n = A.columns;
    this.T = new DenseRows(A.rows, A.columns);
  }

  rebuild(): void {
    this.loadMatrix();
    const reached = this.pivotInBasis();
    this.permuteFrom(reached);
    this.pivots = 0;
  }

  /** With the row activities basic, T is A. */
  private loadMatrix(): void {
    const { A, n, T } = this;
    const { width } = T;
    const entries = T.data.fill(0);
    for (let j = 0; j < n; j++)
      for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++)
        entries[A.rowIndices[p] * width + j] = A.values[p];
  }

  /**
   * Gauss-Jordan elimination on the columns that should be basic, sparsest first. Those that prove dependent leave the
   * partition's basis. Gives the order in which the rows and columns of T then stand.
   */
  private pivotInBasis(): Partition {
    const { A, m, n, partition } = this;
    const { place } = partition;
    const reached = new Partition(n, m);
    const wanted = Array.from(partition.basic).filter((j) => j < n);
    wanted.sort((a, b) => columnLength(A, a) - columnLength(A, b));
    const dependent: number[] = [];
    for (const j of wanted) {
      checkpoint();
      const r = this.pivotRow(j, reached);
      if (r < 0) dependent.push(j);
      else {
        this.eliminate(r, j);
        reached.exchange(r, j);
      }
    }
    for (const j of reached.basic) {
      if (place[j] >= 0) continue;
      const leaving = dependent.pop() as number;
      partition.exchange(place[leaving], ~place[j]);
    }
    return reached;
  }

  /** Partial pivoting in column j, among the rows whose activity is still basic and should not be. -1 if there is none. */
  private pivotRow(j: number, reached: Partition): number {
    const { m, n, partition } = this;
    const { data, width } = this.T;
    let best = -1;
    let largest = LEAST_PIVOT;
    for (let r = 0; r < m; r++) {
      if (reached.basic[r] < n || partition.place[n + r] >= 0 || !(Math.abs(data[r * width + j]) > largest)) continue;
      best = r;
      largest = Math.abs(data[r * width + j]);
    }
    return best;
  }

  /** Puts the rows and columns in the partition's order. */
  private permuteFrom(reached: Partition): void {
    const { m, n, partition } = this;
    const { data, width } = this.T;
    this.spare ??= new Float64Array(data.length);
    const { spare } = this;
    spare.set(data);
    const from = partition.nonbasic.map((j) => ~reached.place[j]);
    for (let r = 0; r < m; r++) {
      const source = reached.place[partition.basic[r]] * width;
      for (let k = 0; k < n; k++) data[r * width + k] = spare[source + from[k]];
    }
  }

  /** Solves row r for nonbasic k, and substitutes that in the other rows. */
  private eliminate(r: number, k: number): void {
    const { data, width } = this.T;
    const pivotRow = r * width;
    const inverse = 1 / data[pivotRow + k];
    for (let q = pivotRow, end = pivotRow + this.n; q < end; q++) data[q] *= -inverse;
    data[pivotRow + k] = inverse;
    this.T.eliminate(r, k);
  }

  entry(r: number, k: number): number {
    return this.T.data[r * this.T.width + k];
  }

  column(k: number, out: Vector<number>): Vector<number> {
    const { data, width } = this.T;
    for (let r = 0, { m } = this; r < m; r++) out[r] = data[r * width + k];
    return out;
  }

  row(r: number, out: Vector<number>): Vector<number> {
    const { data, width } = this.T;
    for (let k = 0, { n } = this; k < n; k++) out[k] = data[r * width + k];
    return out;
  }

  reducedCosts(cost: Vector<number>, out: Vector<number>): Vector<number> {
    const { m, n, T } = this;
    const { basic, nonbasic } = this.partition;
    const { data, across, down } = T;
    for (let k = 0; k < n; k++) data[across + k] = cost[nonbasic[k]];
    for (let r = 0; r < m; r++) data[down + r] = cost[basic[r]];
    T.combine();
    // The sum lies where a row m would.
    return this.row(m, out);
  }

  complete(x: Vector<number>): void {
    const { m, n, T } = this;
    const { basic, nonbasic } = this.partition;
    for (let k = 0, { data, across } = T; k < n; k++) data[across + k] = x[nonbasic[k]];
    T.multiply();
    for (let r = 0, { data, down } = T; r < m; r++) x[basic[r]] = data[down + r];
  }

  pivot(r: number, k: number): boolean {
    this.pivots++;
    if (this.pivots > pivotsBetweenRebuilds(this.m, this.n)) return false;
    this.eliminate(r, k);
    return true;
  }
}
