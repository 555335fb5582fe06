import { floats, pace, type Vector } from '@qp/core/internal';
import { dotRuns } from '@qp/linalg-rational/internal';
import { type Box, FREE, type Holds, LOWER, UPPER } from './box.ts';
import { Cycle } from './cycle.ts';
import { Level, NONE } from './level.ts';

/** A residual is done at this share of its row's terms. */
const ACCURACY = 1e-11;
/** Coarser levels only give a start, so this will do for them. */
const COARSE_ACCURACY = 1e-4;
const MOST_CYCLES = 300;

/** The bound-constrained problem on one level, and an iterate for it. */
class Stage {
  readonly x: Float64Array;
  readonly holds: Holds;
  cycles = 0;
  private readonly level: Level;
  private readonly cycle: Cycle;
  private readonly c: Float64Array;
  private readonly lower: Float64Array;
  private readonly upper: Float64Array;
  private readonly residual: Float64Array;
  private direction: Float64Array;
  private image: Float64Array;
  private lastDirection: Float64Array;
  private lastImage: Float64Array;
  private lastEnergy = 0;
  private error = 0;

  constructor(level: Level, diagonal: Float64Array, c: Float64Array, lower: Float64Array, upper: Float64Array) {
    [this.level, this.c, this.lower, this.upper] = [level, c, lower, upper];
    pace(10 * level.n);
    this.cycle = new Cycle(level, diagonal);
    this.holds = new Int8Array(level.n).fill(LOWER);
    [this.x, this.residual, this.direction, this.image, this.lastDirection, this.lastImage] = Array.from(
      { length: 6 },
      () => new Float64Array(level.n),
    );
  }

  /**
   * The same problem on the aggregates. A function that is constant on each has all its slope in the couplings
   * between them, which overstates its energy by as much as those are a part of all; that is divided out.
   */
  coarser(): Stage | undefined {
    const { n, starts, weights, parent, coarse } = this.level;
    if (!coarse) return undefined;
    const [excess, c, lower, upper] = [0, 0, 0, 0].map(() => new Float64Array(coarse.n));
    pace(10 * n);
    let all = 0;
    for (let i = 0; i < n; i++) {
      const I = parent[i];
      if (I === NONE) continue;
      let sum = 0;
      for (let p = starts[i]; p < starts[i + 1]; p++) if (parent[this.level.neighbours[p]] !== NONE) sum += weights[p];
      const share = 1 / (coarse.memberStarts[I + 1] - coarse.memberStarts[I]);
      all += sum;
      excess[I] += Math.max(0, this.cycle.diagonal[i] - sum);
      c[I] += this.c[i];
      lower[I] += share * this.lower[i];
      upper[I] += share * this.upper[i];
    }
    const kept = Math.max(0.25, coarse.weights.reduce((sum, weight) => sum + weight, 0) / all || 1);
    for (let I = 0; I < coarse.n; I++) {
      c[I] /= kept;
      excess[I] /= kept;
      for (let p = coarse.starts[I]; p < coarse.starts[I + 1]; p++) excess[I] += coarse.weights[p];
    }
    return new Stage(coarse, excess, c, lower, upper);
  }

  /** Starts from the solution of the coarser problem, which starts from the next, and so on down. */
  beginFromCoarser(): void {
    const below = this.coarser();
    if (below) {
      below.beginFromCoarser();
      below.minimize(COARSE_ACCURACY, 30);
      const { parent } = this.level;
      for (let i = 0; i < parent.length; i++) {
        const I = parent[i];
        if (I !== NONE)
          this.x[i] = below.holds[I] === FREE ? below.x[I] : (below.holds[I] === LOWER ? this.lower : this.upper)[i];
      }
    }
    this.beginAt(this.x);
  }

  beginAt(start: ArrayLike<number>): void {
    for (let i = 0; i < this.x.length; i++) this.x[i] = Math.min(this.upper[i], Math.max(this.lower[i], start[i]));
  }

  /** One sweep of Gauss-Seidel that stops at the bounds. */
  private relax(): void {
    const { x, c, lower, upper } = this;
    const { n, starts, neighbours, weights } = this.level;
    const { diagonal } = this.cycle;
    pace(10 * n);
    for (let i = 0; i < n; i++) {
      let sum = -c[i];
      for (let p = starts[i + 1] - 1, end = starts[i]; p >= end; p--) sum += weights[p] * x[neighbours[p]];
      const value = diagonal[i] > 0 ? sum / diagonal[i] : x[i];
      x[i] = value < lower[i] ? lower[i] : value > upper[i] ? upper[i] : value;
    }
  }

  /** Computes the residual and its largest relative size. If `decide`, first sets the holds, and counts those that change. */
  private measure(decide: boolean): number {
    const { x, c, lower, upper, holds, residual, cycle } = this;
    const { n, starts, neighbours, weights } = this.level;
    const { diagonal } = cycle;
    pace(10 * n);
    const floor = 1e-3 * Math.sqrt(dotRuns(x, 0, x, 0, n) / n);
    let changes = 0;
    let error = 0;
    for (let i = 0; i < n; i++) {
      let r = -c[i] - diagonal[i] * x[i];
      for (let p = starts[i], end = starts[i + 1]; p < end; p++) r += weights[p] * x[neighbours[p]];
      if (decide) {
        const hold =
          x[i] <= lower[i] && (r <= 0 || lower[i] === upper[i]) ? LOWER : x[i] >= upper[i] && r >= 0 ? UPPER : FREE;
        if (hold !== holds[i]) {
          holds[i] = hold;
          cycle.setFree(i, hold === FREE);
          changes++;
          pace(50);
        }
      }
      if (holds[i] !== FREE) r = 0;
      residual[i] = r;
      const size = Math.abs(c[i]) + diagonal[i] * (Math.abs(x[i]) + floor);
      if (Math.abs(r) > error * size) error = Math.abs(r) / size;
    }
    this.error = error;
    return changes;
  }

  /** One step of flexible conjugate gradients on the free variables, cut off at the bounds if `project`. */
  private step(project: boolean): void {
    const { x, lower, upper, holds, residual, direction, image, lastDirection, lastImage } = this;
    const { n } = this.level;
    this.cycles++;
    this.cycle.refresh();
    this.cycle.apply(residual, direction, image);
    pace(10 * n);
    const beta = this.lastEnergy > 0 ? dotRuns(direction, 0, lastImage, 0, n) / this.lastEnergy : 0;
    let energy = 0;
    let slope = 0;
    for (let i = 0; i < n; i++) {
      if (holds[i] !== FREE) continue;
      direction[i] -= beta * lastDirection[i];
      image[i] -= beta * lastImage[i];
      energy += direction[i] * image[i];
      slope += direction[i] * residual[i];
    }
    const length = energy > 0 ? slope / energy : 0;
    for (let i = 0; i < n; i++) {
      const value = x[i] + length * direction[i];
      x[i] = !project ? value : value < lower[i] ? lower[i] : value > upper[i] ? upper[i] : value;
    }
    [this.direction, this.image, this.lastDirection, this.lastImage, this.lastEnergy] = [
      lastDirection,
      lastImage,
      direction,
      image,
      energy,
    ];
  }

  /** Truncated multigrid (Gräser and Kornhuber): relax, hold what rests on a bound, correct the rest, and project. */
  minimize(accuracy: number, mostCycles: number): void {
    for (let changes = 1, count = 0; count < mostCycles; count++) {
      if (changes > 0) for (let sweep = 0; sweep < 2; sweep++) this.relax();
      const before = changes;
      changes = this.measure(true);
      if (changes === 0 && this.error <= accuracy) return;
      if (changes + before > 0) this.lastEnergy = 0;
      this.step(true);
    }
    this.measure(true);
  }

  /** Solves on the given support from the given point. False if the iteration does not converge. */
  solve(holds: Holds, x: Float64Array): boolean {
    this.x.set(x);
    this.holds.set(holds);
    for (let i = 0; i < holds.length; i++) this.cycle.setFree(i, holds[i] === FREE);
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
  private readonly stage: Stage;

  constructor({ Q, c, lower, upper }: Box<number>) {
    const level = Level.of(Q);
    this.stage = new Stage(level, level.diagonal, floats(c), floats(lower), floats(upper));
  }

  get cycles(): number {
    return this.stage.cycles;
  }

  /** Leaves in x the point that the guess comes from. */
  guess(start: Vector<number> | undefined, x: Vector<number>): Holds {
    const { stage } = this;
    if (start) stage.beginAt(start);
    else stage.beginFromCoarser();
    stage.minimize(ACCURACY, MOST_CYCLES);
    if (stage.x.every(Number.isFinite)) floats(x).set(stage.x);
    return stage.holds.slice();
  }

  solve(holds: Holds, x: Vector<number>): boolean {
    return this.stage.solve(holds, floats(x));
  }
}
