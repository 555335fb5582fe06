// A first support that is nearly always the optimal one, and pseudosolutions in about linear time. Neither is in the
// paper. The guess follows the truncated nonsmooth Newton multigrid method of Gräser and Kornhuber, "Multigrid methods
// for obstacle problems", with an algebraic hierarchy. The loop checks whatever it gives.

import { floats, pace, type Vector } from '@qp/core/internal';
import { dotRuns } from '@qp/linalg-rational/internal';
import { type Box, FREE, LOWER, type Partition, UPPER } from '../box.ts';
import { NONE } from './aggregate.ts';
import { Cycle } from './cycle.ts';
import { Level } from './level.ts';
import { ROW_WORK, SWEEP_WORK } from './work.ts';

/** A residual is done at this share of its row's terms. */
const ACCURACY = 1e-11;
/** Convergence takes a few dozen cycles. After this many it has stalled, and factoring takes over. */
const MOST_CYCLES = 300;
/** Coarser levels only give a start, so these will do for them. */
const COARSE_ACCURACY = 1e-4;
const MOST_COARSE_CYCLES = 30;
/** Projected sweeps between two corrections, while the support is still changing. */
const SWEEPS = 2;
/** A variable counts as at least this share of the typical one, or a row of nearly zero terms would never be done. */
const LEAST_RELATIVE_SIZE = 1e-3;
/** The least share of the couplings that is taken to lie between aggregates, which is that of a path cut into fours. */
const LEAST_CUT_SHARE = 0.25;

function project(value: number, lower: number, upper: number): number {
  if (value < lower) return lower;
  return value > upper ? upper : value;
}

/** A variable is held if it rests on a bound and the residual r = -g does not pull it off. */
function placeOf(x: number, r: number, lower: number, upper: number): number {
  if (x <= lower && (r <= 0 || lower === upper)) return LOWER;
  return x >= upper && r >= 0 ? UPPER : FREE;
}

/** The bound-constrained problem on one level, and an iterate for it. */
class LevelProblem {
  readonly x: Float64Array;
  readonly partition: Partition;
  cycles = 0;
  private readonly level: Level;
  private readonly cycle: Cycle;
  private readonly c: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly residual: Float64Array;
  /** The search direction d with its image Qd, and those of the last step, whose energy dᵀQd is 0 after a restart. */
  private direction: Float64Array;
  private image: Float64Array;
  private lastDirection: Float64Array;
  private lastImage: Float64Array;
  private lastEnergy = 0;
  /** The largest residual, as a share of its row's terms. */
  private error = 0;

  constructor(level: Level, diagonal: Float64Array, c: Float64Array, lower: Float64Array, upper: Float64Array) {
    const vector = (): Float64Array => new Float64Array(level.n);
    this.level = level;
    this.c = c;
    this.lower = lower;
    this.upper = upper;
    pace(SWEEP_WORK * level.n);
    this.cycle = new Cycle(level, diagonal);
    this.partition = new Int8Array(level.n).fill(LOWER);
    this.x = vector();
    this.residual = vector();
    this.direction = vector();
    this.image = vector();
    this.lastDirection = vector();
    this.lastImage = vector();
  }

  /**
   * The same problem on the aggregates. A function that is constant on each has all its slope in the couplings
   * between them, which overstates its energy by as much as those are a part of all; that is divided out.
   */
  coarser(): LevelProblem | undefined {
    const { n, starts, weights, parent, coarse } = this.level;
    if (!coarse) return undefined;
    const vector = (): Float64Array => new Float64Array(coarse.n);
    // The diagonal first gathers only what the fine diagonals have beyond their couplings.
    const diagonal = vector();
    const c = vector();
    const lower = vector();
    const upper = vector();
    pace(SWEEP_WORK * n);
    let allCouplings = 0;
    for (let i = 0; i < n; i++) {
      const I = parent[i];
      if (I === NONE) continue;
      let sum = 0;
      for (let p = starts[i]; p < starts[i + 1]; p++) if (parent[this.level.neighbours[p]] !== NONE) sum += weights[p];
      const share = 1 / (coarse.memberStarts[I + 1] - coarse.memberStarts[I]);
      allCouplings += sum;
      diagonal[I] += Math.max(0, this.cycle.diagonal[i] - sum);
      c[I] += this.c[i];
      lower[I] += share * this.lower[i];
      upper[I] += share * this.upper[i];
    }
    const cutCouplings = coarse.weights.reduce((sum, weight) => sum + weight, 0);
    const cutShare = Math.max(LEAST_CUT_SHARE, cutCouplings / allCouplings || 1);
    for (let I = 0; I < coarse.n; I++) {
      c[I] /= cutShare;
      diagonal[I] /= cutShare;
      for (let p = coarse.starts[I]; p < coarse.starts[I + 1]; p++) diagonal[I] += coarse.weights[p];
    }
    return new LevelProblem(coarse, diagonal, c, lower, upper);
  }

  /** Nested iteration: starts from the solution of the coarser problem, which starts from the next, and so on down. */
  beginFromCoarser(): void {
    const below = this.coarser();
    if (below) {
      below.beginFromCoarser();
      below.minimize(COARSE_ACCURACY, MOST_COARSE_CYCLES);
      const { parent } = this.level;
      for (let i = 0; i < parent.length; i++) {
        const I = parent[i];
        if (I === NONE) continue;
        if (below.partition[I] === FREE) this.x[i] = below.x[I];
        else this.x[i] = below.partition[I] === LOWER ? this.lower[i] : this.upper[i];
      }
    }
    this.beginAt(this.x);
  }

  beginAt(start: ArrayLike<number>): void {
    for (let i = 0; i < this.x.length; i++) this.x[i] = Math.min(this.upper[i], Math.max(this.lower[i], start[i]));
  }

  /** One sweep of projected Gauss-Seidel. */
  private relax(): void {
    const { x, c, lower, upper } = this;
    const { n, starts, neighbours, weights } = this.level;
    const { diagonal } = this.cycle;
    pace(SWEEP_WORK * n);
    for (let i = 0; i < n; i++) {
      let sum = -c[i];
      for (let p = starts[i + 1] - 1, end = starts[i]; p >= end; p--) sum += weights[p] * x[neighbours[p]];
      const value = diagonal[i] > 0 ? sum / diagonal[i] : x[i];
      x[i] = project(value, lower[i], upper[i]);
    }
  }

  /** Computes the residual and the error. If `decide`, it also revises the partition, and gives how many places change. */
  private measure(decide: boolean): number {
    const { x, c, lower, upper, partition, residual, cycle } = this;
    const { n, starts, neighbours, weights } = this.level;
    const { diagonal } = cycle;
    pace(SWEEP_WORK * n);
    const floor = LEAST_RELATIVE_SIZE * Math.sqrt(dotRuns(x, 0, x, 0, n) / n);
    let changes = 0;
    let error = 0;
    for (let i = 0; i < n; i++) {
      let r = -c[i] - diagonal[i] * x[i];
      for (let p = starts[i], end = starts[i + 1]; p < end; p++) r += weights[p] * x[neighbours[p]];
      if (decide) {
        const place = placeOf(x[i], r, lower[i], upper[i]);
        if (place !== partition[i]) {
          partition[i] = place;
          cycle.setFree(i, place === FREE);
          changes++;
          pace(ROW_WORK);
        }
      }
      if (partition[i] !== FREE) r = 0;
      residual[i] = r;
      const size = Math.abs(c[i]) + diagonal[i] * (Math.abs(x[i]) + floor);
      if (Math.abs(r) > error * size) error = Math.abs(r) / size;
    }
    this.error = error;
    return changes;
  }

  /** One step of flexible conjugate gradients on the free variables, cut off at the bounds if `isProjected`. */
  private step(isProjected: boolean): void {
    const { x, lower, upper, partition, residual, direction, image, lastDirection, lastImage } = this;
    const { n } = this.level;
    this.cycles++;
    this.cycle.refresh();
    this.cycle.apply(residual, direction, image);
    pace(SWEEP_WORK * n);
    const beta = this.lastEnergy > 0 ? dotRuns(direction, 0, lastImage, 0, n) / this.lastEnergy : 0;
    let energy = 0;
    let slope = 0;
    for (let i = 0; i < n; i++) {
      if (partition[i] !== FREE) continue;
      direction[i] -= beta * lastDirection[i];
      image[i] -= beta * lastImage[i];
      energy += direction[i] * image[i];
      slope += direction[i] * residual[i];
    }
    const length = energy > 0 ? slope / energy : 0;
    for (let i = 0; i < n; i++) {
      const value = x[i] + length * direction[i];
      x[i] = isProjected ? project(value, lower[i], upper[i]) : value;
    }
    this.lastDirection = direction;
    this.lastImage = image;
    this.lastEnergy = energy;
    this.direction = lastDirection;
    this.image = lastImage;
  }

  /** Truncated multigrid: relax, hold what rests on a bound, correct the rest, and project. */
  minimize(accuracy: number, mostCycles: number): void {
    let hadChanged = true;
    for (let count = 0; count < mostCycles; count++) {
      if (hadChanged) for (let sweep = 0; sweep < SWEEPS; sweep++) this.relax();
      const changes = this.measure(true);
      const hasChanged = changes > 0;
      if (!hasChanged && this.error <= accuracy) return;
      // Conjugacy to the last direction means nothing after a sweep, or on another support.
      if (hadChanged || hasChanged) this.lastEnergy = 0;
      this.step(true);
      hadChanged = hasChanged;
    }
    this.measure(true);
  }

  /** Solves on the given support from the given point. False if the iteration does not converge. */
  solve(partition: Partition, x: Float64Array): boolean {
    this.x.set(x);
    this.partition.set(partition);
    for (let i = 0; i < partition.length; i++) this.cycle.setFree(i, partition[i] === FREE);
    this.lastEnergy = 0;
    for (let count = 0; count < MOST_CYCLES; count++) {
      this.measure(false);
      if (this.error <= ACCURACY) {
        x.set(this.x);
        return true;
      }
      this.step(false);
    }
    return false;
  }
}

/** Guesses the support by a multilevel method, and solves on supports near it without factoring anything. */
export class Multilevel {
  private readonly finest: LevelProblem;

  constructor({ Q, c, lower, upper }: Box<number>) {
    const level = Level.of(Q);
    this.finest = new LevelProblem(level, level.diagonal, floats(c), floats(lower), floats(upper));
  }

  get cycles(): number {
    return this.finest.cycles;
  }

  /** Leaves in x the point that the guess comes from. */
  guess(start: Vector<number> | undefined, x: Vector<number>): Partition {
    const { finest } = this;
    if (start) finest.beginAt(start);
    else finest.beginFromCoarser();
    finest.minimize(ACCURACY, MOST_CYCLES);
    if (finest.x.every(Number.isFinite)) floats(x).set(finest.x);
    return finest.partition.slice();
  }

  solve(partition: Partition, x: Vector<number>): boolean {
    return this.finest.solve(partition, floats(x));
  }
}
