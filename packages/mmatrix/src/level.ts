import { pace, type SparseMatrix, sortByKey } from '@qp/core/internal';

const AGGREGATE_SIZE = 4;
/** A variable joins an aggregate only through couplings of at least this share of its strongest. */
const STRONG = 0.3;
/** Relaxation alone settles a variable whose diagonal is this many times its couplings, so it joins no aggregate. */
const DOMINANT = 5;
export const NONE = -1;

/**
 * An M-matrix as a weighted graph. Row i lists its lower-numbered neighbours from starts[i] and the higher-numbered
 * from middles[i]; weights are minus the entries.
 */
export class Level {
  readonly n: number;
  readonly starts: Int32Array;
  readonly middles: Int32Array;
  readonly neighbours: Int32Array;
  readonly weights: Float64Array;
  readonly diagonal: Float64Array;
  /** The next coarser level, and each variable's aggregate there. */
  coarse?: Level;
  parent!: Int32Array;
  /** On a coarse level: the finer variables of each aggregate. */
  memberStarts!: Int32Array;
  members!: Int32Array;

  constructor(n: number, capacity: number) {
    this.n = n;
    [this.starts, this.middles, this.neighbours] = [new Int32Array(n + 1), new Int32Array(n), new Int32Array(capacity)];
    [this.weights, this.diagonal] = [new Float64Array(capacity), new Float64Array(n)];
  }

  /** The hierarchy for a matrix, finest level first. It needs no geometry: aggregates follow the strong couplings. */
  static of({ columns: n, columnStarts, rowIndices, values }: SparseMatrix<number>): Level {
    const finest = new Level(n, rowIndices.length);
    const { starts, middles, neighbours, weights, diagonal } = finest;
    for (let i = 0, q = 0; i < n; i++) {
      pace(20);
      for (let upper = 0; upper < 2; upper++) {
        middles[i] = q;
        for (let p = columnStarts[i]; p < columnStarts[i + 1]; p++) {
          const j = rowIndices[p];
          if (j === i) diagonal[i] = values[p];
          else if (j > i === (upper === 1)) {
            neighbours[q] = j;
            weights[q++] = -values[p];
          }
        }
      }
      starts[i + 1] = q;
    }
    for (let level: Level | undefined = finest; level; level = level.coarse) level.coarsen();
    return finest;
  }

  /** Grows each aggregate from a seed, always by the neighbour most strongly tied to it, which keeps it compact. */
  private aggregate(): number {
    const { n, starts, neighbours, weights, diagonal } = this;
    const parent = new Int32Array(n).fill(NONE);
    const strongest = new Float64Array(n);
    for (let i = 0; i < n; i++) {
      let sum = 0;
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        sum += weights[p];
        if (weights[p] > strongest[i]) strongest[i] = weights[p];
      }
      if (diagonal[i] >= DOMINANT * sum) strongest[i] = Infinity;
    }
    const tie = new Float64Array(n);
    const frontier = new Int32Array(n);
    let count = 0;
    for (let seed = 0; seed < n; seed++) {
      if (parent[seed] !== NONE || strongest[seed] === Infinity) continue;
      pace(100);
      let reached = 0;
      let size = 0;
      let inner = strongest[seed];
      for (let next = seed; next !== NONE; ) {
        const i = next;
        parent[i] = count;
        inner = Math.max(inner, strongest[i]);
        if (++size === AGGREGATE_SIZE) break;
        for (let p = starts[i]; p < starts[i + 1]; p++) {
          const j = neighbours[p];
          if (parent[j] !== NONE) continue;
          if (tie[j] === 0) frontier[reached++] = j;
          tie[j] += weights[p];
        }
        next = NONE;
        for (let k = 0, best = 0; k < reached; k++) {
          const j = frontier[k];
          if (parent[j] !== NONE || tie[j] <= best * 1.0001 || tie[j] < STRONG * Math.max(strongest[j], inner / 3))
            continue;
          next = j;
          best = tie[j];
        }
      }
      for (let k = 0; k < reached; k++) tie[frontier[k]] = 0;
      if (size === 1) {
        // Left on its own, it goes with its strongest neighbour.
        for (let p = starts[seed]; p < starts[seed + 1]; p++) {
          if (weights[p] === strongest[seed] && parent[neighbours[p]] !== NONE) parent[seed] = parent[neighbours[p]];
        }
      }
      if (parent[seed] === count) count++;
    }
    this.parent = parent;
    return count;
  }

  /** Builds PᵀAP for the aggregates' indicator vectors P. */
  private coarsen(): void {
    const { n, starts, neighbours } = this;
    const count = this.aggregate();
    if (count === 0 || count > 0.8 * n) return;
    const { parent } = this;
    let cut = 0;
    for (let i = 0; i < n; i++)
      for (let p = starts[i]; p < starts[i + 1]; p++) if (parent[neighbours[p]] !== parent[i]) cut++;
    const coarse = new Level(count, cut);
    this.coarse = coarse;
    coarse.members = sortByKey(
      parent.map((aggregate) => (aggregate === NONE ? count : aggregate)),
      count + 1,
    );
    coarse.memberStarts = new Int32Array(count + 1);
    const seen = new Int32Array(count).fill(NONE);
    const above: number[] = [];
    for (let I = 0, k = 0, q = 0; I < count; I++) {
      pace(100);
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
    pace(10 * n);
    const [all, place] = [new Float64Array(n).fill(1), new Int32Array(count)];
    for (let I = 0; I < count; I++)
      coarse.diagonal[I] = this.sumRows(I, this.weights, this.diagonal, all, coarse.weights, place);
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
    return sum > 1e-13 * whole ? sum : 0;
  }
}
