// The hierarchy of aggregation multigrid. Each level's matrix is the Galerkin product PᵀAP of the one before, where the
// columns of P are the aggregates' indicator vectors. Small i and j are fine variables, and capital I and J coarse ones.
// See Notay, "An aggregation-based algebraic multigrid method".

import { pace, type SparseMatrix, sortByKey } from '@qp/core/internal';
import { aggregate, type Graph, NONE } from './aggregate.ts';
import { AGGREGATE_WORK, SWEEP_WORK } from './work.ts';

/** A coarser level that keeps more than this share of the variables is not worth its cost. */
const LEAST_COARSENING = 0.8;
/** A coarse diagonal that cancels to this share of its terms is zero: the aggregate is a whole singular block. */
const CANCELLED = 1e-13;

export class Level implements Graph {
  readonly n: number;
  readonly starts: Int32Array;
  /** Row i lists its lower-numbered neighbours first, and the higher-numbered from middles[i]. */
  readonly middles: Int32Array;
  readonly neighbours: Int32Array;
  readonly weights: Float64Array;
  readonly diagonal: Float64Array;
  /** The next coarser level, and each variable's aggregate there. */
  coarse?: Level;
  readonly parent: Int32Array;
  /** On a coarse level: the finer variables of each aggregate. */
  memberStarts!: Int32Array;
  members!: Int32Array;

  constructor(n: number, capacity: number) {
    this.n = n;
    this.starts = new Int32Array(n + 1);
    this.middles = new Int32Array(n);
    this.neighbours = new Int32Array(capacity);
    this.weights = new Float64Array(capacity);
    this.diagonal = new Float64Array(n);
    this.parent = new Int32Array(n);
  }

  /** The hierarchy for a matrix, finest level first. */
  static of({ columns: n, columnStarts, rowIndices, values }: SparseMatrix<number>): Level {
    const finest = new Level(n, rowIndices.length);
    const { starts, middles, neighbours, weights, diagonal } = finest;
    for (let i = 0, q = 0; i < n; i++) {
      pace(2 * SWEEP_WORK);
      // A column need not be sorted, so it is read once for each side of the diagonal.
      for (let p = columnStarts[i]; p < columnStarts[i + 1]; p++) {
        if (rowIndices[p] === i) diagonal[i] = values[p];
        if (rowIndices[p] >= i) continue;
        neighbours[q] = rowIndices[p];
        weights[q++] = -values[p];
      }
      middles[i] = q;
      for (let p = columnStarts[i]; p < columnStarts[i + 1]; p++) {
        if (rowIndices[p] <= i) continue;
        neighbours[q] = rowIndices[p];
        weights[q++] = -values[p];
      }
      starts[i + 1] = q;
    }
    for (let level: Level | undefined = finest; level; level = level.coarse) level.coarsen();
    return finest;
  }

  private coarsen(): void {
    const { n, parent } = this;
    const count = aggregate(this, parent);
    if (count === 0 || count > LEAST_COARSENING * n) return;
    const coarse = this.coarsePattern(count);
    this.coarse = coarse;
    pace(SWEEP_WORK * n);
    const allLive = new Float64Array(n).fill(1);
    const place = new Int32Array(count);
    for (let I = 0; I < count; I++)
      coarse.diagonal[I] = this.sumRows(I, this.weights, this.diagonal, allLive, coarse.weights, place);
  }

  /** The next level with no values yet. Two aggregates are neighbours if any of their members are. */
  private coarsePattern(count: number): Level {
    const { n, starts, neighbours, parent } = this;
    let cut = 0;
    for (let i = 0; i < n; i++)
      for (let p = starts[i]; p < starts[i + 1]; p++) if (parent[neighbours[p]] !== parent[i]) cut++;
    const coarse = new Level(count, cut);
    coarse.members = sortByKey(
      parent.map((I) => (I === NONE ? count : I)),
      count + 1,
    );
    coarse.memberStarts = new Int32Array(count + 1);
    const seen = new Int32Array(count).fill(NONE);
    const above: number[] = [];
    for (let I = 0, k = 0, q = 0; I < count; I++) {
      pace(AGGREGATE_WORK);
      let aboveCount = 0;
      for (; k < n && parent[coarse.members[k]] === I; k++) {
        for (let p = starts[coarse.members[k]], end = starts[coarse.members[k] + 1]; p < end; p++) {
          const J = parent[neighbours[p]];
          if (J === NONE || J === I || seen[J] === I) continue;
          seen[J] = I;
          if (J < I) coarse.neighbours[q++] = J;
          else above[aboveCount++] = J;
        }
      }
      coarse.middles[I] = q;
      for (let a = 0; a < aboveCount; a++) coarse.neighbours[q++] = above[a];
      coarse.starts[I + 1] = q;
      coarse.memberStarts[I + 1] = k;
    }
    return coarse;
  }

  /**
   * Row I of the coarse matrix, from the fine variables whose entry in `live` is not zero. Writes its weights and
   * gives its diagonal. `place` is scratch.
   */
  sumRows(
    I: number,
    weights: Float64Array,
    diagonal: Float64Array,
    live: Float64Array,
    coarseWeights: Float64Array,
    place: Int32Array,
  ): number {
    const { starts, neighbours, parent } = this;
    const coarse = this.coarse as Level;
    for (let q = coarse.starts[I]; q < coarse.starts[I + 1]; q++) {
      coarseWeights[q] = 0;
      place[coarse.neighbours[q]] = q;
    }
    let sum = 0;
    let whole = 0;
    for (let k = coarse.memberStarts[I]; k < coarse.memberStarts[I + 1]; k++) {
      const i = coarse.members[k];
      if (live[i] === 0) continue;
      sum += diagonal[i];
      whole += diagonal[i];
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        const J = parent[neighbours[p]];
        if (J === NONE || live[neighbours[p]] === 0) continue;
        if (J === I) sum -= weights[p];
        else coarseWeights[place[J]] += weights[p];
      }
    }
    return sum > CANCELLED * whole ? sum : 0;
  }
}
