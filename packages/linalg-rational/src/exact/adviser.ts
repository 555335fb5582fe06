// Floats propose evidence of whether a rational matrix Q is semidefinite, and exact arithmetic checks it, which costs
// far less than exact elimination. The proposals come from float LDLᵀ of SQS + shift·I, where the diagonal matrix S has
// powers of two that bring Q's diagonal near 1. Factoring with a negative shift to leave room for rounding is as in
// Rump, "Verification of positive definiteness".

import {
  type ConvexityWitness,
  convertMatrix,
  curvatureAlong,
  type Entries,
  entryAt,
  exact,
  type Fraction,
  float,
  largestMagnitude,
  range,
  ratio,
  roundToBits,
  type SparseMatrix,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { Multifrontal } from '../sparse/multifrontal.ts';
import { type IntegerEntries, isDominant, leavesDominant, powerOfTwo } from './dominance.ts';

type Matrix = SparseMatrix<Fraction>;
type Witness = ConvexityWitness<Fraction>;

/** Added to the diagonal when a direction is sought, so that rounding does not make a singular matrix look indefinite. */
const DIRECTION_SHIFT = 1e-12;
/** A direction is rounded to each of these lengths in turn, since the shortest that works is the nicest to read. */
const DIRECTION_BITS = [6, 24, 52];
/** The margin of dominance may be thin, so a scaling keeps nearly all the bits of a double. */
const SCALING_BITS = 50;

/**
 * The shifts τ to try for a matrix of size n, each with the bits of L that keep a row's rounding below τ. A large shift
 * gives a short proof, but works only if the least eigenvalue is larger. The last is near the rounding of LDLᵀ itself.
 */
function choleskyAttempts(n: number): (readonly [shift: number, bits: number])[] {
  const bitsForRow = Math.ceil(Math.log2(n + 1));
  return [
    [1e-4, 16 + bitsForRow],
    [1e-8, 30 + bitsForRow],
    [1e-14 * (n + 10), 56],
  ];
}

export const nonzeros = (v: Vector<Fraction>): Entries<Fraction> =>
  Array.from(v, (value, j) => [j, value] as const).filter(([, value]) => value.n !== 0n);

/** Each method gives evidence that has been checked exactly, or undefined, which proves nothing. */
export class Adviser {
  private readonly Q: Matrix;
  private readonly exponents: number[];
  private readonly values: Float64Array;
  private readonly factors: Multifrontal;

  constructor(Q: Matrix) {
    const rounded = convertMatrix(exact, float, Q);
    this.Q = Q;
    this.exponents = range(Q.columns)
      .map((j) => -Math.round(Math.log2(Math.abs(entryAt(float, rounded, j, j))) / 2))
      .map((e) => (Number.isFinite(e) ? e : 0));
    this.values = Float64Array.from(rounded.values);
    for (let j = 0; j < Q.columns; j++) {
      for (let p = Q.columnStarts[j]; p < Q.columnStarts[j + 1]; p++)
        this.values[p] *= 2 ** (this.exponents[j] + this.exponents[Q.rowIndices[p]]);
    }
    this.factors = new Multifrontal(Q);
  }

  /** Factors the scaled matrix plus shift·I, and gives the first index whose pivot is not positive, or -1. */
  private factor(shift: number): number {
    let failed = -1;
    this.factors.factor(this.values, new Float64Array(this.Q.columns).fill(shift), (index, pivot) => {
      if (failed < 0 && !(pivot > 0 && pivot < Infinity)) failed = index;
      return failed < 0 ? pivot : Infinity;
    });
    return failed;
  }

  /** Sv, with v rounded to this many bits of its largest entry. */
  private unscaled(v: Float64Array, bits: number): Vector<Fraction> {
    const size = largestMagnitude(v);
    return tabulate(exact, v.length, (j) => exact.mul(roundToBits(v[j], bits, size), powerOfTwo(this.exponents[j])));
  }

  /** A d with dᵀQd < 0. */
  direction(): Vector<Fraction> | undefined {
    const failed = this.factor(DIRECTION_SHIFT);
    if (failed < 0) return undefined;
    const d = this.factors.pivotDirection(failed);
    return DIRECTION_BITS.map((bits) => this.unscaled(d, bits)).find(
      (v) => exact.sign(curvatureAlong(exact, this.Q, v)) < 0,
    );
  }

  /** A definite matrix with no positive entry off its diagonal is dominant once scaled by Q⁻¹·1. */
  scaling(): Witness | undefined {
    const { Q } = this;
    const positiveEntries = this.values.filter((value) => value > 0).length;
    if (positiveEntries > Q.columns) return undefined;
    const failed = this.factor(0);
    if (failed >= 0) return undefined;
    const v = new Float64Array(Q.columns).fill(1);
    this.factors.solve(v);
    const s = this.unscaled(v, SCALING_BITS);
    return Array.from(s).every((value) => exact.sign(value) > 0) && isDominant(Q, s)
      ? { kernel: [], squares: [], scale: nonzeros(s) }
      : undefined;
  }

  /** Takes a rounded Cholesky factor of Q - τI out of Q. What is left is τI plus rounding, and so dominant. */
  squares(): Witness | undefined {
    const { Q, exponents } = this;
    for (const [shift, bits] of choleskyAttempts(Q.columns)) {
      const failed = this.factor(-shift);
      if (failed >= 0) continue;
      const columns = this.roundedCholesky(bits);
      if (!leavesDominant(Q, exponents, columns, bits)) continue;
      const weight = powerOfTwo(-2 * bits);
      const squares = columns.map((column) => ({
        weight,
        vector: column.map(([i, value]) => [i, exact.mul(ratio(value), powerOfTwo(-exponents[i]))] as const),
      }));
      return { kernel: [], squares, scale: exponents.map((e, j) => [j, powerOfTwo(e)]) };
    }
    return undefined;
  }

  /** The columns of 2^bits·L·√D from the last factorisation, rounded to whole numbers. */
  private roundedCholesky(bits: number): IntegerEntries[] {
    const columns: IntegerEntries[] = [];
    this.factors.forEachColumn((pivot, indices, values) => {
      const rounded = indices.map((i, k) => [i, BigInt(Math.round(values[k] * Math.sqrt(pivot) * 2 ** bits))] as const);
      columns.push(rounded.filter(([, value]) => value !== 0n));
    });
    return columns;
  }
}
