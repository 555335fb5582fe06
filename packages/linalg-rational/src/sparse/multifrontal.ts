import { checkpoint } from '@qp/core/internal';
import { type DenseBlock, type PivotRule, sharedBlock } from '../simd/dense-block.ts';
import type { Pattern } from './graph.ts';
import { analyze, type Symbolic } from './symbolic.ts';

/**
 * Sparse LDLᵀ in floats with no pivoting, for definite and quasi-definite matrices. The ordering and structure are
 * found once; `factor` may then be called for any values on the same pattern.
 */
export class Multifrontal {
  readonly symbolic: Symbolic;
  private readonly pattern: Pattern;
  private readonly block: DenseBlock;
  /** The columns of L, each led by the reciprocal of its entry of D. */
  private readonly panels: Float64Array;
  private readonly stack: Float64Array;
  private readonly local: Int32Array;
  private readonly work: Float64Array;
  private readonly front: Float64Array;

  constructor(pattern: Pattern, symbolic: Symbolic = analyze(pattern), block: DenseBlock = sharedBlock()) {
    this.pattern = pattern;
    this.symbolic = symbolic;
    this.block = block;
    this.panels = new Float64Array(symbolic.panelStarts[symbolic.childCount.length]);
    this.stack = new Float64Array(symbolic.stackSize);
    this.local = new Int32Array(pattern.columns + symbolic.largestFront);
    this.work = new Float64Array(pattern.columns);
    this.front = new Float64Array(symbolic.largestFront);
  }

  /** Factors the matrix with these values plus `diagonal`. `rule` sees each pivot with its original index. */
  factor(values: ArrayLike<number>, diagonal: ArrayLike<number> | undefined, rule: PivotRule): void {
    const { order, position, firstPivot, childCount, rowStarts, rows, panelStarts, largestFront } = this.symbolic;
    const { columnStarts, rowIndices } = this.pattern;
    const { panels, stack, local } = this;
    const F = this.block.reserve(largestFront);
    const waiting: number[] = [];
    let top = 0;
    let first = 0;
    const localRule: PivotRule = (k, pivot) => rule(order[first + k], pivot);
    for (let s = 0; s < childCount.length; s++) {
      if ((s & 1023) === 0) checkpoint();
      first = firstPivot[s];
      const width = firstPivot[s + 1] - first;
      const size = rowStarts[s + 1] - rowStarts[s];
      // A lone leaf's front is only its column: its parent works out the Schur complement from that.
      const isLeaf = width === 1 && childCount[s] === 0;
      const used = isLeaf ? size : size * size;
      if (used > 64) F.fill(0, 0, used);
      else for (let q = 0; q < used; q++) F[q] = 0;
      for (let r = 0; r < size; r++) local[rows[rowStarts[s] + r]] = r;
      for (let k = 0; k < width; k++) {
        const j = order[first + k];
        if (diagonal) F[k * size + k] = diagonal[j];
        for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) {
          const i = position[rowIndices[p]];
          if (i >= first + k) F[k * size + local[i]] += values[p];
        }
      }
      for (let c = 0; c < childCount[s]; c++) top = this.absorb(waiting.pop() as number, top, F, size);
      if (size > width) waiting.push(s);
      if (isLeaf) {
        const inverse = 1 / localRule(0, F[0]);
        panels[panelStarts[s]] = inverse;
        for (let r = 1, q = panelStarts[s] + 1; r < size; r++) {
          panels[q++] = F[r] * inverse;
          stack[top++] = F[r];
        }
        continue;
      }
      this.block.factor(size, width, localRule);
      for (let k = 0, q = panelStarts[s]; k < width; k++) {
        panels[q++] = 1 / F[k * size + k];
        for (let r = k * size + k + 1, end = (k + 1) * size; r < end; r++) panels[q++] = F[r];
      }
      for (let k = width; k < size; k++)
        for (let r = k * size + k, end = (k + 1) * size; r < end; r++) stack[top++] = F[r];
    }
  }

  /** Adds the Schur complement on top of the stack into its parent's front, and gives the new top. */
  private absorb(child: number, top: number, F: Float64Array, size: number): number {
    const { firstPivot, childCount, rowStarts, rows, panelStarts } = this.symbolic;
    const { stack, local, panels } = this;
    const width = firstPivot[child + 1] - firstPivot[child];
    const from = rowStarts[child] + width;
    const count = rowStarts[child + 1] - from;
    const map = this.pattern.columns;
    for (let r = 0; r < count; r++) local[map + r] = local[rows[from + r]];
    if (width === 1 && childCount[child] === 0) {
      const shift = top - count - map;
      for (let k = map, q = panelStarts[child] + 1, end = map + count; k < end; k++) {
        const column = local[k] * size;
        const factor = panels[q++];
        for (let r = k; r < end; r++) F[column + local[r]] -= factor * stack[shift + r];
      }
      return top - count;
    }
    const bottom = top - (count * (count + 1)) / 2;
    for (let k = map, q = bottom, end = map + count; k < end; k++) {
      const column = local[k] * size;
      for (let r = k; r < end; r++) F[column + local[r]] += stack[q++];
    }
    return bottom;
  }

  /** Overwrites b with the solution. */
  solve(b: Float64Array): void {
    const { order } = this.symbolic;
    const { work } = this;
    for (let k = 0; k < order.length; k++) work[k] = b[order[k]];
    this.forward(work);
    this.backward(work);
    for (let k = 0; k < order.length; k++) b[order[k]] = work[k];
  }

  /** The d = L⁻ᵀe whose dᵀAd is the pivot of this index. */
  pivotDirection(index: number): Float64Array {
    const { position } = this.symbolic;
    this.work.fill(0)[position[index]] = 1;
    this.backward(this.work, position[index]);
    return Float64Array.from(position, (k) => this.work[k]);
  }

  /** Visits each pivot with its column of L, whose first entry is the 1 on the diagonal. Indices are original. */
  forEachColumn(visit: (pivot: number, indices: number[], values: number[]) => void): void {
    const { order, firstPivot, rowStarts, rows, panelStarts } = this.symbolic;
    for (let s = 0; s + 1 < firstPivot.length; s++) {
      for (let k = 0, q = panelStarts[s]; k < firstPivot[s + 1] - firstPivot[s]; k++) {
        const indices = Array.from(rows.subarray(rowStarts[s] + k, rowStarts[s + 1]), (i) => order[i]);
        visit(1 / this.panels[q], indices, [1, ...this.panels.subarray(q + 1, q + indices.length)]);
        q += indices.length;
      }
    }
  }

  /** x ← D⁻¹L⁻¹x */
  private forward(x: Float64Array): void {
    const { firstPivot, rowStarts, rows } = this.symbolic;
    const { panels, front } = this;
    for (let s = 0, q = 0; s + 1 < firstPivot.length; s++) {
      const width = firstPivot[s + 1] - firstPivot[s];
      const from = rowStarts[s];
      const size = rowStarts[s + 1] - from;
      if (width < 4) {
        for (let k = 0; k < width; k++) {
          const xk = x[rows[from + k]];
          x[rows[from + k]] = xk * panels[q++];
          for (let r = from + k + 1, end = from + size; r < end; r++) x[rows[r]] -= xk * panels[q++];
        }
        continue;
      }
      for (let r = 0; r < size; r++) front[r] = x[rows[from + r]];
      for (let k = 0; k < width; k++) {
        const xk = front[k];
        front[k] = xk * panels[q++];
        for (let r = k + 1; r < size; r++) front[r] -= xk * panels[q++];
      }
      for (let r = 0; r < size; r++) x[rows[from + r]] = front[r];
    }
  }

  /** x ← L⁻ᵀx, using only the columns before `before`. */
  private backward(x: Float64Array, before = Infinity): void {
    const { firstPivot, rowStarts, rows, panelStarts } = this.symbolic;
    const { panels } = this;
    for (let s = firstPivot.length - 2; s >= 0; s--) {
      const end = rowStarts[s + 1];
      for (let k = firstPivot[s + 1] - firstPivot[s] - 1, q = panelStarts[s + 1]; k >= 0; k--) {
        const from = rowStarts[s] + k;
        q -= end - from;
        if (rows[from] >= before) continue;
        let sum = 0;
        for (let r = from + 1, p = q + 1; r < end; r++) sum += panels[p++] * x[rows[r]];
        x[rows[from]] -= sum;
      }
    }
  }
}
