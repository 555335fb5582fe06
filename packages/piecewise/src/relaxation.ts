import { Run, type Vector } from '@qp/core/internal';
import { offerFeasible, type Pruning, type Relaxation, type SearchNode } from '@qp/global/internal';
import { Blocks } from './blocks.ts';
import { descendPiecewise } from './local.ts';
import { Master } from './master.ts';
import type { Separable } from './separable.ts';

/** Splitting a factor serves the whole subtree, so its error counts this many times. */
const PRODUCT_WEIGHT = 4;
const MOST_FAILURES = 100;

interface EnvelopeNode extends SearchNode<number> {
  /** As in `Blocks`. */
  readonly limits: Float64Array;
  /** Where the parent's relaxation ended. */
  readonly keys: Float64Array;
}

interface Branch {
  readonly place: number;
  readonly at: number;
  readonly error: number;
  /** Whether the relaxation's point is on the lower side. */
  readonly leansLow: boolean;
}

/** Offers what the local method makes of a point. */
export function polish(run: Run<number>, start: Vector<number>, thorough: boolean): void {
  const local = descendPiecewise(new Run<number>(run.method, run.original, { start }), thorough);
  if (local.status === 'local') offerFeasible(run, local.x);
}

/** Bounds by the convex envelope of each variable's terms, and McCormick's for each product of sums. */
export class EnvelopeRelaxation implements Relaxation<number, EnvelopeNode> {
  readonly name = 'envelope';
  readonly burst = 1;
  readonly nodeBytes: number;
  private readonly run: Run<number>;
  private readonly blocks: Blocks;
  private readonly master: Master;
  private readonly column: Float64Array;
  private expanded = 0;
  /** Nodes at which the master gave nothing to branch on, less a tenth of the others. */
  private failures = 0;

  constructor(run: Run<number>, separable: Separable) {
    this.run = run;
    this.blocks = new Blocks(separable);
    this.master = new Master(this.blocks);
    this.column = new Float64Array(separable.lower.length);
    this.nodeBytes = 300 + 12 * this.blocks.limits.length;
  }

  /** Halving alone takes exponentially many nodes, so floats give up where the master keeps failing. */
  get isStuck(): boolean {
    return this.failures > MOST_FAILURES;
  }

  /** Each factor starts between the least and the most that its terms can add up to. */
  root(): EnvelopeNode[] {
    const { blocks, column } = this;
    const { limits, separable, variables } = blocks;
    for (const [j, { breakpoints }] of separable.curves.entries())
      limits.set([breakpoints[0], breakpoints[breakpoints.length - 1]], 2 * j);
    for (let row = separable.firstFactorRow, place = 2 * variables; row < column.length; row++, place += 2) {
      for (const [end, sign] of [1, -1].entries()) {
        column.fill(0)[row] = -sign;
        let least = -sign * separable.lower[row] - (variables + 16) * Number.EPSILON * separable.sizes[row];
        for (let j = 0; j < variables; j++) least += blocks.minimize(j, 0, column);
        limits[place + end] = sign * least;
      }
    }
    const keys = new Float64Array(blocks.count);
    keys.set(this.run.best?.x ?? []);
    return [{ bound: -Infinity, limits: limits.slice(), keys }];
  }

  /** The relaxation's point: each block's points by their weights. For a product, of the given factor. */
  private mean(block: number, value: (point: number) => number): number {
    const { keys, owners, points, values } = this.master;
    const key = value(keys[block]);
    let sum = key;
    for (let r = 0; r < owners.length; r++) if (owners[r] === block) sum += values[r] * (value(points[r]) - key);
    return sum;
  }

  private meanFactors(block: number): number[] {
    return [0, 1].map((factor) => this.mean(block, (corner) => this.blocks.factorAt(block, factor, corner)));
  }

  /** A variable that mixes points is split at a breakpoint between them. Its error is what putting it at their mean costs. */
  private variableBranch(block: number, x: number): Branch {
    const { blocks, column } = this;
    const { owners, points, keys, values, y } = this.master;
    const used = [keys[block]];
    let [error, rest] = [blocks.evaluate(block, x, 1, column.fill(0)), 1];
    for (let r = 0; r < owners.length; r++) {
      if (owners[r] !== block) continue;
      error -= values[r] * blocks.evaluate(block, points[r], -values[r], column);
      rest -= values[r];
      if (values[r] > 1e-12) used.push(points[r]);
    }
    error -= rest * blocks.evaluate(block, keys[block], -rest, column);
    // The factors change too. The true products and the multipliers each put a price on that, and the higher counts.
    for (const product of new Set(blocks.separable.curves[block].contributions.map(({ row }) => blocks.blockOf(row)))) {
      const [row, [first, second]] = [blocks.rowOf(product), this.meanFactors(product)];
      const change =
        blocks.productCost(product, first + column[row], second + column[row + 1]) -
        blocks.productCost(product, first, second);
      error += Math.max(change, -y[row] * column[row] - y[row + 1] * column[row + 1]);
    }
    const [from, to] = [Math.min(...used), Math.max(...used)];
    const inside = blocks.separable.curves[block].breakpoints.filter((point) => point > from && point < to);
    const at = inside.reduce(
      (near, point) => (Math.abs(point - x) < Math.abs(near - x) ? point : near),
      inside[0] ?? 0.8 * x + 0.1 * (from + to),
    );
    return { place: 2 * block, at, error, leansLow: x < at };
  }

  /** A product is split in its wider factor. */
  private productBranch(block: number): Branch {
    const { blocks, column } = this;
    const { limits } = blocks;
    const means = this.meanFactors(block);
    const error =
      blocks.productCost(block, means[0], means[1]) -
      this.mean(block, (corner) => blocks.evaluate(block, corner, 0, column));
    const [first, second] = [0, 1].map((factor) => blocks.placeOf(block, factor));
    const factor = limits[first + 1] - limits[first] >= limits[second + 1] - limits[second] ? 0 : 1;
    const place = blocks.placeOf(block, factor);
    const at = 0.8 * means[factor] + 0.1 * (limits[place] + limits[place + 1]);
    return { place, at, error: PRODUCT_WEIGHT * error, leansLow: means[factor] < at };
  }

  /** Where the relaxation's mixture of points is most below the true cost of their mean. */
  private chooseBranch(x: Float64Array): Branch | undefined {
    const { limits, variables } = this.blocks;
    let best: Branch | undefined;
    for (const block of new Set(this.master.owners)) {
      const branch =
        block < 0 ? undefined : block < variables ? this.variableBranch(block, x[block]) : this.productBranch(block);
      if (
        branch &&
        branch.at > limits[branch.place] &&
        branch.at < limits[branch.place + 1] &&
        branch.error > (best?.error ?? 0)
      )
        best = branch;
    }
    return best;
  }

  /** When the relaxation has failed, the widest interval is halved. */
  private halving(): Branch | undefined {
    const { limits, variables, separable } = this.blocks;
    const shares = separable.curves.map(
      ({ breakpoints }, j) =>
        (limits[2 * j + 1] - limits[2 * j]) / (breakpoints[breakpoints.length - 1] - breakpoints[0]) || 0,
    );
    const j = shares.reduce((widest, share, k) => (share > shares[widest] ? k : widest), 0);
    return variables > 0 && shares[j] > 1e-9
      ? { place: 2 * j, at: (limits[2 * j] + limits[2 * j + 1]) / 2, error: 0, leansLow: true }
      : undefined;
  }

  /** Offers the relaxation's point, and now and then what a descent makes of it. */
  private tryPoint(x: Float64Array, mayBeBest: boolean): void {
    if (mayBeBest) offerFeasible(this.run, x);
    if ((++this.expanded & (this.expanded - 1)) === 0) polish(this.run, x, false);
  }

  /** Cuts from a product's box what the multipliers show to lie above the ceiling. Its term is linear in each factor. */
  private trimProduct(block: number, ceiling: number): void {
    const { blocks, master } = this;
    const row = blocks.rowOf(block);
    const term = (corner: number): number => {
      const [first, second] = [blocks.factorAt(block, 0, corner), blocks.factorAt(block, 1, corner)];
      return blocks.productCost(block, first, second) + master.y[row] * first + master.y[row + 1] * second - ceiling;
    };
    for (const factor of [0, 1]) {
      for (const end of [0, 1]) {
        const corners = [0, 1].map((other) => (end << factor) | (other << (1 - factor)));
        const shares = corners.map((corner) =>
          term(corner) > 0 ? term(corner) / (term(corner) - Math.min(0, term(corner ^ (1 << factor)))) : 0,
        );
        const place = blocks.placeOf(block, factor);
        blocks.limits[place + end] +=
          0.999 * Math.min(...shares) * (blocks.limits[place + 1 - end] - blocks.limits[place + end]);
      }
    }
  }

  expand(node: EnvelopeNode, search: Pruning<number>): EnvelopeNode[] {
    const { blocks, master, run } = this;
    const { limits, variables } = blocks;
    limits.set(node.limits);
    master.keys.set(node.keys);
    const tolerance = (run.best?.objective ?? 0) - search.cutoff;
    master.solve(search.cutoff, (bound) =>
      Math.max(0.05 * tolerance, bound > -Infinity ? 0.05 * (search.cutoff - bound) : 0),
    );
    const bound = Math.max(node.bound, master.bound);
    let branch: Branch | undefined;
    const keys = master.keys.slice();
    if (bound < search.cutoff && master.isFeasible) {
      const x = keys.slice(0, variables);
      for (const block of master.owners)
        if (block >= 0 && block < variables)
          x[block] = Math.min(
            limits[2 * block + 1],
            Math.max(
              limits[2 * block],
              this.mean(block, (point) => point),
            ),
          );
      keys.set(x);
      branch = this.chooseBranch(x);
      this.tryPoint(x, master.bound + (branch?.error ?? 0) < (run.best?.objective ?? Infinity));
    }
    if (bound < search.cutoff && master.bound > -Infinity) {
      const room = search.cutoff - master.bound + master.margin;
      for (let block = 0; block < blocks.count; block++) {
        if (block >= variables) this.trimProduct(block, master.terms[block] + room);
        else if (limits[2 * block] < limits[2 * block + 1]) blocks.trim(block, master.y, master.terms[block] + room);
      }
      search.close(search.cutoff);
    }
    this.failures = Math.max(0, this.failures + (!branch && bound < search.cutoff ? 1 : -0.1));
    branch ??= bound < search.cutoff ? this.halving() : undefined;
    if (!branch || bound >= search.cutoff) {
      search.close(bound);
      return [];
    }
    const { place, at, leansLow } = branch;
    if (at <= limits[place] || at >= limits[place + 1]) return [{ bound, limits: limits.slice(), keys }];
    const children = [place + 1, place].map((end) => ({ bound, limits: limits.with(end, at), keys }));
    return leansLow ? children.reverse() : children;
  }
}
