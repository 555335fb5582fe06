/**
 * Proposes a κ for which Q − diag(κ) is likely to be semidefinite, for one connected block of Q. Factorisations in
 * floats weed out the candidates that would fail, since a proof costs far more than they do.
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
} from '@qp/core/internal';
import { Multifrontal } from '@qp/linalg-rational/internal';
import { checkWitness } from '../convexity/witness.ts';
import { faultOf } from '../failure.ts';
import { isPositive, isZero } from '../numbers.ts';
import type { Budget } from './budget.ts';
import { BIGINT_PRODUCT, columnBits, exactEliminationWork, structureOfFactor } from './work.ts';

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

function isDiagonallyDominant(Q: Matrix): boolean {
  return faultOf(() => checkWitness(Q, { kernel: [], squares: [], scale: [] }, String)) === undefined;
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

  private *thoseThatLookDefinite(candidates: readonly Fraction[][]): Generator<Fraction[]> {
    for (const κ of candidates) if (this.looksDefinite(κ) && this.budget.allows(this.witnessWork)) yield κ;
  }

  /** Yields values of κ whose proof is likely and affordable, from those that cost the bound least. */
  *candidates(shifts: readonly Shifts[]): Generator<Fraction[]> {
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
    const mayEliminate = (): boolean => this.budget.allows(this.eliminationWork);
    const isEliminationCheap = this.eliminationWork <= CHEAP_ELIMINATION;

    yield* this.thoseThatLookDefinite(definite);
    if (isDiagonallyDominant(this.Q) || (isEliminationCheap && mayEliminate())) yield zero;
    yield* this.thoseThatLookDefinite([...shiftedForFree, ...shiftedAtCost]);
    if (!isEliminationCheap && mayEliminate()) yield zero;
    if (!widest.every(isZero) && mayEliminate()) yield widest;
  }
}

export function proposedCurvatures(Q: Matrix, shifts: readonly Shifts[], budget: Budget): Iterable<Fraction[]> {
  return new Block(Q, budget).candidates(shifts);
}
