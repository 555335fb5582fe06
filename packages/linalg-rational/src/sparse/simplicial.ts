import { checkpoint } from '@qp/core/internal';
import type { PivotRule } from '../simd/dense-block.ts';
import type { Pattern } from './graph.ts';
import { type Symbolic, treeAndCounts } from './symbolic.ts';

/** Whether the factor has so little arithmetic for each entry that gathering it into dense fronts would cost more. */
export const isThin = ({ flops, panelStarts }: Symbolic): boolean => flops < 14 * panelStarts[panelStarts.length - 1];

/** Sparse LDLᵀ a row at a time, for thin factors. Indices are the matrix's own throughout, so a solve permutes nothing. */
export class Simplicial {
  private readonly pattern: Pattern;
  private readonly order: Int32Array;
  /** Where each pivot's column of L starts, below its diagonal. */
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  private readonly columns: Int32Array;
  private readonly entries: Float64Array;
  /** The places of L's entries row by row, with children before parents, and where each row ends among them. */
  private readonly byRow: Int32Array;
  private readonly rowEnds: Int32Array;
  private readonly reciprocals: Float64Array;
  private readonly work: Float64Array;

  constructor(pattern: Pattern, { order, position }: Symbolic) {
    const { columns: n, columnStarts, rowIndices } = pattern;
    const { parent, counts } = treeAndCounts(pattern, order);
    const starts = new Int32Array(n);
    let size = 0;
    for (let k = 0; k < n; k++) {
      starts[order[k]] = size;
      size += counts[k] - 1;
    }
    const [rows, columns, byRow] = [new Int32Array(size), new Int32Array(size), new Int32Array(size)];
    const [free, visited, rowEnds] = [starts.slice(), new Int32Array(n).fill(-1), new Int32Array(n)];
    for (let k = 0; k < n; k++) {
      visited[k] = k;
      for (let p = columnStarts[order[k]]; p < columnStarts[order[k] + 1]; p++) {
        for (let i = position[rowIndices[p]]; i < k && visited[i] !== k; i = parent[i]) {
          visited[i] = k;
          rowEnds[k]++;
          columns[free[order[i]]] = order[i];
          rows[free[order[i]]++] = order[k];
        }
      }
    }
    for (let k = 0, sum = 0; k < n; k++) [rowEnds[k], sum] = [sum, sum + rowEnds[k]];
    for (let p = 0; p < size; p++) byRow[rowEnds[position[rows[p]]]++] = p;
    this.pattern = pattern;
    this.order = order;
    this.starts = starts;
    this.rows = rows;
    this.columns = columns;
    this.byRow = byRow;
    this.rowEnds = rowEnds;
    this.entries = new Float64Array(size);
    this.reciprocals = new Float64Array(n);
    this.work = new Float64Array(n);
  }

  /** Factors the matrix with these values plus `diagonal`. `rule` sees each pivot with its index. */
  factor(values: ArrayLike<number>, diagonal: ArrayLike<number>, rule: PivotRule): void {
    const { order, starts, rows, columns, entries, byRow, rowEnds, reciprocals, work } = this;
    const { columnStarts, rowIndices } = this.pattern;
    for (let k = 0, q = 0; k < order.length; k++) {
      if ((k & 8191) === 8191) checkpoint();
      const i = order[k];
      // Entries in later rows land here too, and are cleared when their own turn comes.
      work[i] = 0;
      for (let p = columnStarts[i], end = columnStarts[i + 1]; p < end; p++) work[rowIndices[p]] = values[p];
      let pivot = work[i] + diagonal[i];
      work[i] = 0;
      for (const last = rowEnds[k]; q < last; q++) {
        const at = byRow[q];
        const j = columns[at];
        const value = work[j];
        work[j] = 0;
        for (let p = starts[j]; p < at; p++) work[rows[p]] -= value * entries[p];
        const entry = value * reciprocals[j];
        entries[at] = entry;
        pivot -= value * entry;
      }
      reciprocals[i] = 1 / rule(i, pivot);
    }
  }

  /** Overwrites x with the solution. */
  solve(x: Float64Array): void {
    const { rows, columns, entries, reciprocals } = this;
    for (let p = 0; p < entries.length; p++) x[rows[p]] -= entries[p] * x[columns[p]];
    for (let i = 0; i < x.length; i++) x[i] *= reciprocals[i];
    for (let p = entries.length - 1; p >= 0; p--) x[columns[p]] -= entries[p] * x[rows[p]];
  }
}
