// Where to split a node of the float search. The master's solution mixes several points of some blocks. The block whose
// mixture is most below the true cost of its mean is split, so that no child can use that mixture again.

import type { Blocks } from './blocks.ts';
import type { Master } from './master.ts';

/** Splitting a factor serves the whole subtree, so its error counts this many times. */
const PRODUCT_WEIGHT = 4;
/** A point with less weight is in the basis, but not in the mixture. */
const LEAST_WEIGHT = 1e-12;
/** An interval that has shrunk to this share of its variable's range is not halved again. */
const NARROWEST = 1e-9;

/** Moves a split a fifth of the way to the middle of its interval, so that both children are sure to be smaller. */
const towardMiddle = (x: number, from: number, to: number): number => 0.8 * x + 0.1 * (from + to);

export interface Branch {
  /** Where the interval's ends are among the node's limits. */
  readonly place: number;
  readonly at: number;
  /** How far the relaxation is below the true cost, in this block. */
  readonly error: number;
  /** Whether the relaxation's point is on the lower side. */
  readonly leansLow: boolean;
}

export class Brancher {
  private readonly blocks: Blocks;
  private readonly master: Master;
  private readonly column: Float64Array;

  constructor(blocks: Blocks, master: Master) {
    this.blocks = blocks;
    this.master = master;
    this.column = new Float64Array(blocks.separable.lower.length);
  }

  /** The relaxation's point in the problem's variables. */
  meanPoint(): Float64Array {
    const { limits, variables } = this.blocks;
    const x = this.master.keys.slice(0, variables);
    for (const j of this.master.owners) {
      if (j < 0 || j >= variables) continue;
      const mean = this.mean(j, (point) => point);
      x[j] = Math.min(limits[2 * j + 1], Math.max(limits[2 * j], mean));
    }
    return x;
  }

  /** The mean of some value over a block's points, by their weights. */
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

  /**
   * A variable that mixes points is split at a breakpoint between them. Its error is what putting it at their mean
   * costs.
   */
  private variableBranch(block: number, x: number): Branch {
    const { blocks, column } = this;
    const { owners, points, keys, values, y } = this.master;
    const used = [keys[block]];
    // The column gathers how each row would change.
    column.fill(0);
    let error = blocks.evaluate(block, x, 1, column);
    let keyWeight = 1;
    for (let r = 0; r < owners.length; r++) {
      if (owners[r] !== block) continue;
      error -= values[r] * blocks.evaluate(block, points[r], -values[r], column);
      keyWeight -= values[r];
      if (values[r] > LEAST_WEIGHT) used.push(points[r]);
    }
    error -= keyWeight * blocks.evaluate(block, keys[block], -keyWeight, column);
    // The factors change too. The true products and the multipliers each put a price on that, and the higher counts.
    for (const product of new Set(blocks.separable.curves[block].contributions.map(({ row }) => blocks.blockOf(row)))) {
      const row = blocks.rowOf(product);
      const [first, second] = this.meanFactors(product);
      const change =
        blocks.productCost(product, first + column[row], second + column[row + 1]) -
        blocks.productCost(product, first, second);
      error += Math.max(change, -y[row] * column[row] - y[row + 1] * column[row + 1]);
    }
    const from = Math.min(...used);
    const to = Math.max(...used);
    const inside = blocks.separable.curves[block].breakpoints.filter((point) => point > from && point < to);
    const at = inside.reduce(
      (near, point) => (Math.abs(point - x) < Math.abs(near - x) ? point : near),
      inside[0] ?? towardMiddle(x, from, to),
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
    const at = towardMiddle(means[factor], limits[place], limits[place + 1]);
    return { place, at, error: PRODUCT_WEIGHT * error, leansLow: means[factor] < at };
  }

  /** The split with the largest error, given the `meanPoint`. */
  choose(x: Float64Array): Branch | undefined {
    const { limits, variables } = this.blocks;
    let best: Branch | undefined;
    for (const block of new Set(this.master.owners)) {
      if (block < 0) continue;
      const branch = block < variables ? this.variableBranch(block, x[block]) : this.productBranch(block);
      const isInside = branch.at > limits[branch.place] && branch.at < limits[branch.place + 1];
      if (isInside && branch.error > (best?.error ?? 0)) best = branch;
    }
    return best;
  }

  /** When the relaxation has failed, the widest interval is halved. */
  halving(): Branch | undefined {
    const { limits, variables, separable } = this.blocks;
    const shares = separable.curves.map(
      ({ breakpoints }, j) =>
        (limits[2 * j + 1] - limits[2 * j]) / (breakpoints[breakpoints.length - 1] - breakpoints[0]) || 0,
    );
    const j = shares.reduce((widest, share, k) => (share > shares[widest] ? k : widest), 0);
    return variables > 0 && shares[j] > NARROWEST
      ? { place: 2 * j, at: (limits[2 * j] + limits[2 * j + 1]) / 2, error: 0, leansLow: true }
      : undefined;
  }
}
