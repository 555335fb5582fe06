/**
 * When to run a heuristic that costs far more than a node. Good points are most often found near the root, so it is
 * due on the 1st, 2nd, 4th, 8th… occasion, until the pauses between reach `longestPause`.
 */
export class Schedule {
  private readonly longestPause: number;
  private occasions = 0;
  private next = 1;

  constructor(longestPause = Infinity) {
    this.longestPause = longestPause;
  }

  /** Counts one more occasion. */
  isDue(): boolean {
    this.occasions++;
    if (this.occasions < this.next) return false;
    this.next += Math.min(this.next, this.longestPause);
    return true;
  }
}
