// The nodes of the float search for a piecewise objective. A node is a box on the variables and on the factors. Its bound
// comes from the convex envelope of each variable's terms, as in Falk and Soland, "An algorithm for separable nonconvex
// programming problems", and from McCormick's envelope of each product of sums. master.ts minimises over those.

import { Run, type Vector } from '@qp/core/internal';
import { offerFeasible, type Pruning, type Relaxation, type SearchNode } from '@qp/global/internal';
import { Blocks } from './blocks.ts';
import { type Branch, Brancher } from './branching.ts';
import { descendPiecewise } from './local.ts';
import { Master, roundingMargin } from './master.ts';
import type { Separable } from './separable.ts';

/** Floats give up when this many nodes have failed. Each node that does not fail makes up for a tenth of a failure. */
const MOST_FAILURES = 100;
const FORGIVEN = 0.1;
/** The master stops within this share of the allowed gap, or of the way to the cutoff: more would seldom prune the node. */
const ACCURACY_SHARE = 0.05;
/** A node's memory: its objects, and for each limit a double and half of one for the keys. */
const NODE_BYTES = 300;
const LIMIT_BYTES = 12;

const isPowerOfTwo = (count: number): boolean => (count & (count - 1)) === 0;

interface EnvelopeNode extends SearchNode<number> {
  /** As in `Blocks`. */
  readonly limits: Float64Array;
  /** Where the parent's relaxation ended. */
  readonly keys: Float64Array;
}

/** Offers what the local method makes of a point. */
export function polish(run: Run<number>, start: Vector<number>, thorough: boolean): void {
  const local = descendPiecewise(new Run<number>(run.method, run.original, { start }), thorough);
  if (local.status === 'local') offerFeasible(run, local.x);
}

export class EnvelopeRelaxation implements Relaxation<number, EnvelopeNode> {
  readonly name = 'envelope';
  readonly burst = 1;
  readonly nodeBytes: number;
  private readonly run: Run<number>;
  private readonly blocks: Blocks;
  private readonly master: Master;
  private readonly brancher: Brancher;
  private pointsTried = 0;
  /** Nodes at which the master gave nothing to branch on, less those forgiven. */
  private failures = 0;

  constructor(run: Run<number>, separable: Separable) {
    this.run = run;
    this.blocks = new Blocks(separable);
    this.master = new Master(this.blocks);
    this.brancher = new Brancher(this.blocks, this.master);
    this.nodeBytes = NODE_BYTES + LIMIT_BYTES * this.blocks.limits.length;
  }

  /** Halving alone takes exponentially many nodes, so floats give up where the master keeps failing. */
  get isStuck(): boolean {
    return this.failures > MOST_FAILURES;
  }

  /** Each factor starts between the least and the most that its terms can add up to. */
  root(): EnvelopeNode[] {
    const { blocks } = this;
    const { limits, separable, variables } = blocks;
    const y = new Float64Array(separable.lower.length);
    for (const [j, { breakpoints }] of separable.curves.entries())
      limits.set([breakpoints[0], breakpoints[breakpoints.length - 1]], 2 * j);
    for (let row = separable.firstFactorRow, place = 2 * variables; row < y.length; row++, place += 2) {
      for (const [end, sign] of [1, -1].entries()) {
        y.fill(0);
        y[row] = -sign;
        let least = -sign * separable.lower[row] - roundingMargin(variables, separable.sizes[row]);
        for (let j = 0; j < variables; j++) least += blocks.minimize(j, 0, y);
        limits[place + end] = sign * least;
      }
    }
    const keys = new Float64Array(blocks.count);
    keys.set(this.run.best?.x ?? []);
    return [{ bound: -Infinity, limits: limits.slice(), keys }];
  }

  /** Offers the relaxation's point. A descent from it costs far more than a node, so those come ever more rarely. */
  private tryPoint(x: Float64Array, mayBeBest: boolean): void {
    if (mayBeBest) offerFeasible(this.run, x);
    this.pointsTried++;
    if (isPowerOfTwo(this.pointsTried)) polish(this.run, x, false);
  }

  private solveMaster(node: EnvelopeNode, cutoff: number): void {
    const { blocks, master, run } = this;
    blocks.limits.set(node.limits);
    master.keys.set(node.keys);
    const allowedGap = (run.best?.objective ?? 0) - cutoff;
    master.solve(cutoff, (bound) => ACCURACY_SHARE * Math.max(allowedGap, bound > -Infinity ? cutoff - bound : 0));
  }

  /** Reduced-cost tightening: cuts from each block the points whose term alone would lift the bound to the cutoff. */
  private tighten(cutoff: number): void {
    const { blocks, master } = this;
    const { limits, variables } = blocks;
    const room = cutoff - master.bound + master.margin;
    for (let block = 0; block < blocks.count; block++) {
      const ceiling = master.terms[block] + room;
      if (block >= variables) blocks.trimProduct(block, master.y, ceiling);
      else if (limits[2 * block] < limits[2 * block + 1]) blocks.trimVariable(block, master.y, ceiling);
    }
  }

  /** The most promising last. If tightening has already cut one side off, there is only one. */
  private children({ place, at, leansLow }: Branch, bound: number, keys: Float64Array): EnvelopeNode[] {
    const { limits } = this.blocks;
    if (at <= limits[place] || at >= limits[place + 1]) return [{ bound, limits: limits.slice(), keys }];
    const low = { bound, limits: limits.with(place + 1, at), keys };
    const high = { bound, limits: limits.with(place, at), keys };
    return leansLow ? [high, low] : [low, high];
  }

  expand(node: EnvelopeNode, search: Pruning<number>): EnvelopeNode[] {
    const { master, brancher, run } = this;
    this.solveMaster(node, search.cutoff);
    const bound = Math.max(node.bound, master.bound);
    const keys = master.keys.slice();
    let branch: Branch | undefined;
    if (bound < search.cutoff && master.isFeasible) {
      const x = brancher.meanPoint();
      keys.set(x);
      branch = brancher.choose(x);
      this.tryPoint(x, master.bound + (branch?.error ?? 0) < (run.best?.objective ?? Infinity));
    }
    // A better point may just have lowered the cutoff.
    const isOpen = bound < search.cutoff;
    if (isOpen && master.bound > -Infinity) {
      this.tighten(search.cutoff);
      search.close(search.cutoff);
    }
    const hasFailed = isOpen && !branch;
    this.failures = Math.max(0, this.failures + (hasFailed ? 1 : -FORGIVEN));
    if (hasFailed) branch = brancher.halving();
    if (isOpen && branch) return this.children(branch, bound, keys);
    search.close(bound);
    return [];
  }
}
