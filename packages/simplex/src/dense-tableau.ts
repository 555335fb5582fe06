import { checkpoint, type SparseMatrix, type Vector } from '@qp/core/internal';
import { DenseRows } from '@qp/linalg-rational/internal';
import { Partition } from './partition.ts';
import type { Tableau } from './tableau.ts';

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
    [this.m, this.n] = [A.rows, A.columns];
    this.T = new DenseRows(A.rows, A.columns);
  }

  rebuild(): void {
    const { A, m, n, partition, T } = this;
    const { width } = T;
    const entries = T.data.fill(0);
    for (let j = 0; j < n; j++)
      for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++)
        entries[A.rowIndices[p] * width + j] = A.values[p];
    const reached = new Partition(n, m);
    const wanted = Array.from(partition.basic).filter((j) => j < n);
    const dependent: number[] = [];
    wanted.sort((a, b) => A.columnStarts[a + 1] - A.columnStarts[a] - (A.columnStarts[b + 1] - A.columnStarts[b]));
    for (const j of wanted) {
      checkpoint();
      let best = -1;
      let largest = 1e-11;
      const { data } = T;
      for (let r = 0; r < m; r++) {
        if (reached.basic[r] < n || partition.place[n + r] >= 0 || !(Math.abs(data[r * width + j]) > largest)) continue;
        best = r;
        largest = Math.abs(data[r * width + j]);
      }
      if (best < 0) dependent.push(j);
      else {
        this.eliminate(best, j);
        reached.exchange(best, j);
      }
    }
    for (const j of reached.basic)
      if (partition.place[j] < 0) partition.exchange(partition.place[dependent.pop() as number], ~partition.place[j]);
    const { data } = T;
    this.spare ??= new Float64Array(data.length);
    const { spare } = this;
    spare.set(data);
    const from = partition.nonbasic.map((j) => ~reached.place[j]);
    for (let r = 0; r < m; r++) {
      const source = reached.place[partition.basic[r]] * width;
      for (let k = 0; k < n; k++) data[r * width + k] = spare[source + from[k]];
    }
    this.pivots = 0;
  }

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
    if (++this.pivots > 200 + 2 * Math.min(this.m, this.n)) return false;
    this.eliminate(r, k);
    return true;
  }
}
