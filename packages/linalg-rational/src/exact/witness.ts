import {
  type ConvexityWitness,
  checkpoint,
  convertMatrix,
  curvatureAlong,
  type Entries,
  entryAt,
  exact,
  type Fraction,
  float,
  forEachInColumn,
  largestMagnitude,
  magnitude,
  numerator,
  range,
  ratio,
  roundToBits,
  type SparseMatrix,
  submatrix,
  tabulate,
  toIntegers,
  type Vector,
} from '@qp/core/internal';
import { denseLdl, negativeDirection } from '../dense/ldl.ts';
import { components } from '../sparse/graph.ts';
import { kernelOf, unlisted } from '../sparse/lu.ts';
import { Multifrontal } from '../sparse/multifrontal.ts';

type Matrix = SparseMatrix<Fraction>;
type Witness = ConvexityWitness<Fraction>;
export type Verdict = { readonly witness: Witness } | { readonly direction: Vector<Fraction> };

/** Up to this size exact elimination is quicker than asking floats first. */
const ELIMINATE_UP_TO = 8;
const NOTHING: Witness = { kernel: [], squares: [], scale: [] };

export const nonzeros = (v: Vector<Fraction>): Entries<Fraction> =>
  Array.from(v, (value, j) => [j, value] as const).filter(([, value]) => value.n !== 0n);

/** Whether diag(s)·Q·diag(s) is diagonally dominant. */
function isDominant(Q: Matrix, s?: Vector<Fraction>): boolean {
  const entries = toIntegers(Q.values).numerators;
  const weights = s && toIntegers(s).numerators;
  for (let j = 0; j < Q.columns; j++) {
    let margin = 0n;
    for (let p = Q.columnStarts[j]; p < Q.columnStarts[j + 1]; p++) {
      const term = weights ? entries[p] * weights[Q.rowIndices[p]] : entries[p];
      margin += Q.rowIndices[p] === j ? term : -magnitude(term);
    }
    if (margin < 0n) return false;
  }
  return true;
}

/** Lets a float factorisation of Q, scaled by powers of two to a diagonal near 1, propose what is then checked. */
class Adviser {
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

  private unscaled(v: Float64Array, bits: number): Vector<Fraction> {
    const size = largestMagnitude(v);
    return tabulate(exact, v.length, (j) => exact.mul(roundToBits(v[j], bits, size), powerOfTwo(this.exponents[j])));
  }

  direction(): Vector<Fraction> | undefined {
    const failed = this.factor(1e-12);
    if (failed < 0) return undefined;
    const d = this.factors.pivotDirection(failed);
    return [6, 24, 52]
      .map((bits) => this.unscaled(d, bits))
      .find((v) => exact.sign(curvatureAlong(exact, this.Q, v)) < 0);
  }

  /** A definite matrix with no positive entry off its diagonal is dominant once scaled by Q⁻¹·1. */
  scaling(): Witness | undefined {
    const { Q } = this;
    if (this.values.filter((value) => value > 0).length > Q.columns || this.factor(0) >= 0) return undefined;
    const v = new Float64Array(Q.columns).fill(1);
    this.factors.solve(v);
    const s = this.unscaled(v, 50);
    return Array.from(s).every((value) => exact.sign(value) > 0) && isDominant(Q, s)
      ? { ...NOTHING, scale: nonzeros(s) }
      : undefined;
  }

  /** Takes a rounded Cholesky factor of Q - τI out of Q. What is left is τI plus rounding, and so dominant. */
  squares(): Witness | undefined {
    const n = this.Q.columns;
    for (const [shift, bits] of [
      [1e-4, 16 + Math.ceil(Math.log2(n + 1))],
      [1e-8, 30 + Math.ceil(Math.log2(n + 1))],
      [1e-14 * (n + 10), 56],
    ]) {
      if (this.factor(-shift) >= 0) continue;
      const columns: (readonly [number, bigint])[][] = [];
      this.factors.forEachColumn((pivot, indices, values) => {
        const rounded = indices.map(
          (i, k) => [i, BigInt(Math.round(values[k] * Math.sqrt(pivot) * 2 ** bits))] as const,
        );
        columns.push(rounded.filter(([, value]) => value !== 0n));
      });
      if (!this.leavesDominant(columns, bits)) continue;
      const weight = powerOfTwo(-2 * bits);
      const squares = columns.map((column) => ({
        weight,
        vector: column.map(([i, value]) => [i, exact.mul(ratio(value), powerOfTwo(-this.exponents[i]))] as const),
      }));
      return { kernel: [], squares, scale: this.exponents.map((e, j) => [j, powerOfTwo(e)]) };
    }
    return undefined;
  }

  private leavesDominant(columns: readonly (readonly (readonly [number, bigint])[])[], bits: number): boolean {
    const { Q, exponents } = this;
    const uses: (readonly [number, bigint])[][] = exponents.map(() => []);
    columns.forEach((column, k) => {
      for (const [i, value] of column) uses[i].push([k, value]);
    });
    const row = new Array<bigint>(Q.columns).fill(0n);
    return uses.every((used, j) => {
      checkpoint();
      const touched: number[] = [];
      // Entries of Q are cut to whole units of 4⁻ᵇⁱᵗˢ, and each is charged one unit for it.
      let margin = 0n;
      forEachInColumn(Q, j, (i, value) => {
        const power = powerOfTwo(2 * bits + exponents[i] + exponents[j]);
        row[i] = (numerator(value) * power.n) / (value.d * power.d);
        touched.push(i);
        margin--;
      });
      for (const [k, factor] of used) {
        for (const [i, value] of columns[k]) {
          if (row[i] === 0n) touched.push(i);
          row[i] -= factor * value;
        }
      }
      for (const i of touched) {
        margin += i === j ? row[i] : -magnitude(row[i]);
        row[i] = 0n;
      }
      return margin >= 0n;
    });
  }
}

const powerOfTwo = (e: number): Fraction => (e >= 0 ? ratio(1n << BigInt(e)) : ratio(1n, 1n << BigInt(-e)));

function byElimination(Q: Matrix): Verdict {
  const ldl = denseLdl(exact, Q, true);
  const direction = negativeDirection(exact, ldl);
  if (direction) return { direction };
  return {
    witness: {
      ...NOTHING,
      squares: ldl.blocks.map(({ block, columns }) => ({ weight: block[0][0], vector: nonzeros(columns[0]) })),
    },
  };
}

function relabel({ kernel, squares, scale }: Witness, labels: ArrayLike<number>): Witness {
  const move = (entries: Entries<Fraction>): Entries<Fraction> => entries.map(([j, value]) => [labels[j], value]);
  return {
    kernel: kernel.map(({ variable, vector }) => ({ variable: labels[variable], vector: move(vector) })),
    squares: squares.map(({ weight, vector }) => ({ weight, vector: move(vector) })),
    scale: move(scale),
  };
}

function proveBlock(Q: Matrix): Verdict {
  if (isDominant(Q)) return { witness: NOTHING };
  if (Q.columns <= ELIMINATE_UP_TO) return byElimination(Q);
  const adviser = new Adviser(Q);
  const direction = adviser.direction();
  if (direction) return { direction };
  const definite = adviser.scaling() ?? adviser.squares();
  if (definite) return { witness: definite };
  // Singular, or nearly so: floats can vouch for no more than what is left once the exact null space is gone.
  const { free, vectors } = kernelOf(exact, Q);
  const kept = unlisted(Q.columns, free);
  const rest = free.length > 0 ? new Adviser(submatrix(exact, Q, kept, kept)).squares() : undefined;
  if (!rest) return byElimination(Q);
  return {
    witness: {
      ...relabel(rest, kept),
      kernel: free.map((variable, k) => ({ variable, vector: nonzeros(vectors[k]) })),
    },
  };
}

/** Decides exactly whether Q is positive semidefinite, with evidence either way. */
export function proveSemidefinite(Q: Matrix): Verdict {
  if (isDominant(Q)) return { witness: NOTHING };
  const blocks = components(Q);
  const place = new Int32Array(Q.columns).fill(-1);
  const parts: Witness[] = [];
  for (let k = 0; k < blocks.count; k++) {
    const members = blocks.members(k);
    const verdict = proveBlock(submatrix(exact, Q, members, members, place));
    if ('witness' in verdict) parts.push(relabel(verdict.witness, members));
    else {
      const direction = exact.vector(Q.columns);
      for (let i = 0; i < members.length; i++) direction[members[i]] = verdict.direction[i];
      return { direction };
    }
  }
  return {
    witness: {
      kernel: parts.flatMap((p) => p.kernel),
      squares: parts.flatMap((p) => p.squares),
      scale: parts.flatMap((p) => p.scale),
    },
  };
}

export const encodeEntries = (entries: Entries<Fraction>): Entries =>
  entries.map(([j, value]) => [j, exact.format(value)]);

export function encodeWitness({ kernel, squares, scale }: Witness): ConvexityWitness {
  return {
    kernel: kernel.map(({ variable, vector }) => ({ variable, vector: encodeEntries(vector) })),
    squares: squares.map(({ weight, vector }) => ({ weight: exact.format(weight), vector: encodeEntries(vector) })),
    scale: encodeEntries(scale),
  };
}
