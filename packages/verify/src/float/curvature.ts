/**
 * Proves how much Q curves: it finds a κ for each variable such that Q − diag(κ) is positive semidefinite. A positive κ
 * lets a reduced cost be charged against curvature, even if its variable has no bounds. A negative κ admits a Q that
 * rounding has left indefinite, at a price. Floats suggest κ, linear algebra proposes a witness, and that is checked.
 */
import {
  exact as ar,
  convertMatrix,
  entryAt,
  type Fraction,
  float,
  forEachEntry,
  largestMagnitude,
  min,
  roundToBits,
  type SparseMatrix,
  submatrix,
  Triplets,
} from '@qp/core/internal';
import { components, Multifrontal, proveSemidefinite } from '@qp/linalg-rational/internal';
import { checkWitness } from '../convexity/witness.ts';
import { faultOf } from '../failure.ts';
import { isPositive, isZero } from '../numbers.ts';
import type { Budget } from '../repair/budget.ts';
import { BIGINT_PRODUCT, columnBits, exactEliminationWork, structureOfFactor } from '../repair/work.ts';

type Matrix = SparseMatrix<Fraction>;

/** How far a variable's κ may fall below zero: at no cost to the lower bound, and at a cost that it can bear. */
export interface Shifts {
  readonly free: number;
  readonly most: number;
}

/** The shares of its diagonal by which Q is tried for definiteness, the best first. */
const DEFINITE_BY = [2 ** -6, 2 ** -20, 2 ** -34];
/** The shares of its diagonal that are added to an indefinite Q, as far as each variable can afford, the least first. */
const SHIFTED_BY = [2 ** -36, 2 ** -30, 2 ** -24, 2 ** -20, 2 ** -16, 2 ** -12, 2 ** -8, 2 ** -4];
/** A shift this many times the diagonal all but takes its variable out of Q, and more would only lose precision. */
const LARGEST_SHIFT = 2 ** 10;
/** A rounded Cholesky factor is a witness if the matrix is definite by this share of its diagonal for each variable. */
const CHOLESKY_MARGIN = 2e-14;
/** That margin is reckoned for this many variables more than there are, since a few roundings occur at any size. */
const CHOLESKY_EXTRA = 10;
/** Exact elimination that takes no more work than this is tried before any shift, since it costs the bound nothing. */
const CHEAP_ELIMINATION = 1e8;
/** A shift keeps this many bits, which is enough not to waste what a variable can afford. */
const SHIFT_BITS = 20;

export function plusDiagonal(Q: Matrix, diagonal: readonly Fraction[]): Matrix {
  const entries = new Triplets(ar).addMatrix(Q);
  for (const [j, value] of diagonal.entries()) entries.add(j, j, value);
  return entries.build(Q.rows, Q.columns);
}

/** The proof itself. Everything else in this file only chooses what to try. */
function isProved(Q: Matrix, curvatures: readonly Fraction[]): boolean {
  const remainder = plusDiagonal(Q, curvatures.map(ar.neg));
  const proposal = proveSemidefinite(remainder);
  return 'witness' in proposal && faultOf(() => checkWitness(remainder, proposal.witness, String)) === undefined;
}

/** One connected block of Q, with the float factorisations that tell which κ is worth the cost of a proof. */
class Block {
  private readonly Q: Matrix;
  private readonly rounded: SparseMatrix<number>;
  private readonly diagonal: number[];
  private readonly budget: Budget;
  private readonly structure: ReturnType<typeof structureOfFactor>;

  constructor(Q: Matrix, budget: Budget) {
    this.Q = Q;
    this.rounded = convertMatrix(ar, float, Q);
    this.diagonal = Array.from({ length: Q.columns }, (_, j) => Math.abs(entryAt(float, this.rounded, j, j)));
    this.budget = budget;
    this.structure = structureOfFactor(Q);
  }

  /** Whether floats find Q − diag(κ) definite by enough that its rounded Cholesky factor will be a witness. */
  private looksDefinite(curvatures: readonly Fraction[]): boolean {
    const { structure, rounded } = this;
    if (!this.budget.allows(structure?.flops ?? Infinity)) return false;
    const margin = CHOLESKY_MARGIN * (rounded.columns + CHOLESKY_EXTRA);
    const shifts = curvatures.map(ar.toNumber).map((κ, j) => -κ - margin * (this.diagonal[j] + Math.abs(κ)));
    let isDefinite = true;
    new Multifrontal(rounded, structure).factor(rounded.values, shifts, (_j, pivot) => {
      isDefinite &&= pivot > 0 && pivot < Infinity;
      return isDefinite ? pivot : Infinity;
    });
    return isDefinite;
  }

  /** A definite matrix with nothing positive off its diagonal is diagonally dominant once scaled, and needs no factor. */
  private get witnessWork(): number {
    let needsFactor = false;
    forEachEntry(this.Q, (i, j, value) => {
      needsFactor ||= i !== j && isPositive(value);
    });
    return BIGINT_PRODUCT * (needsFactor ? (this.structure?.flops ?? Infinity) : this.Q.values.length);
  }

  private get eliminationWork(): number {
    return exactEliminationWork(
      this.Q.columns,
      columnBits(this.Q).reduce((total, bits) => total + bits),
    );
  }

  private byCholesky(candidates: readonly Fraction[][]): Fraction[] | undefined {
    return candidates.find((κ) => this.looksDefinite(κ) && this.budget.allows(this.witnessWork) && isProved(this.Q, κ));
  }

  private byElimination(κ: Fraction[]): Fraction[] | undefined {
    return this.budget.allows(this.eliminationWork) && isProved(this.Q, κ) ? κ : undefined;
  }

  private byDominance(κ: Fraction[]): Fraction[] | undefined {
    const isDominant =
      faultOf(() => checkWitness(this.Q, { kernel: [], squares: [], scale: [] }, String)) === undefined;
    return isDominant ? κ : undefined;
  }

  /** The best κ that can be proved. The candidates go from those that cost the bound least to those that cost most. */
  curvatures(shifts: readonly Shifts[]): Fraction[] | undefined {
    const { diagonal } = this;
    // A variable with nothing on the diagonal is shifted in proportion to the block's largest entry.
    const largestEntry = largestMagnitude(this.rounded.values);
    const shifted = (j: number, shift: number, share: number): Fraction =>
      roundToBits(-Math.min(shift, share * (diagonal[j] || largestEntry)), SHIFT_BITS);

    const zero = diagonal.map(() => ar.zero);
    // Powers of two keep the charges, which divide by κ, short.
    const definite = DEFINITE_BY.map((share) => diagonal.map((entry) => roundToBits(share * entry, 0)));
    const shiftedForFree = definite.map((κ) =>
      shifts.map(({ free }, j) => (free > 0 ? shifted(j, free, LARGEST_SHIFT) : κ[j])),
    );
    const shiftedAtCost = SHIFTED_BY.map((share) =>
      shifts.map(({ free, most }, j) => min(ar, shifted(j, free, LARGEST_SHIFT), shifted(j, most, share))),
    );
    const widest = shifts.map(({ most }, j) => shifted(j, most, LARGEST_SHIFT));
    const isCheap = this.eliminationWork <= CHEAP_ELIMINATION;
    return (
      this.byCholesky(definite) ??
      this.byDominance(zero) ??
      (isCheap ? this.byElimination(zero) : undefined) ??
      this.byCholesky([...shiftedForFree, ...shiftedAtCost]) ??
      (isCheap ? undefined : this.byElimination(zero)) ??
      (widest.every(isZero) ? undefined : this.byElimination(widest))
    );
  }
}

/** A κ for each variable, or undefined if none was proved. */
export function provedCurvatures(Q: Matrix, shifts: readonly Shifts[], budget: Budget): Fraction[] | undefined {
  const curvatures = Array.from({ length: Q.columns }, (_, j) => entryAt(ar, Q, j, j));
  const blocks = components(Q);
  const scratch = new Int32Array(Q.columns).fill(-1);
  for (let b = 0; b < blocks.count; b++) {
    const members = Array.from(blocks.members(b));
    // A variable that is coupled to no other curves by just its diagonal entry.
    if (members.length === 1) continue;
    const block = new Block(submatrix(ar, Q, members, members, scratch), budget);
    const proved = block.curvatures(members.map((j) => shifts[j]));
    if (!proved) return undefined;
    for (const [place, j] of members.entries()) curvatures[j] = proved[place];
  }
  return curvatures;
}
