import { checkpoint, pace } from '@qp/core/internal';
import { axpyRuns, dotRuns } from '@qp/linalg-rational/internal';
import type { Blocks } from './blocks.ts';

const FEASIBLE = 1e-10;
const PIVOT = 1e-9;
const MOST_PASSES = 200;
const ACTIVITY = -1;
/** With many blocks for each row, this many for each row are remembered, and gone over this often before all are priced. */
const [RECENT, REVISITS] = [4, 5];

/**
 * The convex envelope of the blocks under the rows, as a simplex method that draws its columns from them. Each block
 * has a *key* point, which takes whatever weight the block's other points leave, so the basis is only as large as the
 * rows. Its answer is advice: the bound is the Lagrangian of its multipliers, which holds for any.
 */
export class Master {
  readonly y: Float64Array;
  readonly keys: Float64Array;
  /** For each place in the basis: its block and point, or ACTIVITY and a row. Then its weight, or activity. */
  readonly owners: Int32Array;
  readonly points: Float64Array;
  readonly values: Float64Array;
  /** Each block's least Lagrangian term, for `y`. */
  readonly terms: Float64Array;
  /** The Lagrangian for `y` less what rounding can have added. Infinity if there is surely no point. */
  bound = -Infinity;
  isFeasible = false;
  margin = 0;
  private readonly blocks: Blocks;
  private readonly m: number;
  private readonly inverse: Float64Array;
  private readonly costs: Float64Array;
  /** Where each nonbasic activity rests; NaN for a basic one. */
  private readonly rests: Float64Array;
  private readonly column: Float64Array;
  private readonly solved: Float64Array;
  private readonly wishes: Float64Array;
  private readonly live: number[] = [];
  /** From the least recently moved. It lasts from node to node. */
  private readonly recent = new Set<number>();
  private readonly settled: Float64Array;
  private settledCost = 0;
  private readonly costSize: number;

  constructor(blocks: Blocks) {
    const m = blocks.separable.lower.length;
    [this.blocks, this.m] = [blocks, m];
    [this.y, this.points, this.values, this.costs, this.rests, this.column, this.solved, this.settled] = Array.from(
      { length: 8 },
      () => new Float64Array(m),
    );
    [this.keys, this.terms, this.wishes] = [0, 0, 0].map(() => new Float64Array(blocks.count));
    this.owners = new Int32Array(m);
    this.inverse = new Float64Array(m * m);
    this.costSize = blocks.separable.curves.reduce((sum, { size }) => sum + size, Math.abs(blocks.separable.constant));
  }

  /** Starts from the keys, with every activity basic. Blocks that are a single point are added up once. */
  private begin(): void {
    const { blocks, m, keys, values, settled, live } = this;
    const { limits } = blocks;
    live.length = 0;
    this.settledCost = blocks.separable.constant;
    settled.fill(0);
    values.fill(0);
    for (let block = 0; block < blocks.count; block++) {
      if (block < blocks.variables)
        keys[block] = Math.min(limits[2 * block + 1], Math.max(limits[2 * block], keys[block]));
      if (block < blocks.variables && limits[2 * block] === limits[2 * block + 1])
        this.settledCost += blocks.evaluate(block, keys[block], 1, settled);
      else {
        live.push(block);
        blocks.evaluate(block, keys[block], 1, values);
      }
    }
    axpyRuns(1, settled, 0, values, 0, m);
    this.inverse.fill(0);
    for (let i = 0; i < m; i++)
      [this.inverse[i * m + i], this.owners[i], this.points[i], this.costs[i], this.rests[i]] = [
        -1,
        ACTIVITY,
        i,
        0,
        Number.NaN,
      ];
  }

  /** -1 or 1 if a basic activity is below or above its limits. */
  private violation(r: number): number {
    const { lower, upper } = this.blocks.separable;
    if (this.owners[r] !== ACTIVITY) return 0;
    return this.values[r] < lower[this.points[r]] - FEASIBLE
      ? -1
      : Number(this.values[r] > upper[this.points[r]] + FEASIBLE);
  }

  private findMultipliers(): void {
    const { m, y, inverse, costs } = this;
    this.isFeasible = true;
    for (let r = 0; r < m && this.isFeasible; r++) this.isFeasible = this.violation(r) === 0;
    y.fill(0);
    for (let r = 0; r < m; r++) {
      const cost = this.isFeasible ? costs[r] : this.violation(r);
      if (cost !== 0) axpyRuns(cost, inverse, r * m, y, 0, m);
    }
  }

  /** Makes the point at basis place r its block's key, and the old key that place's point. */
  private swapKey(r: number): void {
    const { m, owners, points, values, costs, inverse, keys, solved } = this;
    const block = owners[r];
    [keys[block], points[r]] = [points[r], keys[block]];
    let rest = 1 - values[r];
    for (let q = 0; q < m; q++) {
      if (q === r || owners[q] !== block) continue;
      axpyRuns(1, inverse, q * m, inverse, r * m, m);
      [rest, solved[r], costs[q]] = [rest - values[q], solved[r] + solved[q], costs[q] - costs[r]];
    }
    for (let k = r * m; k < (r + 1) * m; k++) inverse[k] = -inverse[k];
    [values[r], costs[r], solved[r]] = [rest, -costs[r], -solved[r]];
  }

  /** Brings in a block's point, or moves an activity (in the direction `point` from its rest), whose column is loaded. */
  private bringIn(block: number, point: number, cost: number, row = -1): void {
    const { m, owners, points, values, solved, inverse, column, rests, keys } = this;
    const { lower, upper } = this.blocks.separable;
    pace(4 * m * m);
    for (let r = 0; r < m; r++) solved[r] = dotRuns(inverse, r * m, column, 0, m);
    // A block with other points in the basis is stopped through them, by its key's weight.
    let step = block === ACTIVITY ? upper[row] - lower[row] : owners.includes(block) ? Infinity : 1;
    let [leaving, keyLeaves, target, pivot] = [-1, false, 0, 0];
    const consider = (r: number, room: number, rate: number, isKey: boolean, end: number): void => {
      const reach = Math.max(0, room) / rate;
      if (!(rate > PIVOT) || reach > step + 1e-13 || (reach > step - 1e-13 && rate <= pivot)) return;
      [step, leaving, keyLeaves, target, pivot] = [reach, r, isKey, end, rate];
    };
    for (let r = 0; r < m; r++) {
      if (owners[r] === ACTIVITY) {
        const outside = this.violation(r);
        const heading = solved[r] > 0 ? -1 : 1;
        const end = ((outside || heading) < 0 ? lower : upper)[points[r]];
        if (outside !== heading && Number.isFinite(end))
          consider(r, heading * (end - values[r]), Math.abs(solved[r]), false, end);
        continue;
      }
      consider(r, values[r], solved[r], false, 0);
      let [room, rate] = [1, owners[r] === block ? 1 : 0];
      for (let q = 0; q < m; q++) if (owners[q] === owners[r]) [room, rate] = [room - values[q], rate - solved[q]];
      consider(r, room, rate, true, 0);
    }
    if (!Number.isFinite(step)) return;
    for (let r = 0; r < m; r++) values[r] -= step * solved[r];
    if (leaving < 0) {
      if (block === ACTIVITY) rests[row] += point * step;
      else keys[block] = point;
      return;
    }
    let own = cost;
    if (keyLeaves) {
      const isOwn = owners[leaving] === block;
      if (isOwn) own -= this.costs[leaving];
      this.swapKey(leaving);
      if (isOwn) solved[leaving] += 1;
    }
    if (owners[leaving] === ACTIVITY) rests[points[leaving]] = target;
    const scale = 1 / solved[leaving];
    for (let k = leaving * m; k < (leaving + 1) * m; k++) inverse[k] *= scale;
    for (let r = 0; r < m; r++)
      if (r !== leaving && solved[r] !== 0) axpyRuns(-solved[r], inverse, leaving * m, inverse, r * m, m);
    [owners[leaving], points[leaving], values[leaving], this.costs[leaving]] = [block, point, step, own];
    if (block !== ACTIVITY) return;
    [points[leaving], values[leaving], rests[row]] = [row, rests[row] + point * step, Number.NaN];
    if (point < 0) for (let k = leaving * m; k < (leaving + 1) * m; k++) inverse[k] = -inverse[k];
  }

  /** Sets `bound` for the present multipliers, and gives how far the primal value is above it. */
  private price(): number {
    const { blocks, y, m, live, terms, wishes, keys, column, rests } = this;
    const { lower, upper, sizes } = blocks.separable;
    const weight = Number(this.isFeasible);
    let [total, size, distance] = [0, weight * this.costSize, 0];
    for (let i = 0; i < m; i++) {
      const limit = y[i] > 0 ? lower[i] : upper[i];
      if (
        y[i] === 0 ||
        (!Number.isFinite(limit) && !(Math.abs(y[i]) > 1e-9 * Math.max(1, size / m) && !Number.isNaN(rests[i])))
      )
        y[i] = 0;
      else {
        total += y[i] * limit;
        size += 2 * Math.abs(y[i]) * sizes[i];
        if (!Number.isNaN(rests[i])) distance += y[i] * (rests[i] - limit);
      }
    }
    total += weight * this.settledCost - dotRuns(y, 0, this.settled, 0, m);
    column.fill(0);
    for (const block of live) {
      terms[block] = blocks.minimize(block, weight, y);
      wishes[block] = blocks.found;
      total += terms[block];
      if (wishes[block] !== keys[block])
        distance += weight * blocks.evaluate(block, keys[block], 1, column) - terms[block];
      if (block >= blocks.variables)
        size +=
          weight * Math.abs(blocks.productCost(block, sizes[blocks.rowOf(block)], sizes[blocks.rowOf(block) + 1]));
    }
    this.margin = (blocks.count + m + 16) * Number.EPSILON * size;
    const sure = total - this.margin;
    this.bound = this.isFeasible ? (sure > -Infinity ? sure : -Infinity) : sure > 0 ? Infinity : -Infinity;
    return distance - dotRuns(y, 0, column, 0, m);
  }

  private moveActivities(): void {
    const { m, y, rests } = this;
    const { lower, upper } = this.blocks.separable;
    for (let i = 0; i < m; i++) {
      const direction = y[i] > 0 ? -1 : 1;
      if (y[i] === 0 || !(direction > 0 ? rests[i] < upper[i] : rests[i] > lower[i])) continue;
      this.column.fill(0)[i] = -direction;
      this.bringIn(ACTIVITY, direction, 0, i);
      this.findMultipliers();
    }
  }

  /** Brings a point in if it gains more than `least` for each unit of weight. */
  private offer(block: number, point: number, least: number): boolean {
    const { blocks, column, keys } = this;
    if (point === keys[block]) return false;
    for (let i = 0; i < column.length; i++) column[i] = 0;
    const cost = blocks.evaluate(block, point, 1, column) - blocks.evaluate(block, keys[block], -1, column);
    if (Number(this.isFeasible) * cost - dotRuns(this.y, 0, column, 0, this.m) >= -least) return false;
    this.bringIn(block, point, cost);
    this.findMultipliers();
    return true;
  }

  /** Goes over the blocks that moved lately, which are those that hold the multipliers in place. */
  private revisit(least: number): void {
    const { blocks, recent } = this;
    for (let round = 0, gains = true; gains && round < REVISITS; round++) {
      gains = false;
      this.moveActivities();
      for (const block of recent) {
        blocks.minimize(block, Number(this.isFeasible), this.y);
        if (this.offer(block, blocks.found, least)) gains = true;
      }
    }
  }

  private remember(block: number): void {
    const { recent } = this;
    recent.delete(block);
    recent.add(block);
    if (recent.size > RECENT * this.m) recent.delete(recent.values().next().value as number);
  }

  /** Solves until the bound reaches `cutoff`, or the primal value is within `accuracy(bound)` of it. */
  solve(cutoff: number, accuracy: (bound: number) => number): void {
    const { m, wishes, live } = this;
    this.begin();
    this.findMultipliers();
    const isLarge = live.length > 10 * m;
    let least = accuracy(-Infinity) / m;
    for (let pass = 0; ; pass++) {
      if (live.length > 200) checkpoint();
      if (isLarge) this.revisit(least);
      const distance = this.price();
      const enough = this.isFeasible ? Math.max(accuracy(this.bound), this.margin / 10) : 1e-12;
      if (this.bound >= cutoff || distance <= enough || pass === MOST_PASSES) return;
      least = (this.isFeasible && distance < Infinity ? Math.max(enough, distance / 4) : enough) / (live.length + m);
      const wasFeasible = this.isFeasible;
      this.moveActivities();
      for (let k = 0; k < live.length && wasFeasible === this.isFeasible; k++)
        if (this.offer(live[k], wishes[live[k]], least) && isLarge) this.remember(live[k]);
      if (isLarge) for (const block of this.owners) if (block >= 0) this.remember(block);
    }
  }
}
