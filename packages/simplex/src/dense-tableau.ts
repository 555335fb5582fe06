import { checkpoint, floats, type SparseMatrix, type Vector } from '@qp/core/internal';
import { axpyRuns, dotRuns } from '@qp/linalg-rational/internal';
import { Partition } from './partition.ts';
import type { Tableau } from './tableau.ts';

/** Entries below this are what rounding leaves of a zero, and are not worth an update. */
const TINY = 1e-14;

/** T held in full, row by row. A pivot costs m·n operations and nothing else, which suits small float problems. */
export class DenseTableau implements Tableau<number> {
  private readonly A: SparseMatrix<number>;
  private readonly partition: Partition;
  private readonly m: number;
  private readonly n: number;
  private entries: Float64Array;
  private spare: Float64Array;
  private readonly gathered: Float64Array;
  private pivots = 0;

  constructor(A: SparseMatrix<number>, partition: Partition) {
    this.A = A;
    this.partition = partition;
    [this.m, this.n] = [A.rows, A.columns];
    [this.entries, this.spare] = [new Float64Array(A.rows * A.columns), new Float64Array(A.rows * A.columns)];
    this.gathered = new Float64Array(A.columns);
  }

  rebuild(): void {
    const { A, m, n, partition, entries } = this;
    entries.fill(0);
    for (let j = 0; j < n; j++)
      for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) entries[A.rowIndices[p] * n + j] = A.values[p];
    const reached = new Partition(n, m);
    const wanted = Array.from(partition.basic).filter((j) => j < n);
    const dependent: number[] = [];
    wanted.sort((a, b) => A.columnStarts[a + 1] - A.columnStarts[a] - (A.columnStarts[b + 1] - A.columnStarts[b]));
    for (const j of wanted) {
      checkpoint();
      let best = -1;
      let largest = 1e-11;
      for (let r = 0; r < m; r++) {
        if (reached.basic[r] < n || partition.place[n + r] >= 0 || !(Math.abs(entries[r * n + j]) > largest)) continue;
        best = r;
        largest = Math.abs(entries[r * n + j]);
      }
      if (best < 0) dependent.push(j);
      else {
        this.eliminate(best, j);
        reached.exchange(best, j);
      }
    }
    for (const j of reached.basic)
      if (partition.place[j] < 0) partition.exchange(partition.place[dependent.pop() as number], ~partition.place[j]);
    const { spare } = this;
    const from = partition.nonbasic.map((j) => ~reached.place[j]);
    for (let r = 0; r < m; r++) {
      const source = reached.place[partition.basic[r]] * n;
      for (let k = 0; k < n; k++) spare[r * n + k] = entries[source + from[k]];
    }
    [this.entries, this.spare, this.pivots] = [spare, entries, 0];
  }

  private eliminate(r: number, k: number): void {
    const { m, n, entries } = this;
    const pivotRow = r * n;
    const inverse = 1 / entries[pivotRow + k];
    for (let q = pivotRow; q < pivotRow + n; q++) entries[q] *= -inverse;
    entries[pivotRow + k] = inverse;
    for (let row = 0; row < m * n; row += n) {
      const factor = entries[row + k];
      if (row === pivotRow || factor === 0) continue;
      entries[row + k] = 0;
      if (Math.abs(factor) > TINY) axpyRuns(factor, entries, pivotRow, entries, row, n);
    }
  }

  column(k: number, out: Vector<number>): Vector<number> {
    const { m, n, entries } = this;
    for (let r = 0; r < m; r++) out[r] = entries[r * n + k];
    return out;
  }

  row(r: number, out: Vector<number>): Vector<number> {
    const { n, entries } = this;
    for (let k = 0; k < n; k++) out[k] = entries[r * n + k];
    return out;
  }

  reducedCosts(cost: Vector<number>, out: Vector<number>): Vector<number> {
    const { m, n, entries } = this;
    const { basic, nonbasic } = this.partition;
    for (let k = 0; k < n; k++) out[k] = cost[nonbasic[k]];
    for (let r = 0; r < m; r++) if (cost[basic[r]] !== 0) axpyRuns(cost[basic[r]], entries, r * n, floats(out), 0, n);
    return out;
  }

  complete(x: Vector<number>): void {
    const { m, n, entries, gathered } = this;
    const { basic, nonbasic } = this.partition;
    for (let k = 0; k < n; k++) gathered[k] = x[nonbasic[k]];
    for (let r = 0; r < m; r++) x[basic[r]] = dotRuns(entries, r * n, gathered, 0, n);
  }

  pivot(r: number, k: number): boolean {
    if (++this.pivots > 200 + 2 * Math.min(this.m, this.n)) return false;
    this.eliminate(r, k);
    return true;
  }
}
