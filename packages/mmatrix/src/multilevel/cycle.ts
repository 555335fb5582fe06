// An approximate inverse of a level's matrix on its free variables: the K-cycle, with Gauss-Seidel before and after up
// to two conjugate-gradient steps on the next level. See Notay and Vassilevski, "Recursive Krylov-based multigrid
// cycles".

import { pace } from '@qp/core/internal';
import { dotRuns } from '@qp/linalg-rational/internal';
import { NONE } from './aggregate.ts';
import type { Level } from './level.ts';
import { ROW_WORK, SWEEP_WORK } from './work.ts';

/** A coarse level takes its second step only if the first left this share of its residual. */
const SECOND_STEP_ABOVE = 0.2;
/** It may take two only if it is smaller than the level above by this factor, so that the cycle's work stays linear. */
const TWO_STEP_COARSENING = 2.2;
/** A second direction that keeps less than this share of its energy, once conjugate to the first, is only rounding. */
const DEPENDENT = 1e-12;

const entriesOf = ({ n, starts }: Level): number => starts[n] + n;

/** Holding or freeing a variable changes only the coarse rows near it. */
export class Cycle {
  readonly level: Level;
  readonly diagonal: Float64Array;
  /** The reciprocal of the diagonal, and 0 for a held variable. */
  readonly inverse: Float64Array;
  private readonly weights: Float64Array;
  private readonly coarse?: Cycle;
  private readonly affordsTwoSteps: boolean;
  /** The rows that are out of date, as a list and as marks. */
  private readonly stale: number[] = [];
  private readonly isStale: Uint8Array;
  private readonly place: Int32Array;
  /** On a coarse level: the right side, the solution, its image, and a second direction with its image. */
  private readonly vectors: Float64Array[];

  /** With no `above`, this is the top, with the given diagonal and every variable held. */
  constructor(level: Level, diagonal?: Float64Array, above?: Level) {
    const own = above ? level.n : 0;
    this.level = level;
    this.diagonal = diagonal ?? new Float64Array(own);
    this.weights = above ? new Float64Array(level.starts[level.n]) : level.weights;
    this.inverse = new Float64Array(level.n);
    this.affordsTwoSteps = above !== undefined && TWO_STEP_COARSENING * entriesOf(level) < entriesOf(above);
    this.isStale = new Uint8Array(own);
    this.place = new Int32Array(own);
    this.vectors = Array.from({ length: 5 }, () => new Float64Array(own));
    if (level.coarse) this.coarse = new Cycle(level.coarse, undefined, level);
  }

  setFree(i: number, free: boolean): void {
    if (free === (this.inverse[i] !== 0)) return;
    this.inverse[i] = free && this.diagonal[i] > 0 ? 1 / this.diagonal[i] : 0;
    const { starts, neighbours } = this.level;
    this.touch(i);
    for (let p = starts[i]; p < starts[i + 1]; p++) this.touch(neighbours[p]);
  }

  /** Marks the coarse row of i's aggregate as out of date. */
  private touch(i: number): void {
    const { coarse } = this;
    const I = this.level.parent[i];
    if (!coarse || I === NONE || coarse.isStale[I]) return;
    coarse.isStale[I] = 1;
    coarse.stale.push(I);
  }

  /** Brings the coarse matrices up to date with `setFree`. */
  refresh(): void {
    const { coarse, level } = this;
    if (!coarse) return;
    for (const I of coarse.stale) {
      pace(ROW_WORK);
      const sum = level.sumRows(I, this.weights, this.diagonal, this.inverse, coarse.weights, coarse.place);
      coarse.diagonal[I] = sum;
      coarse.inverse[I] = sum > 0 ? 1 / sum : 0;
      coarse.isStale[I] = 0;
      coarse.touch(I);
    }
    coarse.stale.length = 0;
    coarse.refresh();
  }

  /** e ≈ A⁻¹r and image = A·e, on the free variables. Both are zero on the held ones. */
  apply(r: Float64Array, e: Float64Array, image: Float64Array): void {
    const work = SWEEP_WORK * this.level.n;
    this.sweepForward(r, e);
    pace(work);
    if (this.coarse) this.correct(this.coarse, e);
    pace(work);
    this.sweepBackward(r, e, image);
    pace(work);
  }

  /** Pre-smoothing: a Gauss-Seidel sweep from e = 0. */
  private sweepForward(r: Float64Array, e: Float64Array): void {
    const { inverse, weights } = this;
    const { n, starts, middles, neighbours } = this.level;
    for (let i = 0; i < n; i++) {
      let sum = r[i];
      for (let p = starts[i], end = middles[i]; p < end; p++) sum += weights[p] * e[neighbours[p]];
      e[i] = sum * inverse[i];
    }
  }

  /** The coarse correction: restricts the residual to the aggregates, solves there, and adds the result to e. */
  private correct(coarse: Cycle, e: Float64Array): void {
    const { inverse, weights } = this;
    const { n, starts, middles, neighbours, parent } = this.level;
    const [right, correction] = coarse.vectors;
    right.fill(0);
    // After a forward sweep from zero, the residual comes from the higher-numbered neighbours alone.
    for (let i = 0; i < n; i++) {
      if (inverse[i] === 0 || parent[i] === NONE) continue;
      let sum = 0;
      for (let p = middles[i], end = starts[i + 1]; p < end; p++) sum += weights[p] * e[neighbours[p]];
      right[parent[i]] += sum;
    }
    coarse.solve();
    for (let i = 0; i < n; i++) if (inverse[i] !== 0 && parent[i] !== NONE) e[i] += correction[parent[i]];
  }

  /** Post-smoothing: a Gauss-Seidel sweep in the other direction. Its partial sums give A·e at half the usual cost. */
  private sweepBackward(r: Float64Array, e: Float64Array, image: Float64Array): void {
    const { inverse, weights } = this;
    const { n, starts, middles, neighbours } = this.level;
    for (let i = n - 1; i >= 0; i--) {
      let below = r[i];
      for (let p = starts[i], end = middles[i]; p < end; p++) below += weights[p] * e[neighbours[p]];
      let above = 0;
      for (let p = starts[i + 1] - 1, end = middles[i]; p >= end; p--) above += weights[p] * e[neighbours[p]];
      e[i] = (below + above) * inverse[i];
      image[i] = below;
    }
    for (let i = 0; i < n; i++) {
      let sum = image[i];
      for (let p = starts[i], end = middles[i]; p < end; p++) sum -= weights[p] * e[neighbours[p]];
      image[i] = inverse[i] === 0 ? 0 : sum;
    }
  }

  /** One or two conjugate-gradient steps, preconditioned by `apply`, for the right side in vectors[0], into vectors[1]. */
  private solve(): void {
    const [r, e, image, second, secondImage] = this.vectors;
    const { n } = this.level;
    this.apply(r, e, image);
    const energy = dotRuns(e, 0, image, 0, n);
    if (!(energy > 0)) return;
    let firstStep = dotRuns(e, 0, r, 0, n) / energy;
    let secondStep = 0;
    if (this.affordsTwoSteps) {
      let before = 0;
      let after = 0;
      for (let i = 0; i < n; i++) {
        before += r[i] * r[i];
        r[i] -= firstStep * image[i];
        after += r[i] * r[i];
      }
      if (after > SECOND_STEP_ABOVE ** 2 * before) {
        this.apply(r, second, secondImage);
        const overlap = dotRuns(second, 0, image, 0, n);
        const whole = dotRuns(second, 0, secondImage, 0, n);
        const rest = whole - (overlap * overlap) / energy;
        if (rest > DEPENDENT * whole) secondStep = dotRuns(second, 0, r, 0, n) / rest;
        firstStep -= (secondStep * overlap) / energy;
      }
    }
    for (let i = 0; i < n; i++) e[i] = firstStep * e[i] + secondStep * second[i];
  }
}
