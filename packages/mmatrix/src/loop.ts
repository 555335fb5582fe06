// The support method of Hassaini and Bibi, "Quadratic programming method with an M-matrix", section 3. Its loop is that
// of Chandrasekaran, "A special case of the complementary pivot problem", and of Luk and Pagano, "Quadratic programming
// with M-matrices". With x ≥ 0, the pseudosolution on a support S is x_S = -Q_S⁻¹c_S, and 0 elsewhere.
//
//   step 1           the unconstrained minimum    `pseudosolution` on `hassainiBibiStart`, in start.ts
//   steps 2 and 3    the first support            `dropInfeasible`
//   step 4, 6.3(b)   x on the support             `pseudosolution`
//   steps 5 to 6.2   the gradient, and J_N⁻       `findTendencies`, in optimality.ts
//   step 6.3(a)      J_N⁻ joins the support       `enlargeSupport`
//
// Two things go beyond the paper. Since Q_S⁻¹ ≥ 0, the pseudosolution on any support lies at or below the optimum, so
// the loop may start from any guess, and once x is feasible the support only grows (Theorem 3). And upper bounds are an
// outer loop of the same kind, `reviseUpperBounds`: with any set held there the result lies at or above the optimum, so
// after one correction that set only shrinks.

import { checkpoint, inUserSense, quadraticAt, type Run, type Vector } from '@qp/core/internal';
import { type Box, FREE, LOWER, type Partition, PINNED, type SupportSolver, UPPER } from './box.ts';
import { DOWN, findTendencies, type Tendencies, UP } from './optimality.ts';
import type { Anchor } from './singular.ts';

/** Rounding can make the loop cycle. Without it, each variable changes sides only a few times in practice. */
const mostFloatSolves = (n: number): number => 100 + 4 * n;

/** Moves the variables that are at `from` and have this tendency to `to`, and gives their number. */
function move(partition: Partition, tendencies: Tendencies, from: number, tendency: number, to: number): number {
  if (!tendencies.includes(tendency)) return 0;
  let count = 0;
  for (let j = 0; j < partition.length; j++) {
    if (partition[j] !== from || tendencies[j] !== tendency) continue;
    partition[j] = to;
    tendencies[j] = 0;
    count++;
  }
  return count;
}

const dropInfeasible = (partition: Partition, tendencies: Tendencies): number =>
  move(partition, tendencies, FREE, DOWN, LOWER);

const enlargeSupport = (partition: Partition, tendencies: Tendencies): number =>
  move(partition, tendencies, LOWER, UP, FREE);

function reviseUpperBounds(partition: Partition, tendencies: Tendencies): number {
  const held = move(partition, tendencies, FREE, UP, UPPER);
  const released = move(partition, tendencies, UPPER, DOWN, FREE);
  return held + released;
}

function pseudosolution<T>(box: Box<T>, partition: Partition, solve: SupportSolver<T>, x: Vector<T>): void {
  const { arithmetic: ar, lower, upper } = box;
  for (let j = 0; j < partition.length; j++) {
    if (partition[j] === FREE) continue;
    if (partition[j] === PINNED) x[j] = ar.zero;
    else x[j] = partition[j] === LOWER ? lower[j] : upper[j];
  }
  solve(partition, x);
  checkpoint();
}

const isFree = (place: number): boolean => place === FREE;

/**
 * Takes a first partition to the optimal one, and leaves the optimum in x. A singular block needs an `anchor`. False if
 * rounding makes the loop cycle.
 */
export function growSupport<T>(
  box: Box<T>,
  partition: Partition,
  x: Vector<T>,
  solve: SupportSolver<T>,
  run: Run<T>,
  anchor?: Anchor,
): boolean {
  const ar = box.arithmetic;
  const tendencies = new Int8Array(partition.length);
  const mostSolves = ar.name === 'exact' ? Infinity : mostFloatSolves(partition.length);
  let round = 0;
  for (let solves = 0; solves < mostSolves; solves++) {
    run.tick();
    if (anchor && partition.every(isFree)) partition[anchor.variable] = anchor.at;
    pseudosolution(box, partition, solve, x);
    findTendencies(box, partition, x, tendencies);
    const size = run.trace ? partition.filter(isFree).length : 0;
    const dropped = dropInfeasible(partition, tendencies);
    const added = enlargeSupport(partition, tendencies);
    if (dropped > 0) continue;

    // As in the paper's tables, the first feasible point is round 0, and each one after it is counted.
    run.trace?.push({
      kind: 'support',
      round,
      size,
      added,
      objective: inUserSense(run.problem, quadraticAt(ar, box, x)),
    });
    run.count('rounds', round > 0 ? 1 : 0);
    round++;
    if (added > 0) continue;

    const revised = reviseUpperBounds(partition, tendencies);
    if (revised === 0) return true;
  }
  return false;
}
