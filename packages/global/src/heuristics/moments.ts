import { seededRandom } from '@qp/core/internal';
import type { Part } from '../search/contracts.ts';
import type { Incumbents } from './incumbents.ts';

/** A descent on a box is a few sweeps, and one with rows is a run of pivots, so a box gets more tries. */
const TRIES_ON_A_BOX = 10;
const TRIES_WITH_ROWS = 2;
/** A mean whose weights add up to less than this is noise. */
const LEAST_WEIGHT = 1e-6;

/**
 * Finds points from the semidefinite relaxation. Its matrix Y is like the first and second moments of a distribution of
 * points. A descent starts from that distribution's mean, and then from means that are weighted by the distance of one
 * variable from an end of its range, which is the mean given that the variable is at the other end.
 */
export class MomentRounding implements Part {
  readonly name = 'moment rounding';
  private readonly incumbents: Pick<Incumbents, 'descendFrom'>;
  private readonly tries: number;
  private readonly random = seededRandom(2);

  constructor(incumbents: Pick<Incumbents, 'descendFrom'>, hasRows: boolean) {
    this.incumbents = incumbents;
    this.tries = hasRows ? TRIES_WITH_ROWS : TRIES_ON_A_BOX;
  }

  fromPoint(u: Float64Array): void {
    this.incumbents.descendFrom(u);
  }

  /** Y is in the coordinates (1, u), and `free` lists the variables that the box does not fix. */
  fromMoments(Y: Float64Array, free: readonly number[], box: { lower: Float64Array; upper: Float64Array }): void {
    if (!Y.every(Number.isFinite)) return;
    const { lower, upper } = box;
    const size = lower.length + 1;
    for (let attempt = 0; attempt < this.tries; attempt++) {
      const j = free[Math.floor(this.random() * free.length)];
      let weighted = (k: number): number => Y[k];
      if (attempt > 0) {
        // The end to move away from is drawn so that the variable keeps its mean.
        const end = lower[j] + this.random() * (upper[j] - lower[j]) < Y[j + 1] ? lower[j] : upper[j];
        weighted = (k) => Y[(j + 1) * size + k] - end * Y[k];
      }
      const total = weighted(0);
      if (Math.abs(total) > LEAST_WEIGHT) this.fromPoint(lower.map((_, i) => weighted(i + 1) / total));
    }
  }
}
