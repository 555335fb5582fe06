import { checkpoint, floats, type Vector } from '@qp/core/internal';
import { type Box, FREE, type Holds, LOWER, UPPER } from './box.ts';

const MOST_ALTERNATIONS = 100;

function hasFinite(limits: Vector<number>): boolean {
  for (let j = 0; j < limits.length; j++) if (Number.isFinite(limits[j])) return true;
  return false;
}

/** A problem whose variables form paths, each coupled only to the next. Everything here takes linear time. */
export class Tridiagonal {
  private readonly box: Box<number>;
  private readonly starts: Int32Array;
  private readonly rows: Int32Array;
  private readonly values: Float64Array;
  /** Q is read in place and this serves every step, because fresh memory costs as much as the arithmetic. */
  private readonly scratch: Float64Array;

  constructor(box: Box<number>) {
    const { columns: n, columnStarts, rowIndices, values } = box.Q;
    [this.box, this.starts, this.rows, this.values] = [box, columnStarts, rowIndices, floats(values)];
    this.scratch = new Float64Array(6 * (n + 2));
  }

  /** Q[i][j], for j up to n. A block's columns need not be sorted. */
  private entry(i: number, j: number): number {
    const { starts, rows } = this;
    if (j + 1 < starts.length) for (let p = starts[j]; p < starts[j + 1]; p++) if (rows[p] === i) return this.values[p];
    return 0;
  }

  /** Elimination along the path, in which x[j] = (x[j] so far) + ratio[j]·x[j + 1]. */
  solve(holds: Holds, vector: Vector<number>): void {
    const ratio = this.scratch;
    const [c, x] = [floats(this.box.c), floats(vector)];
    for (let j = 0; j < x.length; j++) {
      ratio[j] = 0;
      if (holds[j] !== FREE) continue;
      const before = this.entry(j - 1, j);
      const pivot = j > 0 ? this.entry(j, j) + before * ratio[j - 1] : this.entry(j, j);
      ratio[j] = -this.entry(j + 1, j) / pivot;
      x[j] = -(j > 0 ? before * x[j - 1] + c[j] : c[j]) / pivot;
    }
    for (let j = x.length - 2; j >= 0; j--) x[j] += ratio[j] * x[j + 1];
  }

  /** The optimal holds. Solving for each side in turn, with the other's contacts kept, only ever adds true contacts. */
  findHolds(): Holds {
    const { lower, upper } = this.box;
    const holds = new Int8Array(lower.length);
    const [hasLower, hasUpper] = [lower, upper].map(hasFinite);
    for (let round = 0, before = -1; round < MOST_ALTERNATIONS; round++) {
      checkpoint();
      const contacts = (hasLower ? this.sweep(holds, LOWER) : 0) + (hasUpper ? this.sweep(holds, UPPER) : 0);
      if (!hasLower || !hasUpper || contacts === before) break;
      before = contacts;
    }
    return holds;
  }

  /**
   * The contacts with one side's bounds, found as a convex hull is. A stack holds the variables in contact so far,
   * each with the Schur complement of the free stretch before it: that stretch adds p·x - e·x' + r to the gradient at
   * its left end x, and q·x' - e·x + s at its right end x'. A contact whose gradient pulls it off is eliminated.
   */
  private sweep(holds: Holds, side: number): number {
    const stack = this.scratch;
    const [c, own, other] = [
      this.box.c,
      side === LOWER ? this.box.lower : this.box.upper,
      side === LOWER ? this.box.upper : this.box.lower,
    ].map(floats);
    const n = holds.length;
    const level = holds.includes(-side) ? own.map((limit, j) => (holds[j] === -side ? other[j] : limit)) : own;
    let top = -6;
    for (let k = 0; k <= n; k++) {
      const right = k < n ? level[k] : 0;
      let e = -this.entry(k - 1, k);
      let p = 0;
      let q = 0;
      let r = 0;
      let s = 0;
      for (; top >= 0; top -= 6) {
        const j = stack[top];
        const leftE = stack[top + 1];
        const diagonal = this.entry(j, j);
        const pivot = diagonal + stack[top + 3] + p;
        const load = c[j] + stack[top + 5] + r;
        if (holds[j] === -side || own[j] === other[j] || !(pivot > 1e-14 * diagonal)) break;
        if (Number.isFinite(level[j])) {
          const gradient =
            pivot * level[j] + load - (top > 0 ? leftE * level[stack[top - 6]] : 0) - (e === 0 ? 0 : e * right);
          if (!(side * gradient > 0)) break;
        }
        p = stack[top + 2] - (leftE * leftE) / pivot;
        r = stack[top + 4] + (leftE * load) / pivot;
        q -= (e * e) / pivot;
        s += (e * load) / pivot;
        e *= leftE / pivot;
        holds[j] = FREE;
      }
      if (k === n) break;
      top += 6;
      stack[top] = k;
      stack[top + 1] = e;
      stack[top + 2] = p;
      stack[top + 3] = q;
      stack[top + 4] = r;
      stack[top + 5] = s;
      if (holds[k] !== -side) holds[k] = Number.isFinite(level[k]) ? side : FREE;
    }
    return top / 6 + 1;
  }
}
