import type { Curve, Separable } from './separable.ts';

/**
 * The independent parts of the relaxation, each a set of points with a cost and a column. The first are the
 * variables' curves, on the intervals of a node. Then each product has one: the four corners of the box of its
 * factors, numbered 0 to 3, whose convex hull is McCormick's envelope.
 */
export class Blocks {
  readonly separable: Separable;
  readonly variables: number;
  readonly count: number;
  /** The node: from and to for each variable, then for each factor (in its row's scale). */
  readonly limits: Float64Array;
  /** Where the last `minimize` found its value. */
  found = 0;
  /** The coefficients of x², x and 1 from the last `lagrangian`. */
  private a = 0;
  private b = 0;
  private c = 0;

  constructor(separable: Separable) {
    const { curves, lower, firstFactorRow } = separable;
    this.separable = separable;
    this.variables = curves.length;
    this.count = curves.length + (lower.length - firstFactorRow) / 2;
    this.limits = new Float64Array(2 * (curves.length + lower.length - firstFactorRow));
  }

  /** The row of a product's first factor. */
  rowOf(block: number): number {
    return this.separable.firstFactorRow + 2 * (block - this.variables);
  }

  blockOf(factorRow: number): number {
    return this.variables + ((factorRow - this.separable.firstFactorRow) >> 1);
  }

  /** Where the limits of a product's first (0) or second (1) factor are. */
  placeOf(block: number, factor: number): number {
    return 2 * (this.variables + 2 * (block - this.variables) + factor);
  }

  factorAt(block: number, factor: number, corner: number): number {
    return this.limits[this.placeOf(block, factor) + ((corner >> factor) & 1)];
  }

  /** The cost of a product whose factors' rows have these values. */
  productCost(block: number, first: number, second: number): number {
    const row = this.rowOf(block);
    return (first * second) / (this.separable.scales[row] * this.separable.scales[row + 1]);
  }

  /** Adds weight·(a point's column) to `column`, and gives its cost. */
  evaluate(block: number, point: number, weight: number, column: Float64Array): number {
    if (block >= this.variables) {
      const [first, second] = [this.factorAt(block, 0, point), this.factorAt(block, 1, point)];
      column[this.rowOf(block)] -= weight * first;
      column[this.rowOf(block) + 1] -= weight * second;
      return this.productCost(block, first, second);
    }
    const { breakpoints, costs, rows, coefficients, contributions } = this.separable.curves[block];
    let s = 0;
    while (s + 2 < breakpoints.length && breakpoints[s + 1] <= point) s++;
    for (let k = 0; k < rows.length; k++) column[rows[k]] += weight * coefficients[k] * point;
    for (const { row, slopes, intercepts } of contributions)
      column[row] += weight * (slopes[s] * point + intercepts[s]);
    return (costs[3 * s] * point + costs[3 * s + 1]) * point + costs[3 * s + 2];
  }

  /** The coefficients of weight·cost - y·column on one segment. `pull` is the part of y·column that is the same on all. */
  private lagrangian({ costs, contributions }: Curve, s: number, weight: number, pull: number, y: Float64Array): void {
    this.a = weight * costs[3 * s];
    this.b = weight * costs[3 * s + 1] - pull;
    this.c = weight * costs[3 * s + 2];
    for (let k = 0; k < contributions.length; k++) {
      this.b -= y[contributions[k].row] * contributions[k].slopes[s];
      this.c -= y[contributions[k].row] * contributions[k].intercepts[s];
    }
  }

  private pull({ rows, coefficients }: Curve, y: Float64Array): number {
    let sum = 0;
    for (let k = 0; k < rows.length; k++) sum += y[rows[k]] * coefficients[k];
    return sum;
  }

  /** The least of weight·cost - y·column over a block. */
  minimize(block: number, weight: number, y: Float64Array): number {
    let least = Infinity;
    if (block >= this.variables) {
      const row = this.rowOf(block);
      for (let corner = 0; corner < 4; corner++) {
        const [first, second] = [this.factorAt(block, 0, corner), this.factorAt(block, 1, corner)];
        const value = weight * this.productCost(block, first, second) + y[row] * first + y[row + 1] * second;
        if (value < least) [least, this.found] = [value, corner];
      }
      return least;
    }
    const curve = this.separable.curves[block];
    const { breakpoints } = curve;
    const from = this.limits[2 * block];
    const to = this.limits[2 * block + 1];
    const pull = this.pull(curve, y);
    for (let s = 0; s + 1 < breakpoints.length && breakpoints[s] <= to; s++) {
      if (breakpoints[s + 1] < from) continue;
      this.lagrangian(curve, s, weight, pull, y);
      const { a, b, c } = this;
      const left = Math.max(from, breakpoints[s]);
      const right = Math.min(to, breakpoints[s + 1]);
      const x = a > 0 ? Math.min(right, Math.max(left, -b / (2 * a))) : a * (left + right) + b >= 0 ? left : right;
      const value = (a * x + b) * x + c;
      if (value < least) {
        least = value;
        this.found = x;
      }
    }
    return least;
  }

  /** Narrows a variable's interval to the span of the points where cost - y·column is at most `ceiling`. */
  trim(block: number, y: Float64Array, ceiling: number): void {
    const curve = this.separable.curves[block];
    const { breakpoints } = curve;
    const { limits } = this;
    const pull = this.pull(curve, y);
    let first = Infinity;
    let last = -Infinity;
    for (let s = 0; s + 1 < breakpoints.length; s++) {
      const left = Math.max(limits[2 * block], breakpoints[s]);
      const right = Math.min(limits[2 * block + 1], breakpoints[s + 1]);
      if (left > right) continue;
      this.lagrangian(curve, s, 1, pull, y);
      const { a, b, c } = this;
      const lowest = a > 0 ? Math.min(right, Math.max(left, -b / (2 * a))) : a * (left + right) + b >= 0 ? left : right;
      if ((a * lowest + b) * lowest + c > ceiling) continue;
      // From each end that is too high, close in on the lowest point, keeping only what is sure to be too high outside.
      for (let end = 0; end < 2; end++) {
        let outside = end === 0 ? left : right;
        if ((a * outside + b) * outside + c > ceiling) {
          for (let step = 0, inside = lowest; step < 7; step++) {
            const middle = (outside + inside) / 2;
            if ((a * middle + b) * middle + c > ceiling) outside = middle;
            else inside = middle;
          }
        }
        first = Math.min(first, outside);
        last = Math.max(last, outside);
      }
    }
    if (first > last) return;
    limits[2 * block] = first;
    limits[2 * block + 1] = last;
  }
}
