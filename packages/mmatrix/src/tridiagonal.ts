// Problems whose variables form paths, each coupled only to the next, such as the paper's Example 1. A pseudosolution
// takes linear time, and so does finding the *contacts* with one side's bounds: the variables held there at the optimum.

import { checkpoint, floats, type Vector } from '@qp/core/internal';
import { type Box, FREE, LOWER, type Partition, UPPER } from './box.ts';

/** The result is only a start for the loop, which corrects it, so the search between the two sides may be cut short. */
const MOST_ALTERNATIONS = 100;
/** A pivot below this share of its diagonal is a rounded zero: to free its variable would leave a singular block. */
const LEAST_PIVOT = 1e-14;

/** The stack of contacts has this many numbers for each, at the offsets below. `sweep` explains the letters. */
const FRAME = 6;
const VARIABLE = 0;
const E = 1;
const P = 2;
const Q = 3;
const R = 4;
const S = 5;

function hasFinite(limits: Vector<number>): boolean {
  for (let j = 0; j < limits.length; j++) if (Number.isFinite(limits[j])) return true;
  return false;
}

export class Tridiagonal {
  private readonly box: Box<number>;
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  private readonly values: Float64Array;
  /** Q is read in place and this serves every step, because fresh memory costs as much as the arithmetic. */
  private readonly scratch: Float64Array;

  constructor(box: Box<number>) {
    const { columns: n, columnStarts, rowIndices, values } = box.Q;
    this.box = box;
    this.starts = columnStarts;
    this.rows = rowIndices;
    this.values = floats(values);
    this.scratch = new Float64Array(FRAME * (n + 2));
  }

  /** Q[i][j], for j up to n. A block's columns need not be sorted. */
  private entry(i: number, j: number): number {
    const { starts, rows } = this;
    if (j + 1 < starts.length) for (let p = starts[j]; p < starts[j + 1]; p++) if (rows[p] === i) return this.values[p];
    return 0;
  }

  /**
   * The pseudosolution, by the Thomas algorithm: elimination along the path, in which x[j] = (x[j] so far) +
   * ratio[j]·x[j + 1].
   */
  solve(partition: Partition, vector: Vector<number>): void {
    const ratio = this.scratch;
    const c = floats(this.box.c);
    const x = floats(vector);
    for (let j = 0; j < x.length; j++) {
      ratio[j] = 0;
      if (partition[j] !== FREE) continue;
      const before = this.entry(j - 1, j);
      const pivot = j > 0 ? this.entry(j, j) + before * ratio[j - 1] : this.entry(j, j);
      ratio[j] = -this.entry(j + 1, j) / pivot;
      x[j] = -(j > 0 ? before * x[j - 1] + c[j] : c[j]) / pivot;
    }
    for (let j = x.length - 2; j >= 0; j--) x[j] += ratio[j] * x[j + 1];
  }

  /** Solving for each side in turn, with the other's contacts kept, only ever adds true contacts. */
  optimalPartition(): Partition {
    const { lower, upper } = this.box;
    const partition = new Int8Array(lower.length);
    const [hasLower, hasUpper] = [lower, upper].map(hasFinite);
    for (let round = 0, before = -1; round < MOST_ALTERNATIONS; round++) {
      checkpoint();
      let contacts = 0;
      if (hasLower) contacts += this.sweep(partition, LOWER);
      if (hasUpper) contacts += this.sweep(partition, UPPER);
      if (!hasLower || !hasUpper || contacts === before) break;
      before = contacts;
    }
    return partition;
  }

  /**
   * The contacts with one side's bounds, found as a convex hull is. A stack holds the variables in contact so far,
   * each with the Schur complement of the free stretch before it: that stretch adds p·x - e·x' + r to the gradient at
   * its left end x, and q·x' - e·x + s at its right end x'. A contact whose gradient pulls it off is eliminated.
   * Gives the number of contacts.
   */
  private sweep(partition: Partition, side: number): number {
    const stack = this.scratch;
    const { box } = this;
    const c = floats(box.c);
    const own = floats(side === LOWER ? box.lower : box.upper);
    const other = floats(side === LOWER ? box.upper : box.lower);
    const otherSide = -side;
    const n = partition.length;
    // Where each variable is while it is in contact.
    const level = partition.includes(otherSide)
      ? own.map((limit, j) => (partition[j] === otherSide ? other[j] : limit))
      : own;
    let top = -FRAME;
    for (let k = 0; k <= n; k++) {
      const right = k < n ? level[k] : 0;
      let e = -this.entry(k - 1, k);
      let p = 0;
      let q = 0;
      let r = 0;
      let s = 0;
      for (; top >= 0; top -= FRAME) {
        const j = stack[top + VARIABLE];
        const leftE = stack[top + E];
        const diagonal = this.entry(j, j);
        const pivot = diagonal + stack[top + Q] + p;
        const load = c[j] + stack[top + S] + r;
        const mustStay = partition[j] === otherSide || own[j] === other[j] || !(pivot > LEAST_PIVOT * diagonal);
        if (mustStay) break;
        if (Number.isFinite(level[j])) {
          const fromLeft = top > 0 ? leftE * level[stack[top - FRAME + VARIABLE]] : 0;
          const fromRight = e === 0 ? 0 : e * right;
          const gradient = pivot * level[j] + load - fromLeft - fromRight;
          if (!(side * gradient > 0)) break;
        }
        p = stack[top + P] - (leftE * leftE) / pivot;
        r = stack[top + R] + (leftE * load) / pivot;
        q -= (e * e) / pivot;
        s += (e * load) / pivot;
        e *= leftE / pivot;
        partition[j] = FREE;
      }
      if (k === n) break;
      top += FRAME;
      stack[top + VARIABLE] = k;
      stack[top + E] = e;
      stack[top + P] = p;
      stack[top + Q] = q;
      stack[top + R] = r;
      stack[top + S] = s;
      if (partition[k] !== otherSide) partition[k] = Number.isFinite(level[k]) ? side : FREE;
    }
    return top / FRAME + 1;
  }
}
