/**
 * The time limit. Solving is synchronous, so at most one solve runs on a thread at a time and its deadline can be
 * ambient: any long loop, however deep in a factorisation, calls `checkpoint` and unwinds when time is up.
 */
let deadline = Infinity;

class TimeUp extends Error {}

export function checkpoint(): void {
  if (deadline !== Infinity && performance.now() > deadline) throw new TimeUp();
}

/** About a millisecond of work, in units of one float operation. */
const BETWEEN_CHECKS = 500_000;
let credit = BETWEEN_CHECKS;

/** A `checkpoint` for steps too small to be worth a look at the clock each. */
export function pace(units: number): void {
  credit -= units;
  if (credit > 0) return;
  credit = BETWEEN_CHECKS;
  checkpoint();
}

/** Runs `work` for at most `seconds`, and gives undefined if that was not enough. An outer limit still holds. */
export function within<R>(seconds: number, work: () => R): R | undefined {
  if (seconds === Infinity) return work();
  const outer = deadline;
  const own = performance.now() + 1000 * seconds;
  deadline = Math.min(outer, own);
  try {
    return work();
  } catch (error) {
    if (error instanceof TimeUp && own <= outer) return undefined;
    throw error;
  } finally {
    deadline = outer;
  }
}

/** Runs `work` free of any deadline: for building the result of a solve, and for the user's callbacks. */
export function withoutDeadline<R>(work: () => R): R {
  const outer = deadline;
  deadline = Infinity;
  try {
    return work();
  } finally {
    deadline = outer;
  }
}
