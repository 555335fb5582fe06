// Groups a level's variables into small *aggregates*, each of which is one variable of the next level. It needs no
// geometry: an aggregate grows from a seed, always by the neighbour most strongly coupled to it, which keeps it compact.

import { pace } from '@qp/core/internal';
import { AGGREGATE_WORK } from './work.ts';

/** The aggregate of a variable that has none. */
export const NONE = -1;
/** Each level is then about a quarter of the last, so that visiting it twice costs half as much. */
const AGGREGATE_SIZE = 4;
/** A variable joins an aggregate only through couplings of at least this share of its strongest. */
const STRONG = 0.3;
/** The same goes for the strongest coupling of the aggregate's members, once it is divided by this. */
const MEMBER_DISCOUNT = 3;
/** Relaxation alone settles a variable whose diagonal is this many times its couplings, so it joins no aggregate. */
const DOMINANT = 5;
/** Among couplings within this factor the first wins, so that rounding does not spoil the pattern on a regular grid. */
const TIE = 1.0001;

/** An M-matrix as a weighted graph. Row i lists its neighbours from starts[i]; weights are minus the entries. */
export interface Graph {
  readonly n: number;
  readonly starts: Int32Array;
  readonly neighbours: Int32Array;
  readonly weights: Float64Array;
  readonly diagonal: Float64Array;
}

/** Each variable's strongest coupling, or Infinity if it is to join no aggregate. */
function strongestCouplings({ n, starts, weights, diagonal }: Graph): Float64Array {
  const strongest = new Float64Array(n);
  for (let i = 0; i < n; i++) {
    let sum = 0;
    for (let p = starts[i]; p < starts[i + 1]; p++) {
      sum += weights[p];
      if (weights[p] > strongest[i]) strongest[i] = weights[p];
    }
    if (diagonal[i] >= DOMINANT * sum) strongest[i] = Infinity;
  }
  return strongest;
}

/** Writes each variable's aggregate to `parent`, and gives how many there are. */
export function aggregate(graph: Graph, parent: Int32Array): number {
  const { n, starts, neighbours, weights } = graph;
  const strongest = strongestCouplings(graph);
  // The unassigned neighbours of the growing aggregate, and the total coupling of each to it.
  const frontier = new Int32Array(n);
  const coupling = new Float64Array(n);

  const bestCandidate = (reached: number, strongestOfMembers: number): number => {
    let candidate = NONE;
    let best = 0;
    for (let k = 0; k < reached; k++) {
      const j = frontier[k];
      if (parent[j] !== NONE || coupling[j] <= best * TIE) continue;
      if (coupling[j] < STRONG * Math.max(strongest[j], strongestOfMembers / MEMBER_DISCOUNT)) continue;
      candidate = j;
      best = coupling[j];
    }
    return candidate;
  };

  /** Gives the size that the aggregate reaches. */
  const grow = (seed: number, label: number): number => {
    let reached = 0;
    let size = 0;
    let strongestOfMembers = 0;
    for (let i = seed; i !== NONE; i = bestCandidate(reached, strongestOfMembers)) {
      parent[i] = label;
      strongestOfMembers = Math.max(strongestOfMembers, strongest[i]);
      size++;
      if (size === AGGREGATE_SIZE) break;
      for (let p = starts[i]; p < starts[i + 1]; p++) {
        const j = neighbours[p];
        if (parent[j] !== NONE) continue;
        if (coupling[j] === 0) frontier[reached++] = j;
        coupling[j] += weights[p];
      }
    }
    for (let k = 0; k < reached; k++) coupling[frontier[k]] = 0;
    return size;
  };

  const joinStrongestNeighbour = (i: number): void => {
    for (let p = starts[i]; p < starts[i + 1]; p++)
      if (weights[p] === strongest[i] && parent[neighbours[p]] !== NONE) parent[i] = parent[neighbours[p]];
  };

  parent.fill(NONE);
  let count = 0;
  for (let seed = 0; seed < n; seed++) {
    if (parent[seed] !== NONE || strongest[seed] === Infinity) continue;
    pace(AGGREGATE_WORK);
    const size = grow(seed, count);
    if (size === 1) joinStrongestNeighbour(seed);
    if (parent[seed] === count) count++;
  }
  return count;
}
