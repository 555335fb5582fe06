import { checkpoint, requireMemory } from '@qp/core/internal';
import type { Pattern } from './graph.ts';
import { minimumDegree } from './ordering.ts';

/**
 * The structure of L, in pivot order. Supernode s owns pivots firstPivot[s] up to firstPivot[s + 1]. Its *front* has
 * the rows listed from rowStarts[s] (its own pivots first), and its columns of L are stored from panelStarts[s], each
 * from its diagonal down. Children come before their parent.
 */
export interface Symbolic {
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

function invert(order: Int32Array): Int32Array {
  const position = new Int32Array(order.length);
  for (let k = 0; k < order.length; k++) position[order[k]] = k;
  return position;
}

/** The elimination tree and the entries in each column of L, by walking up from each row's entries. */
export function treeAndCounts(
  { columnStarts, rowIndices }: Pattern,
  order: Int32Array,
): { parent: Int32Array; counts: Int32Array } {
  const n = order.length;
  const position = invert(order);
  const parent = new Int32Array(n).fill(-1);
  const counts = new Int32Array(n).fill(1);
  const visited = new Int32Array(n).fill(-1);
  let entries = 0;
  for (let k = 0; k < n; k++) {
    if ((k & 255) === 0) {
      checkpoint();
      requireMemory(8 * entries, 'the part of the sparse factorisation counted so far');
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

/** Runs of pivots that are factored as one dense block. A few stored zeros are worth a wider block. */
function findSupernodes(parent: Int32Array, counts: Int32Array): Int32Array {
  const firstPivot = [0];
  let entries = counts[0];
  for (let k = 1; k < parent.length; k++) {
    const width = k - firstPivot[firstPivot.length - 1] + 1;
    const stored = width * counts[k] + (width * (width - 1)) / 2;
    const zeros = stored - entries - counts[k];
    const exact = counts[k - 1] === counts[k] + 1;
    if (parent[k - 1] === k && (exact || zeros <= stored * (width <= 4 ? 0.3 : width <= 32 ? 0.15 : 0.05)))
      entries += counts[k];
    else {
      firstPivot.push(k);
      entries = counts[k];
    }
  }
  if (parent.length > 0) firstPivot.push(parent.length);
  return Int32Array.from(firstPivot);
}

export function analyze(pattern: Pattern, pivots: Int32Array = minimumDegree(pattern)): Symbolic {
  const { columns: n, columnStarts, rowIndices } = pattern;
  const tree = treeAndCounts(pattern, pivots);
  const place = postorder(tree.parent);
  const [order, parent, counts] = [new Int32Array(n), new Int32Array(n), new Int32Array(n)];
  for (let k = 0; k < n; k++) {
    order[place[k]] = pivots[k];
    parent[place[k]] = tree.parent[k] < 0 ? -1 : place[tree.parent[k]];
    counts[place[k]] = tree.counts[k];
  }
  const position = invert(order);
  const firstPivot = findSupernodes(parent, counts);
  const count = firstPivot.length - 1;
  const rowStarts = new Int32Array(count + 1);
  const panelStarts = new Float64Array(count + 1);
  let [largestFront, flops] = [0, 0];
  for (let s = 0; s < count; s++) {
    const width = firstPivot[s + 1] - firstPivot[s];
    const size = width + counts[firstPivot[s + 1] - 1] - 1;
    rowStarts[s + 1] = rowStarts[s] + size;
    panelStarts[s + 1] = panelStarts[s] + width * size - (width * (width - 1)) / 2;
    largestFront = Math.max(largestFront, size);
    flops += (size ** 3 - (size - width) ** 3) / 3;
  }
  requireMemory(8 * (panelStarts[count] + 2 * largestFront ** 2), 'the sparse factorisation');

  const rows = new Int32Array(rowStarts[count]);
  const childCount = new Int32Array(count);
  const seen = new Int32Array(n).fill(-1);
  const waiting: number[] = [];
  const triangle = (s: number): number => (counts[firstPivot[s + 1] - 1] * (counts[firstPivot[s + 1] - 1] - 1)) / 2;
  let [stacked, stackSize] = [0, 0];
  for (let s = 0; s < count; s++) {
    if ((s & 1023) === 0) checkpoint();
    const end = firstPivot[s + 1];
    let next = rowStarts[s];
    for (let k = firstPivot[s]; k < end; k++) rows[next++] = k;
    const below = next;
    const include = (i: number): void => {
      if (i < end || seen[i] === s) return;
      seen[i] = s;
      rows[next++] = i;
    };
    while (waiting.length > 0 && parent[firstPivot[waiting[waiting.length - 1] + 1] - 1] < end) {
      const child = waiting.pop() as number;
      for (let p = rowStarts[child]; p < rowStarts[child + 1]; p++) include(rows[p]);
      childCount[s]++;
      stacked -= triangle(child);
    }
    for (let k = firstPivot[s]; k < end; k++) {
      for (let p = columnStarts[order[k]]; p < columnStarts[order[k] + 1]; p++) include(position[rowIndices[p]]);
    }
    sortRange(rows, below, next);
    if (next > below) waiting.push(s);
    stacked += triangle(s);
    stackSize = Math.max(stackSize, stacked);
  }
  return { order, position, firstPivot, childCount, rowStarts, rows, panelStarts, largestFront, stackSize, flops };
}

function sortRange(values: Int32Array, from: number, to: number): void {
  if (to - from > 24) {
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
