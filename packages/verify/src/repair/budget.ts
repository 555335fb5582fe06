/**
 * A limit on work, so that no certificate can make the checker hang. Work is estimated from sizes and never read from
 * a clock, so a verdict is the same on every machine. The unit is one multiplication and addition of doubles.
 */
export class Budget {
  /** Whether any work has been refused. */
  isExceeded = false;
  private left: number;

  constructor(work: number) {
    this.left = work;
  }

  /** Takes the work out of the budget, or refuses it if too little is left. */
  allows(work: number): boolean {
    if (work > this.left) {
      this.isExceeded = true;
      return false;
    }
    this.left -= work;
    return true;
  }
}
