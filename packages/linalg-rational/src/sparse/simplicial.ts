// Up-looking sparse LDLᵀ in floats, with no pivoting, for factors too sparse to gain from dense blocks. Row k of L comes
// from one sparse triangular solve with the rows above it: LDl = a, and then dₖ = aₖₖ - lᵀDl. See Davis, "Direct Methods
// for Sparse Linear Systems".

import { checkpoint } from '@qp/core/internal';
import type { PivotRule } from '../simd/dense-block.ts';
import type { Pattern } from './graph.ts';
import { type Symbolic, treeAndCounts } from './symbolic.ts';

/** With fewer operations than this for each entry of L, gathering it into dense fronts costs more than it saves. */
const THIN_FLOPS_PER_ENTRY = 14;
/** Rows between two looks at the clock. */
const CHECKPOINT_EVERY = 8192;

/** Whether `Simplicial` will be quicker than `Multifrontal`. */
export const isThin = ({ flops, panelStarts }: Symbolic): boolean =>
  flops < THIN_FLOPS_PER_ENTRY * panelStarts[panelStarts.length - 1];

/** Indices are the matrix's own throughout, so a solve permutes nothing. */
export class Simplicial {
  private readonly pattern: Pattern;
  private readonly order: Int32Array;
  /** Where each pivot's column of L starts, below its diagonal. */
  private readonly starts: Int32Array;
  /** The row, column and value of each entry of L, column by column in pivot order. */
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
    const rows = new Int32Array(size);
    const columns = new Int32Array(size);
    const rowLengths = new Int32Array(n);
    const nextInColumn = starts.slice();
    const visited = new Int32Array(n).fill(-1);
    // Row k of L has an entry at each node on the paths up the elimination tree from the entries of row k of A.
    for (let k = 0; k < n; k++) {
      visited[k] = k;
      for (let p = columnStarts[order[k]]; p < columnStarts[order[k] + 1]; p++) {
        for (let i = position[rowIndices[p]]; i < k && visited[i] !== k; i = parent[i]) {
          visited[i] = k;
          rowLengths[k]++;
          const at = nextInColumn[order[i]]++;
          columns[at] = order[i];
          rows[at] = order[k];
        }
      }
    }
    // A counting sort by row. Each of `rowEnds` begins at its row's start, and moves along as the row is filled.
    const byRow = new Int32Array(size);
    const rowEnds = new Int32Array(n);
    for (let k = 1; k < n; k++) rowEnds[k] = rowEnds[k - 1] + rowLengths[k - 1];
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
      if ((k + 1) % CHECKPOINT_EVERY === 0) checkpoint();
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
