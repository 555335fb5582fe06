/**
 * Proves how much Q curves: it finds a κ for each variable such that Q − diag(κ) is positive semidefinite. A positive κ
 * lets a reduced cost be charged against curvature, even if its variable has no bounds. A negative κ admits a Q that
 * rounding has left indefinite, at a price.
 */
import { exact as ar, entryAt, type Fraction, type SparseMatrix, submatrix } from '@qp/core/internal';
import { components, proveSemidefinite } from '@qp/linalg-rational/internal';
import { checkWitness } from '../convexity/witness.ts';
import { faultOf } from '../failure.ts';
import { plusDiagonal } from '../matrices.ts';
import type { Budget } from '../repair/budget.ts';
import { proposedCurvatures, type Shifts } from '../repair/curvatures.ts';

type Matrix = SparseMatrix<Fraction>;

/** The solvers' linear algebra proposes a witness, and the checker does not take its word. */
function isSemidefinite(M: Matrix): boolean {
  const proposal = proveSemidefinite(M);
  return 'witness' in proposal && faultOf(() => checkWitness(M, proposal.witness, String)) === undefined;
}

function curvaturesOfBlock(Q: Matrix, shifts: readonly Shifts[], budget: Budget): Fraction[] | undefined {
  // A variable that is coupled to no other curves by just its diagonal entry.
  if (Q.columns === 1) return [entryAt(ar, Q, 0, 0)];
  for (const κ of proposedCurvatures(Q, shifts, budget)) if (isSemidefinite(plusDiagonal(Q, κ.map(ar.neg)))) return κ;
  return undefined;
}

/** A κ for each variable, or undefined if none was proved. Each connected block of Q is taken by itself. */
export function provedCurvatures(Q: Matrix, shifts: readonly Shifts[], budget: Budget): Fraction[] | undefined {
  const curvatures = shifts.map(() => ar.zero);
  const blocks = components(Q);
  const scratch = new Int32Array(Q.columns).fill(-1);
  for (let b = 0; b < blocks.count; b++) {
    const members = Array.from(blocks.members(b));
    const ownShifts = members.map((j) => shifts[j]);
    const proved = curvaturesOfBlock(submatrix(ar, Q, members, members, scratch), ownShifts, budget);
    if (!proved) return undefined;
    for (const [place, j] of members.entries()) curvatures[j] = proved[place];
  }
  return curvatures;
}
