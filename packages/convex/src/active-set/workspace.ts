import { DualActiveSet, storedEntries } from './active-set.ts';

/**
 * The last small solver, kept for the next problem of its size. This is mutable state of the module, on purpose: with
 * 10 variables and 10 rows, allocating the arrays afresh makes `solve` take half as long again, and `solveQP` twice as
 * long.
 */
let recent: DualActiveSet | undefined;

/** A solver with more entries is not kept: it would hold a megabyte or more, and its solve outweighs its allocation. */
const KEEP_UP_TO = 100_000;

/**
 * A solver of this size, whose data the caller must fill in and factor. It is the caller's only until the next call.
 */
export function workspace(n: number, m: number): DualActiveSet {
  const solver = recent?.n === n && recent.m === m ? recent : new DualActiveSet(n, m);
  if (storedEntries(n, m) <= KEEP_UP_TO) recent = solver;
  solver.restart();
  return solver;
}
