// Symbolic analysis for sparse LDLᵀ: where L has entries, from the pattern of A alone. In the elimination tree, the
// parent of column j is the first row below the diagonal in which L has an entry there. See Liu, "The role of
// elimination trees in sparse factorization", and Ashcraft and Grimes, "The influence of relaxed supernode partitions on
// the multifrontal method".

import { checkpoint, requireMemory } from '@qp/core/internal';
import { DOUBLE } from '../simd/wasm.ts';
import type { Pattern } from './graph.ts';
import { minimumDegree } from './ordering.ts';

/** Rows or supernodes between two looks at the clock, and at the memory needed so far. */
const CHECKPOINT_EVERY = 256;
/** Up to this length, insertion sort is quicker than making a view and calling the built-in sort. */
const INSERTION_SORT_UP_TO = 24;

/**
 * The structure of L, in pivot order. Supernode s owns pivots firstPivot[s] up to firstPivot[s + 1]. Its *front* has
 * the rows listed from rowStarts[s] (its own pivots first), and its columns of L are stored from panelStarts[s], each
 * from its diagonal down. Children come before their parent.
 */
export interface Symbolic {
  /** order[k] is the k-th pivot, and `position` is the inverse permutation. */
  readonly order: Int32Array;
  readonly position: Int32Array;
  readonly firstPivot: Int32Array;
  readonly childCount: Int32Array;
  readonly rowStarts: Int32Array;
  readonly rows: Int32Array;
  readonly panelStarts: Float64Array;
  readonly largestFront: number;
  /** The most that the children's Schur complements ever take together. */
  readonly stackSize: number;
  readonly flops: number;
}

/** The elimination tree, in which a root's parent is -1, and how many entries each column of L has. */
interface Tree {
  readonly parent: Int32Array;
  readonly counts: Int32Array;
}

function invert(order: Int32Array): Int32Array {
  const position = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
  return position;
}

/** The elimination tree and the entries in each column of L, by walking up from each row's entries. */
export function treeAndCounts({ columnStarts, rowIndices }: Pattern, order: Int32Array): Tree {
  const n = order.length;
  const position = invert(order);
  const parent = new Int32Array(n).fill(-1);
  const counts = new Int32Array(n).fill(1);
  const visited = new Int32Array(n).fill(-1);
  let entries = 0;
  for (let k = 0; k < n; k++) {
    if (k % CHECKPOINT_EVERY === 0) {
      checkpoint();
      requireMemory(DOUBLE * entries, 'the part of the sparse factorisation counted so far');
    }
    visited[k] = k;
    for (let p = columnStarts[order[k]]; p < columnStarts[order[k] + 1]; p++) {
      for (let i = position[rowIndices[p]]; i < k && visited[i] !== k; i = parent[i]) {
        if (parent[i] < 0) parent[i] = k;
        visited[i] = k;
        counts[i]++;
        entries++;
      }
    }
  }
  return { parent, counts };
}

/** Each node's place in a postorder: its subtree takes the places just before it. */
function postorder(parent: Int32Array): Int32Array {
  const n = parent.length;
  const size = new Int32Array(n).fill(1);
  for (let k = 0; k < n; k++) if (parent[k] >= 0) size[parent[k]] += size[k];
  const place = new Int32Array(n);
  // The last place not yet given out below each node. Node n stands above all the roots.
  const free = new Int32Array(n + 1);
  free[n] = n - 1;
  for (let k = n - 1; k >= 0; k--) {
    const above = parent[k] < 0 ? n : parent[k];
    place[k] = free[above];
    free[above] -= size[k];
    free[k] = place[k] - 1;
  }
  return place;
}

/** An order with the same fill in which every subtree is contiguous, with its tree. */
function inPostorder(pivots: Int32Array, tree: Tree): Tree & { readonly order: Int32Array } {
  const n = pivots.length;
  const place = postorder(tree.parent);
  const order = new Int32Array(n);
  const parent = new Int32Array(n);
  const counts = new Int32Array(n);
  for (let k = 0; k < n; k++) {
    order[place[k]] = pivots[k];
    parent[place[k]] = tree.parent[k] < 0 ? -1 : place[tree.parent[k]];
    counts[place[k]] = tree.counts[k];
  }
  return { order, parent, counts };
}

/** The share of a supernode's stored entries that may be zeros. The narrower it is, the more it gains by widening. */
function allowedZeros(width: number): number {
  if (width <= 4) return 0.3;
  return width <= 32 ? 0.15 : 0.05;
}

/** Relaxed supernodes: chains of the tree whose columns have nearly one pattern, and are factored as a dense block. */
function findSupernodes({ parent, counts }: Tree): Int32Array {
  const firstPivot = [0];
  let entries = counts[0];
  for (let k = 1; k < parent.length; k++) {
    const width = k - firstPivot[firstPivot.length - 1] + 1;
    const stored = width * counts[k] + (width * (width - 1)) / 2;
    const zeros = stored - entries - counts[k];
    const hasSamePattern = counts[k - 1] === counts[k] + 1;
    if (parent[k - 1] === k && (hasSamePattern || zeros <= stored * allowedZeros(width))) entries += counts[k];
    else {
      firstPivot.push(k);
      entries = counts[k];
    }
  }
  if (parent.length > 0) firstPivot.push(parent.length);
  return Int32Array.from(firstPivot);
}

type FrontSizes = Pick<Symbolic, 'rowStarts' | 'panelStarts' | 'largestFront' | 'flops'>;

function measureFronts({ counts }: Tree, firstPivot: Int32Array): FrontSizes {
  const count = firstPivot.length - 1;
  const rowStarts = new Int32Array(count + 1);
  const panelStarts = new Float64Array(count + 1);
  let largestFront = 0;
  let flops = 0;
  for (let s = 0; s < count; s++) {
    const width = firstPivot[s + 1] - firstPivot[s];
    const size = width + counts[firstPivot[s + 1] - 1] - 1;
    rowStarts[s + 1] = rowStarts[s] + size;
    panelStarts[s + 1] = panelStarts[s] + width * size - (width * (width - 1)) / 2;
    largestFront = Math.max(largestFront, size);
    flops += (size ** 3 - (size - width) ** 3) / 3;
  }
  requireMemory(DOUBLE * (panelStarts[count] + 2 * largestFront ** 2), 'the sparse factorisation');
  return { rowStarts, panelStarts, largestFront, flops };
}

/** A front's rows are its pivots, then the later rows of its children's fronts and of its own columns of A. */
function listFrontRows(
  { columns: n, columnStarts, rowIndices }: Pattern,
  { parent, counts }: Tree,
  { order, position, firstPivot }: Pick<Symbolic, 'order' | 'position' | 'firstPivot'>,
  rowStarts: Int32Array,
): Pick<Symbolic, 'rows' | 'childCount' | 'stackSize'> {
  const count = firstPivot.length - 1;
  const rows = new Int32Array(rowStarts[count]);
  const childCount = new Int32Array(count);
  const seen = new Int32Array(n).fill(-1);
  const lastPivot = (s: number): number => firstPivot[s + 1] - 1;
  const complementSize = (s: number): number => (counts[lastPivot(s)] * (counts[lastPivot(s)] - 1)) / 2;
  // The supernodes whose parent is yet to come, as they will lie on the stack during a factorisation.
  const waiting: number[] = [];
  let stacked = 0;
  let stackSize = 0;
  for (let s = 0; s < count; s++) {
    if (s % CHECKPOINT_EVERY === 0) checkpoint();
    const end = firstPivot[s + 1];
    let next = rowStarts[s];
    for (let k = firstPivot[s]; k < end; k++) rows[next++] = k;
    const below = next;
    const include = (i: number): void => {
      if (i < end || seen[i] === s) return;
      seen[i] = s;
      rows[next++] = i;
    };
    while (waiting.length > 0 && parent[lastPivot(waiting[waiting.length - 1])] < end) {
      const child = waiting.pop() as number;
      for (let p = rowStarts[child]; p < rowStarts[child + 1]; p++) include(rows[p]);
      childCount[s]++;
      stacked -= complementSize(child);
    }
    for (let k = firstPivot[s]; k < end; k++) {
      for (let p = columnStarts[order[k]]; p < columnStarts[order[k] + 1]; p++) include(position[rowIndices[p]]);
    }
    sortRange(rows, below, next);
    if (next > below) waiting.push(s);
    stacked += complementSize(s);
    stackSize = Math.max(stackSize, stacked);
  }
  return { rows, childCount, stackSize };
}

export function analyze(pattern: Pattern, pivots: Int32Array = minimumDegree(pattern)): Symbolic {
  const tree = inPostorder(pivots, treeAndCounts(pattern, pivots));
  const supernodes = { order: tree.order, position: invert(tree.order), firstPivot: findSupernodes(tree) };
  const sizes = measureFronts(tree, supernodes.firstPivot);
  return { ...supernodes, ...sizes, ...listFrontRows(pattern, tree, supernodes, sizes.rowStarts) };
}

function sortRange(values: Int32Array, from: number, to: number): void {
  if (to - from > INSERTION_SORT_UP_TO) {
    values.subarray(from, to).sort();
    return;
  }
  for (let k = from + 1; k < to; k++) {
    const value = values[k];
    let at = k;
    for (; at > from && values[at - 1] > value; at--) values[at] = values[at - 1];
    values[at] = value;
  }
}
