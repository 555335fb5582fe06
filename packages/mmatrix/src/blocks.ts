import {
  checkpoint,
  columnLength,
  type Fraction,
  gather,
  type SparseMatrix,
  select,
  submatrix,
  toIntegers,
} from '@qp/core/internal';
import { components } from '@qp/linalg-rational/internal';
import type { Box } from './box.ts';

/** Variables that are solved together, apart from all others. */
export interface Group {
  /** In the order that suits the solver; undefined for all the variables as they are. */
  readonly members?: Int32Array;
  readonly isTridiagonal: boolean;
  /** By its row sums: `dominant` is nonsingular, a `laplacian` has the null vector 1, and the rest is `unknown`. */
  readonly kind: 'dominant' | 'laplacian' | 'unknown';
}

/** Blocks below this size are solved together, since setting up for each would cost more than it saves. */
const ALONE_FROM = 2000;

function floatRowSigns({ columns, columnStarts, rowIndices, values }: SparseMatrix<number>): Int8Array {
  const signs = new Int8Array(columns);
  for (let j = 0; j < columns; j++) {
    let sum = 0;
    let diagonal = 0;
    for (let p = columnStarts[j]; p < columnStarts[j + 1]; p++) {
      sum += values[p];
      if (rowIndices[p] === j) diagonal = values[p];
    }
    // A Laplacian's diagonal is a rounded sum of its row.
    if (Math.abs(sum) > Number.EPSILON * (columnStarts[j + 1] - columnStarts[j]) * diagonal) signs[j] = Math.sign(sum);
  }
  return signs;
}

function exactRowSigns(Q: SparseMatrix<Fraction>): Int8Array {
  const { numerators } = toIntegers(Q.values);
  return Int8Array.from({ length: Q.columns }, (_, j) =>
    Math.sign(
      Number(numerators.slice(Q.columnStarts[j], Q.columnStarts[j + 1]).reduce((sum, value) => sum + value, 0n)),
    ),
  );
}

/** Breadth-first order from a variable with few neighbours: along a path, and with neighbours near in memory. */
function walk(Q: SparseMatrix<unknown>, members: Int32Array, seen: Uint8Array): Int32Array {
  const order = new Int32Array(members.length);
  order[0] = members.reduce((best, j) => (columnLength(Q, j) < columnLength(Q, best) ? j : best));
  seen[order[0]] = 1;
  for (let head = 0, tail = 1; head < tail; head++) {
    for (let p = Q.columnStarts[order[head]]; p < Q.columnStarts[order[head] + 1]; p++) {
      const i = Q.rowIndices[p];
      if (seen[i]) continue;
      seen[i] = 1;
      order[tail++] = i;
    }
  }
  return order;
}

function join(parts: readonly Int32Array[]): Int32Array {
  const joined = new Int32Array(parts.reduce((length, part) => length + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** Whether each variable is coupled to the next, and to no other: the common case that needs no search. */
function isPath({ columns: n, columnStarts, rowIndices }: SparseMatrix<unknown>): boolean {
  if (n < 2 || rowIndices.length !== 3 * n - 2) return false;
  for (let j = 1; j < n; j++) if (rowIndices[columnStarts[j]] !== j - 1 || columnStarts[j] !== 3 * j - 1) return false;
  return true;
}

/** The independent blocks, with small nonsingular ones pooled. Variables with no neighbour are listed apart. */
export function findGroups<T>({ arithmetic, Q }: Box<T>): { groups: Group[]; alone: number[]; isDominant: boolean } {
  const { columns: n, columnStarts, rowIndices } = Q;
  const signs = select<(Q: SparseMatrix<T>) => Int8Array>(arithmetic, floatRowSigns, exactRowSigns)(Q);
  checkpoint();
  if (isPath(Q) && !signs.includes(-1))
    return {
      groups: [{ isTridiagonal: true, kind: signs.includes(1) ? 'dominant' : 'laplacian' }],
      alone: [],
      isDominant: true,
    };
  const blocks = components(Q);
  checkpoint();
  const [sizes, entries, widest, spread] = [0, 0, 0, 0].map(() => new Float64Array(blocks.count));
  const [least, most] = [new Int8Array(blocks.count), new Int8Array(blocks.count)];
  for (let j = 0; j < n; j++) {
    const block = blocks.label[j];
    const length = columnStarts[j + 1] - columnStarts[j];
    sizes[block]++;
    entries[block] += length;
    if (length > widest[block]) widest[block] = length;
    if (length > 0) spread[block] += Math.max(j - rowIndices[columnStarts[j]], rowIndices[columnStarts[j + 1] - 1] - j);
    if (signs[j] < 0) least[block] = -1;
    if (signs[j] > 0) most[block] = 1;
  }
  const groups: Group[] = [];
  const alone: number[] = [];
  const pools: Int32Array[][] = [[], []];
  const seen = new Uint8Array(n);
  for (let block = 0; block < blocks.count; block++) {
    const size = sizes[block];
    const isTridiagonal = widest[block] <= 3 && entries[block] === 3 * size - 2;
    const kind = least[block] < 0 ? 'unknown' : most[block] > 0 ? 'dominant' : 'laplacian';
    const scattered = isTridiagonal
      ? spread[block] > size
      : size >= ALONE_FROM && spread[block] > size * Math.max(20_000, size / 20);
    if (size === 1) alone.push(blocks.members(block)[0]);
    else if (blocks.count === 1 && !scattered) groups.push({ isTridiagonal, kind });
    else {
      const members = scattered ? walk(Q, blocks.members(block), seen) : blocks.members(block);
      if (kind === 'dominant' && size < ALONE_FROM) pools[Number(isTridiagonal)].push(members);
      else groups.push({ members, isTridiagonal, kind });
    }
  }
  for (const [k, pool] of pools.entries())
    if (pool.length > 0) groups.push({ members: join(pool), isTridiagonal: k === 1, kind: 'dominant' });
  return { groups, alone, isDominant: !least.includes(-1) };
}

/** The problem on some of the variables, in their order. The entries of its columns need not be sorted. */
export function restrict<T>(box: Box<T>, members: Int32Array, place: Int32Array): Box<T> {
  const ar = box.arithmetic;
  const [c, lower, upper] = [box.c, box.lower, box.upper].map((vector) => gather(ar, vector, members));
  return { arithmetic: ar, Q: submatrix(ar, box.Q, members, members, place), c, lower, upper };
}
