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
  private readonly diagonal: Float64Array;
  /** coupling[j] = -Q[j - 1][j] */
  private readonly coupling: Float64Array;
  private readonly scratch: Float64Array;

  constructor(box: Box<number>) {
    const { columns: n, columnStarts, rowIndices, values } = box.Q;
    this.box = box;
    const [diagonal, coupling] = [new Float64Array(n), new Float64Array(n + 1)];
    [this.diagonal, this.coupling, this.scratch] = [diagonal, coupling, new Float64Array(n)];
    for (let j = 0; j < n; j++) {
      for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
        if (rowIndices[p] === j) diagonal[j] = values[p];
        else if (rowIndices[p] < j) coupling[j] = -values[p];
      }
    }
  }

  /** Elimination along the path, in which x[j] = (x[j] so far) + ratio[j]·x[j + 1]. */
  solve(holds: Holds, vector: Vector<number>): void {
    const { diagonal, coupling, scratch: ratio } = this;
    const [c, x] = [floats(this.box.c), floats(vector)];
    for (let j = 0; j < x.length; j++) {
      ratio[j] = 0;
      if (holds[j] !== FREE) continue;
      const pivot = j > 0 ? diagonal[j] - coupling[j] * ratio[j - 1] : diagonal[j];
      ratio[j] = coupling[j + 1] / pivot;
      x[j] = (j > 0 ? coupling[j] * x[j - 1] - c[j] : -c[j]) / pivot;
    }
    for (let j = x.length - 2; j >= 0; j--) x[j] += ratio[j] * x[j + 1];
  }

  /** The optimal holds. Solving for each side in turn, with the other's contacts kept, only ever adds true contacts. */
  findHolds(): Holds {
    const { lower, upper } = this.box;
    const holds = new Int8Array(this.diagonal.length);
    const [hasLower, hasUpper] = [lower, upper].map(hasFinite);
    const stack = new Float64Array(6 * (holds.length + 2));
    for (let round = 0, before = -1; round < MOST_ALTERNATIONS; round++) {
      checkpoint();
      const contacts =
        (hasLower ? this.sweep(holds, LOWER, stack) : 0) + (hasUpper ? this.sweep(holds, UPPER, stack) : 0);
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
  private sweep(holds: Holds, side: number, stack: Float64Array): number {
    const { diagonal, coupling, scratch: level } = this;
    const [c, own, other] = [
      this.box.c,
      side === LOWER ? this.box.lower : this.box.upper,
      side === LOWER ? this.box.upper : this.box.lower,
    ].map(floats);
    const n = holds.length;
    for (let j = 0; j < n; j++) level[j] = holds[j] === -side ? other[j] : own[j];
    let top = -6;
    for (let k = 0; k <= n; k++) {
      const right = k < n ? level[k] : 0;
      let e = coupling[k];
      let p = 0;
      let q = 0;
      let r = 0;
      let s = 0;
      for (; top >= 0; top -= 6) {
        const j = stack[top];
        const leftE = stack[top + 1];
        const pivot = diagonal[j] + stack[top + 3] + p;
        const load = c[j] + stack[top + 5] + r;
        if (holds[j] === -side || own[j] === other[j] || !(pivot > 1e-14 * diagonal[j])) break;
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
