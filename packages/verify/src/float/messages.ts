import type { Budget } from '../repair/budget.ts';

/** The message for a claim that was neither proved nor refuted. It says so if the proof was cut short by its size. */
export function unconfirmed(reason: string, budget?: Budget): string {
  const ending = budget?.isExceeded ? ', and the problem is too large to try further' : '';
  return `the claim could not be confirmed: ${reason}${ending}`;
}
