// Float LU factors that follow a matrix through replaced columns. After k replacements A = LU·E₁⋯Eₖ, where each eta
// matrix E is the identity but for one column. See Dantzig and Orchard-Hays, "The product form for the inverse in the
// simplex method".

import { floats, type SparseMatrix, type Vector } from '@qp/core/internal';
import { Elimination, VectorList } from './elimination.ts';

/** Each update adds rounding to every later solve, so the matrix is factored afresh after this many. */
const MOST_UPDATES = 100;

/** With more entries than this in the eta matrices, they take most of a solve's time, and fresh factors pay. */
const mostEtaEntries = (luEntries: number, n: number): number => 3 * luEntries + 20 * n;

export class FloatFactors {
  readonly pivotRows: readonly number[];
  readonly pivotColumns: readonly number[];
  private readonly elimination: Elimination;
  private readonly byRow: Float64Array;
  private readonly byColumn: Float64Array;
  /** For each eta matrix: which column it has, that column's diagonal entry, and its other entries. */
  private readonly replaced: number[] = [];
  private readonly pivots: number[] = [];
  private readonly etas = new VectorList();

  constructor(A: SparseMatrix<number>) {
    this.elimination = new Elimination(A);
    this.pivotRows = this.elimination.pivotRows;
    this.pivotColumns = this.elimination.pivotColumns;
    this.byRow = new Float64Array(A.rows);
    this.byColumn = new Float64Array(A.columns);
  }

  solve(b: Vector<number>, out: Vector<number> = new Float64Array(this.byColumn.length)): Vector<number> {
    const { replaced, pivots } = this;
    const { starts, indices, values } = this.etas;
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
    const { replaced, pivots, byColumn } = this;
    const { starts, indices, values } = this.etas;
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
    const { etas } = this;
    if (this.replaced.length >= MOST_UPDATES) return false;
    if (etas.values.length > mostEtaEntries(this.elimination.entries, solved.length)) return false;
    for (let i = 0; i < solved.length; i++) if (i !== j && solved[i] !== 0) etas.add(i, solved[i]);
    etas.close();
    this.replaced.push(j);
    this.pivots.push(solved[j]);
    return true;
  }
}
