import {
  columnLength,
  float,
  floats,
  forEachInColumn,
  gradientAt,
  objectiveAt,
  objectiveSize,
  seededRandom,
} from '@qp/core/internal';
import { type Arena, diagonalOf, withArena } from '@qp/linalg-rational/internal';
import { Basis, farkasMultipliers, optimize } from '@qp/simplex/internal';
import type { Pruning, Relaxation, SearchNode } from '../search.ts';
import { congruence, norm, transposed } from './dense.ts';
import { type Frame, frameOf, Homogeneous } from './frame.ts';
import type { Incumbents } from './incumbents.ts';
import { type Paraboloid, rangeBelow } from './paraboloid.ts';
import { SafeBounds } from './safe-bounds.ts';
import { Splitting } from './splitting.ts';
import type { UnitModel } from './unit-model.ts';

/** Steps between two rounds of bounding and separation. */
const STEPS = 10;
/** A node is split once WINDOW rounds close less than this share of its gap. */
const SLOW = 0.15;
const WINDOW = 10;
/** A node whose widths shrink to this share is solved again rather than split. */
const SHRUNK = 0.5;
/** The share of a width that is left on each side of a new range, since the iteration crawls in very thin boxes. */
const SPARE = 0.02;

interface BoxNode extends SearchNode<number> {
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly warm?: Warm;
}

/** Where a parent's iteration ended, in the model's own coordinates. */
interface Warm {
  readonly Y: Float64Array;
  readonly U: Float64Array;
  readonly rho: number;
  readonly products: readonly number[];
  /** Three variables, counted from 1 and signed as in `Triangles`, and a multiplier, for each. */
  readonly triangles: readonly number[];
}

const centreAndRadius = (lower: Float64Array, upper: Float64Array): Float64Array[] =>
  [1, -1].map((sign) => upper.map((value, j) => (value + sign * lower[j]) / 2));

/**
 * Shor's semidefinite relaxation, strengthened by products of constraints and by triangle inequalities, with
 * branching on the variables. It costs an eigendecomposition a step, and often closes the gap with no branching.
 */
export class SemidefiniteRelaxation implements Relaxation<number, BoxNode> {
  readonly name = 'semidefinite';
  readonly burst = 1;
  readonly nodeBytes: number;
  private readonly model: UnitModel;
  private readonly incumbents: Incumbents;
  private readonly forms: Homogeneous;
  private readonly diagonal: Float64Array;
  private readonly basis: Basis<number>;
  private readonly safe: SafeBounds;
  private readonly error: number;
  private readonly random = seededRandom(2);

  constructor(model: UnitModel, incumbents: Incumbents) {
    const { problem } = model;
    [this.model, this.incumbents] = [model, incumbents];
    this.forms = new Homogeneous(model);
    this.diagonal = diagonalOf(problem.Q);
    this.basis = new Basis(problem).begin();
    this.safe = new SafeBounds(problem.rows.A, problem.upper, model.rowErrors);
    this.error = 2 * model.objectiveError + 4 * this.safe.gamma * objectiveSize(problem, problem.upper);
    this.nodeBytes = 16 * problem.c.length ** 2;
  }

  root(): BoxNode[] {
    const { lower, upper } = this.model.problem;
    return [{ bound: -Infinity, lower: floats(lower), upper: floats(upper) }];
  }

  /** Some minimiser has every variable that is in no row, and along which f is concave, at one of its bounds. */
  private sitsAtBound(j: number): boolean {
    return j < this.diagonal.length && this.diagonal[j] <= 0 && columnLength(this.model.problem.rows.A, j) === 0;
  }

  /** A variable in no row is at its best for the others' values, and their box limits where that can be. False if nowhere. */
  private fixByGradient(lower: Float64Array, upper: Float64Array): boolean {
    const { Q, c, rows } = this.model.problem;
    for (let changed = true; changed; ) {
      changed = false;
      for (let j = 0; j < c.length; j++) {
        if (columnLength(rows.A, j) > 0) continue;
        let [least, most] = [c[j] - this.error, c[j] + this.error];
        forEachInColumn(Q, j, (i, value) => {
          if (i === j) return;
          least += value * (value > 0 ? lower[i] : upper[i]);
          most += value * (value > 0 ? upper[i] : lower[i]);
        });
        const q = this.diagonal[j];
        const best = (slope: number): number =>
          q > 0 ? Math.min(1, Math.max(0, -slope / q)) : Number(slope + q / 2 < 0);
        const [from, to] = [Math.max(lower[j], best(most)), Math.min(upper[j], best(least))];
        if (from > to) return false;
        if (!(to - from < 0.9 * (upper[j] - lower[j]))) continue;
        [lower[j], upper[j], changed] = [from, to, true];
      }
    }
    return true;
  }

  private isEmpty(lower: Float64Array, upper: Float64Array): boolean {
    const { basis } = this;
    if (basis.m === 0) return false;
    floats(basis.lower).set(lower);
    floats(basis.upper).set(upper);
    basis.settle();
    return (
      optimize(basis, undefined, false).status === 'infeasible' &&
      this.safe.least(undefined, farkasMultipliers(basis), basis.lower, basis.upper) > 0
    );
  }

  private begin(frame: Frame, warm: Warm | undefined, arena: Arena): Splitting {
    const { free, C, size } = frame;
    const splitting = new Splitting(frame, warm?.rho ?? (0.3 * (norm(C.subarray(1)) || 1)) / size, arena);
    const { products, triangles, Y, U } = splitting;
    const { affines } = products;
    const byId = new Map(affines.map((affine) => [affine.id, affine]));
    for (let q = 0, saved = warm?.products ?? []; q < saved.length; q += 3) {
      const [g, h] = [byId.get(saved[q]), byId.get(saved[q + 1])];
      const isEquation = g !== undefined && h !== undefined && g.id >> 1 === h.id >> 1 && this.sitsAtBound(g.id >> 1);
      if (g && h) products.add(g, h, saved[q + 2] * g.length * h.length, isEquation);
    }
    for (const [k, j] of free.entries()) products.add(affines[2 * k], affines[2 * k + 1], 0, this.sitsAtBound(j));
    for (let q = 0, saved = warm?.triangles ?? []; q < saved.length; q += 4) {
      const [i, j, k] = [0, 1, 2].map(
        (corner) => Math.sign(saved[q + corner]) * (free.indexOf(Math.abs(saved[q + corner]) - 1) + 1),
      );
      if (i * j * k !== 0) triangles.add(i, j, k, saved[q + 3]);
    }
    if (!warm) for (let i = 0; i < size; i++) Y[i * size + i] = 1;
    else {
      Y.set(congruence(frame.fromModel, warm.Y));
      U.set(congruence(transposed(frame.toModel), warm.U));
    }
    return splitting;
  }

  private save({ free, toModel, fromModel }: Frame, { Y, U, rho, products, triangles }: Splitting): Warm {
    const corners = triangles.corners.map((corner) => Math.sign(corner) * (free[Math.abs(corner) - 1] + 1));
    const listed = triangles.multipliers.flatMap((multiplier, t) => [...corners.slice(3 * t, 3 * t + 3), multiplier]);
    return {
      Y: congruence(toModel, Y),
      U: congruence(transposed(fromModel), U),
      rho,
      products: products.save(),
      triangles: listed,
    };
  }

  /** Y is like the moments of a distribution of points. This descends from its mean, and from means weighed by one variable. */
  private round(
    { free, toModel }: Frame,
    splitting: Splitting,
    [lower, upper]: readonly Float64Array[],
    tries: number,
  ): void {
    const Y = congruence(toModel, splitting.Y);
    const size = toModel.rows;
    for (let attempt = 0; attempt < tries && Y.every(Number.isFinite); attempt++) {
      const j = free[Math.floor(this.random() * free.length)];
      const [share, end] =
        attempt === 0
          ? [0, -1]
          : [1, lower[j] + this.random() * (upper[j] - lower[j]) < Y[j + 1] ? lower[j] : upper[j]];
      const weighed = (k: number): number => share * Y[(j + 1) * size + k] - end * Y[k];
      if (Math.abs(weighed(0)) > 1e-6) this.incumbents.explore(lower.map((_, i) => weighed(i + 1) / weighed(0)));
    }
  }

  /** Iterates and adds cuts for as long as the bound is closing on the cutoff. Gives the best bound. */
  private raise(frame: Frame, splitting: Splitting, box: readonly Float64Array[], search: Pruning<number>): Paraboloid {
    const { products, triangles, Y } = splitting;
    const { scale } = this.model;
    const isBox = this.basis.m === 0;
    const gaps: number[] = [];
    let best: Paraboloid | undefined;
    for (let round = 0, settled = 0; ; round++) {
      splitting.iterate(STEPS);
      const latest = splitting.bound();
      if (!best || latest.least > best.least) best = latest;
      const bound = (best.least - this.error) * scale;
      search.raise(bound);
      if (bound < search.cutoff && round % 8 === 3) this.round(frame, splitting, box, isBox ? 10 : 2);
      gaps.push(search.cutoff - bound);
      if (gaps[round] <= 0 || (round >= WINDOW && !(gaps[round] < (1 - SLOW) * gaps[round - WINDOW]))) return best;
      // Once the iterate's own value has stayed nearly as far from the cutoff as the bound, more steps cannot close the gap.
      settled =
        search.cutoff - splitting.value * scale > 0.5 * gaps[round] && splitting.value * scale >= bound
          ? settled + 1
          : 0;
      if (settled >= 4) return best;
      splitting.rebalance();
      products.separate(Y);
      if (isBox) triangles.separate(Y, 10 * frame.size);
    }
  }

  /** Shrinks the box to where the paraboloid is below the cutoff. Gives the mean share of a width that is left, if any is. */
  private tighten(
    frame: Frame,
    below: Paraboloid,
    lower: Float64Array,
    upper: Float64Array,
    search: Pruning<number>,
  ): number | undefined {
    if (!(below.least > -Infinity)) return 1;
    const level = search.cutoff / this.model.scale + 2 * this.error;
    let left = 0;
    for (const j of frame.free) {
      const width = upper[j] - lower[j];
      const [from, to] = rangeBelow(below, level, frame, j, width);
      if (from > lower[j] || to < upper[j]) search.close(search.cutoff);
      if (from > upper[j] || to < lower[j]) return undefined;
      if (this.sitsAtBound(j)) {
        if (from > lower[j] && to < upper[j]) return undefined;
        if (from > lower[j]) lower[j] = upper[j];
        else if (to < upper[j]) upper[j] = lower[j];
      } else {
        const spare = SPARE * width;
        if (from - spare > lower[j]) lower[j] = from - spare;
        if (to + spare < upper[j]) upper[j] = to + spare;
      }
      left += (upper[j] - lower[j]) / width / frame.free.length;
    }
    return left;
  }

  expand(node: BoxNode, search: Pruning<number>): BoxNode[] {
    const [lower, upper] = [node.lower.slice(), node.upper.slice()];
    if (!this.fixByGradient(lower, upper) || this.isEmpty(lower, upper)) return [];
    const { problem, scale } = this.model;
    const [centre, radius] = centreAndRadius(lower, upper);
    const swing = objectiveSize({ Q: problem.Q, c: gradientAt(float, problem, centre) }, radius);
    let bound = Math.max(node.bound, (objectiveAt(problem, centre) - swing - this.error) * scale);
    if (swing <= this.error) this.incumbents.explore(centre);
    if (swing <= this.error || bound >= search.cutoff) {
      search.close(bound);
      return [];
    }
    const frame = frameOf(this.forms, lower, upper);
    const { below, saved } = withArena(Splitting.room(frame), (arena) => {
      const splitting = this.begin(frame, node.warm, arena);
      const found = this.raise(frame, splitting, [lower, upper], search);
      bound = Math.max(bound, (found.least - this.error) * scale);
      return { below: found, saved: bound < search.cutoff ? this.save(frame, splitting) : undefined };
    });
    if (!saved) {
      search.close(bound);
      return [];
    }
    const warm = [saved.Y, saved.U].every((M) => M.every(Number.isFinite)) ? saved : undefined;
    const left = this.tighten(frame, below, lower, upper, search);
    if (left === undefined) return [];
    const shrunk = { bound, lower, upper, warm };
    return left < SHRUNK ? [shrunk] : this.split(shrunk, swing);
  }

  /** Branches where Y is furthest from a product, weighed by the objective; some weight on width makes every box shrink. */
  private split({ bound, lower, upper, warm }: BoxNode, swing: number): BoxNode[] {
    const { problem } = this.model;
    const [centre, radius] = centreAndRadius(lower, upper);
    const mean = (j: number): number => Math.min(upper[j], Math.max(lower[j], warm?.Y[j + 1] ?? centre[j]));
    const scores = radius.map((width, j) => {
      let score = 1e-6 * swing * width;
      forEachInColumn(problem.Q, j, (i, value) => {
        const covariance = (warm?.Y[(i + 1) * (lower.length + 1) + j + 1] ?? 0) - mean(i) * mean(j);
        score += Math.abs(value) * Math.min(Math.abs(covariance) + 1e-3 * width * radius[i], width * radius[i]);
      });
      return score;
    });
    const j = scores.indexOf(Math.max(...scores));
    const at = (centre[j] + mean(j)) / 2;
    return [
      { bound, lower, upper: upper.with(j, this.sitsAtBound(j) ? lower[j] : at), warm },
      { bound, lower: lower.with(j, this.sitsAtBound(j) ? upper[j] : at), upper, warm },
    ];
  }
}
