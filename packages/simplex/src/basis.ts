import {
  type Arithmetic,
  clamp,
  columnLength,
  concatenate,
  type Polyhedron,
  select,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { Partition } from './partition.ts';
import type { Block, Rules } from './rules.ts';
import { exactRules } from './rules-exact.ts';
import { floatRules } from './rules-float.ts';
import { createTableau, type Tableau } from './tableau.ts';

/** A basis apart from its numbers, so that floats can hand it to exact arithmetic. */
export interface BasisState {
  readonly basic: ArrayLike<number>;
  /** In increasing order when missing. */
  readonly nonbasic?: ArrayLike<number>;
  /** For each variable, as `Rules.side` gives it. Nonbasic variables with 0 stay where they are. */
  readonly sides?: ArrayLike<number>;
}

/**
 * A basic solution of a polyhedron, and the moves from it. Vectors over all variables (`x`, `lower`, `upper`, costs)
 * list the problem's n, then the m row activities. A nonbasic variable may rest anywhere within its bounds.
 */
export class Basis<T> {
  readonly ar: Arithmetic<T>;
  readonly region: Polyhedron<T>;
  readonly n: number;
  readonly m: number;
  readonly partition: Partition;
  readonly basic: Int32Array;
  readonly nonbasic: Int32Array;
  readonly tableau: Tableau<T>;
  readonly rules: Rules<T>;
  readonly x: Vector<T>;
  readonly lower: Vector<T>;
  readonly upper: Vector<T>;
  /** The reduced costs from the last `price`, by nonbasic position, with the size of the costs they came from. */
  readonly reduced: Vector<T>;
  costSize = 0;
  /** The tableau's column from the last `loadColumn`. */
  column: Vector<T>;
  /** Scratch for the rules. */
  readonly row: Vector<T>;
  readonly targets: Vector<T>;
  readonly candidates: Int32Array;
  readonly weights: Float64Array;
  readonly violationCost: Vector<T>;
  /** How far, relative to 1 + |value|, a basic variable may stray outside its bounds. */
  tolerance: number;
  pivots = 0;
  /** Pivots since the tableau was last rebuilt. */
  age = 0;

  constructor(region: Polyhedron<T>) {
    const { arithmetic: ar, rows } = region;
    const [n, m] = [rows.A.columns, rows.A.rows];
    [this.ar, this.region, this.n, this.m] = [ar, region, n, m];
    this.partition = new Partition(n, m);
    this.basic = this.partition.basic;
    this.nonbasic = this.partition.nonbasic;
    this.tableau = createTableau(ar, rows.A, this.partition);
    this.rules = select(ar, floatRules, exactRules);
    this.lower = concatenate(ar, region.lower, rows.lower);
    this.upper = concatenate(ar, region.upper, rows.upper);
    [this.x, this.violationCost, this.reduced, this.row, this.column, this.targets] = [n + m, n + m, n, n, m, m].map(
      (length) => ar.vector(length),
    );
    this.candidates = new Int32Array(m);
    this.weights = new Float64Array(n).fill(1);
    this.tolerance = ar.tolerance / 10;
  }

  /** Makes the row activities basic, except that an equation's place goes to a variable that is in no other row. */
  begin(near?: Vector<T>): this {
    const { ar, n, partition, lower, upper } = this;
    const { A } = this.region.rows;
    for (let j = n - 1; j >= 0; j--) {
      const [l, u] = [lower[j], upper[j]];
      const nearer = ar.compare(ar.abs(l), ar.abs(u)) <= 0 ? l : u;
      this.x[j] = near ? near[j] : ar.isFinite(nearer) && Math.abs(ar.toNumber(nearer)) < 1e6 ? nearer : ar.zero;
      if (columnLength(A, j) !== 1 || this.isFixed(j)) continue;
      const activity = n + A.rowIndices[A.columnStarts[j]];
      if (this.isFixed(activity) && partition.place[activity] >= 0)
        partition.exchange(partition.place[activity], ~partition.place[j]);
    }
    return this.restore({ basic: this.basic.slice() });
  }

  /** Keeps the basis, and moves to a point. Floats take a row's activity to be at a limit that it is within rounding of. */
  standAt(point: Vector<T>): void {
    const { ar, x, lower, upper } = this;
    const values = concatenate(ar, point, ar.multiply(this.region.rows.A, point));
    for (const j of this.nonbasic) {
      x[j] = values[j];
      x[j] = [lower[j], values[j], upper[j]][this.side(j) + 1];
    }
    this.settle();
  }

  save(): BasisState {
    return {
      basic: this.basic.slice(),
      nonbasic: this.nonbasic.slice(),
      sides: Int8Array.from(this.partition.place, (_, j) => this.side(j)),
    };
  }

  restore({ basic, nonbasic, sides }: BasisState): this {
    const { ar, partition } = this;
    partition.basic.set(basic);
    if (nonbasic) partition.nonbasic.set(nonbasic);
    else {
      partition.place.fill(-1);
      for (const j of partition.basic) partition.place[j] = 0;
      for (let j = 0, k = 0; j < this.n + this.m; j++) if (partition.place[j] < 0) partition.nonbasic[k++] = j;
    }
    partition.index();
    for (const j of sides ? partition.nonbasic : []) {
      const bound = [this.lower[j], this.x[j], this.upper[j]][(sides?.[j] ?? 0) + 1];
      if (ar.isFinite(bound)) this.x[j] = bound;
    }
    this.refresh();
    return this;
  }

  /** Rebuilds the tableau and the basic values from the data, clearing what rounding has built up. */
  refresh(): void {
    this.tableau.rebuild();
    this.age = 0;
    this.settle();
  }

  /** Call after changing bounds: brings nonbasic variables inside theirs, and the basic ones follow. */
  settle(): void {
    const { ar, x, lower, upper } = this;
    for (const j of this.nonbasic) x[j] = clamp(ar, x[j], lower[j], upper[j]);
    this.tableau.complete(x);
  }

  isFixed(j: number): boolean {
    return this.ar.compare(this.lower[j], this.upper[j]) === 0;
  }

  side(j: number): number {
    return this.rules.side(this, j);
  }

  canMove(j: number, direction: number): boolean {
    return this.ar.compare(this.x[j], direction > 0 ? this.upper[j] : this.lower[j]) !== 0;
  }

  price(cost: Vector<T>): void {
    this.tableau.reducedCosts(cost, this.reduced);
    this.costSize = this.rules.sizeOf(cost);
  }

  /** The sign of a reduced cost, with rounding taken for zero. */
  slopeSign(k: number): number {
    return this.ar.sign(this.reduced[k], this.ar.tolerance && (this.costSize * this.tolerance) / this.ar.tolerance);
  }

  loadColumn(k: number): void {
    this.column = this.tableau.column(k, this.column);
  }

  /** How all variables change as the loaded nonbasic k rises by one; `length` may cut it to the problem's own. */
  edge(k: number, length: number = this.n, out: Vector<T> = this.ar.vector(length)): Vector<T> {
    const { basic, column } = this;
    out.fill(this.ar.zero);
    for (let r = 0; r < basic.length; r++) if (basic[r] < length) out[basic[r]] = column[r];
    if (this.nonbasic[k] < length) out[this.nonbasic[k]] = this.ar.one;
    return out;
  }

  /** The loaded edge as a ray, less the entries that the ratio test took for zero. */
  ray(k: number, direction: number): Vector<T> {
    const { ar } = this;
    const edge = this.edge(k);
    return tabulate(ar, this.n, (j) => {
      const blocked = ar.isFinite(direction * ar.sign(edge[j]) > 0 ? this.upper[j] : this.lower[j]);
      return blocked || ar.sign(edge[j], 1e-4) === 0 ? ar.zero : direction > 0 ? edge[j] : ar.neg(edge[j]);
    });
  }

  /** Takes the loaded nonbasic k to where it is blocked. False if the reduced costs are then out of date. */
  move(k: number, direction: number, { row, step, bound }: Block<T>): boolean {
    const stopped = row < 0 ? this.nonbasic[k] : this.basic[row];
    this.rules.advance(this, k, direction > 0 ? step : this.ar.neg(step));
    this.x[stopped] = bound;
    this.pivots++;
    if (row < 0) return true;
    const carried = this.rules.carryCosts(this, row, k);
    return this.exchange(row, k) && carried;
  }

  /** Exchanges basic r with the loaded nonbasic k, without moving. False if that led to a refresh. */
  exchange(r: number, k: number): boolean {
    this.partition.exchange(r, k);
    this.age++;
    if (this.tableau.pivot(r, k, this.column)) return true;
    this.refresh();
    return false;
  }

  /** The problem's own variables, inside their bounds, with what is only rounding noise set to zero. */
  point(): Vector<T> {
    const { ar, x } = this;
    const noise = 1e-6 * Math.min(1, this.rules.sizeOf(x));
    return tabulate(ar, this.n, (j) =>
      clamp(ar, ar.sign(x[j], noise) === 0 ? ar.zero : x[j], this.lower[j], this.upper[j]),
    );
  }

  /** The rows' multipliers for the cost last priced, given that cost if it has entries for row activities. */
  multipliers(cost?: Vector<T>): Vector<T> {
    const { ar, n, reduced } = this;
    const { place } = this.partition;
    return tabulate(ar, this.m, (i) => {
      if (place[n + i] >= 0) return cost ? ar.neg(cost[n + i]) : ar.zero;
      const sign = ar.sign(reduced[~place[n + i]], 1e-5 * this.costSize);
      const own = sign === 0 || this.canMove(n + i, -sign) ? ar.zero : reduced[~place[n + i]];
      return cost ? ar.sub(own, cost[n + i]) : own;
    });
  }
}
