// The independent parts of the relaxation, each a set of points with a cost and a column. The first are the variables'
// curves, on the intervals of a node. Then each product has one: the four corners of the box of its factors, whose convex
// hull is the envelope of McCormick, "Computability of global solutions to factorable nonconvex programs: Part I".

import { COST_TERMS, type Curve, type Separable } from './separable.ts';

/** Bit f of a corner's number says whether factor f is at its upper limit. */
const CORNERS = 4;
/** Trimming need not be tight, and this many bisections come within a hundredth of the segment. */
const BISECTIONS = 7;
/** A product's box is cut by a little less than it could be, so that rounding cuts off no point that should stay. */
const SAFE_SHARE = 0.999;

/** Where ax² + bx is least on an interval. */
function lowestPoint(a: number, b: number, left: number, right: number): number {
  if (a > 0) return Math.min(right, Math.max(left, -b / (2 * a)));
  return a * (left + right) + b >= 0 ? left : right;
}

/** The part of y·column that is linear in the variable on all its segments. */
function linearPrice({ rows, coefficients }: Curve, y: Float64Array): number {
  let sum = 0;
  for (let k = 0; k < rows.length; k++) sum += y[rows[k]] * coefficients[k];
  return sum;
}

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

  /** A factor's value at a corner of its product's box. */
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
      const first = this.factorAt(block, 0, point);
      const second = this.factorAt(block, 1, point);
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
    const at = COST_TERMS * s;
    return (costs[at] * point + costs[at + 1]) * point + costs[at + 2];
  }

  /** Sets a, b and c to the coefficients of weight·cost - y·column on one segment, given the curve's `linearPrice`. */
  private lagrangian({ costs, contributions }: Curve, s: number, weight: number, price: number, y: Float64Array): void {
    const at = COST_TERMS * s;
    this.a = weight * costs[at];
    this.b = weight * costs[at + 1] - price;
    this.c = weight * costs[at + 2];
    for (let k = 0; k < contributions.length; k++) {
      this.b -= y[contributions[k].row] * contributions[k].slopes[s];
      this.c -= y[contributions[k].row] * contributions[k].intercepts[s];
    }
  }

  /** The value of the last `lagrangian` at x. */
  private lagrangianAt(x: number): number {
    return (this.a * x + this.b) * x + this.c;
  }

  /** weight·cost - y·column at a corner of a product's box. */
  cornerTerm(block: number, corner: number, weight: number, y: Float64Array): number {
    const row = this.rowOf(block);
    const first = this.factorAt(block, 0, corner);
    const second = this.factorAt(block, 1, corner);
    return weight * this.productCost(block, first, second) + y[row] * first + y[row + 1] * second;
  }

  /** The pricing problem: the least of weight·cost - y·column over a block. */
  minimize(block: number, weight: number, y: Float64Array): number {
    let least = Infinity;
    if (block >= this.variables) {
      for (let corner = 0; corner < CORNERS; corner++) {
        const value = this.cornerTerm(block, corner, weight, y);
        if (value < least) {
          least = value;
          this.found = corner;
        }
      }
      return least;
    }
    const curve = this.separable.curves[block];
    const { breakpoints } = curve;
    const from = this.limits[2 * block];
    const to = this.limits[2 * block + 1];
    const price = linearPrice(curve, y);
    for (let s = 0; s + 1 < breakpoints.length && breakpoints[s] <= to; s++) {
      if (breakpoints[s + 1] < from) continue;
      this.lagrangian(curve, s, weight, price, y);
      const left = Math.max(from, breakpoints[s]);
      const right = Math.min(to, breakpoints[s + 1]);
      const x = lowestPoint(this.a, this.b, left, right);
      const value = this.lagrangianAt(x);
      if (value < least) {
        least = value;
        this.found = x;
      }
    }
    return least;
  }

  /** Moves an end of a segment toward its lowest point, passing only what the last `lagrangian` has above `ceiling`. */
  private closeIn(end: number, lowest: number, ceiling: number): number {
    if (!(this.lagrangianAt(end) > ceiling)) return end;
    let outside = end;
    let inside = lowest;
    for (let step = 0; step < BISECTIONS; step++) {
      const middle = (outside + inside) / 2;
      if (this.lagrangianAt(middle) > ceiling) outside = middle;
      else inside = middle;
    }
    return outside;
  }

  /** Narrows a variable's interval to the span of the points where cost - y·column is at most `ceiling`. */
  trimVariable(block: number, y: Float64Array, ceiling: number): void {
    const curve = this.separable.curves[block];
    const { breakpoints } = curve;
    const { limits } = this;
    const price = linearPrice(curve, y);
    let first = Infinity;
    let last = -Infinity;
    for (let s = 0; s + 1 < breakpoints.length; s++) {
      const left = Math.max(limits[2 * block], breakpoints[s]);
      const right = Math.min(limits[2 * block + 1], breakpoints[s + 1]);
      if (left > right) continue;
      this.lagrangian(curve, s, 1, price, y);
      const lowest = lowestPoint(this.a, this.b, left, right);
      if (this.lagrangianAt(lowest) > ceiling) continue;
      first = Math.min(first, this.closeIn(left, lowest, ceiling));
      last = Math.max(last, this.closeIn(right, lowest, ceiling));
    }
    if (first > last) return;
    limits[2 * block] = first;
    limits[2 * block + 1] = last;
  }

  /** The same for a product's box. Its term is linear in each factor, so the two corners of a side decide for it. */
  trimProduct(block: number, y: Float64Array, ceiling: number): void {
    const { limits } = this;
    const excess = (corner: number): number => this.cornerTerm(block, corner, 1, y) - ceiling;
    for (const factor of [0, 1]) {
      const place = this.placeOf(block, factor);
      for (const end of [0, 1]) {
        // How far the term stays above the ceiling, as a share of the way from each corner to the opposite side.
        const shares = [0, 1].map((other) => {
          const corner = (end << factor) | (other << (1 - factor));
          const here = excess(corner);
          const opposite = excess(corner ^ (1 << factor));
          return here > 0 ? here / (here - Math.min(0, opposite)) : 0;
        });
        limits[place + end] += SAFE_SHARE * Math.min(...shares) * (limits[place + 1 - end] - limits[place + end]);
      }
    }
  }
}
