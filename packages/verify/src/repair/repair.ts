/**
 * Moves a point that nearly lies in a polyhedron into it. Feasible points, multipliers, rays and Farkas vectors are all
 * repaired this way. The method is iterative refinement (Gleixner, Steffy and Wolter, "Iterative refinement for linear
 * programming"): the residuals are computed exactly, floats find a correction and its basis, and at last that basis is
 * solved exactly.
 *
 * Nothing here is trusted. It only proposes points, and the caller checks each.
 */
import {
  exact as ar,
  convertMatrix,
  type Fraction,
  float,
  forEachEntry,
  roundToBits,
  type SparseMatrix,
  Triplets,
} from '@qp/core/internal';
import { isZero, offset } from '../numbers.ts';
import { isCrossed, type Limits, violations } from '../system.ts';
import type { Budget } from './budget.ts';
import { type Crash, crash } from './crash.ts';
import { type Basis, PhaseOne } from './phase-one.ts';
import type { Polyhedron } from './polyhedron.ts';
import { columnBits, exactSolveWork, structureOfFactor } from './work.ts';

/** With no more rows than this, exact pivots are cheap, and floats could only go astray on ill-conditioned data. */
const EXACT_ALONE_UP_TO = 24;
/** Each round in floats gains about nine digits. */
const FLOAT_ROUNDS = 2;
/** A round in floats ignores violations below this share of the largest. */
const FLOAT_TOLERANCE = 1e-9;
/** A correction this many times the largest violation is nothing but magnified rounding. */
const LARGEST_CORRECTION = 1e15;
const SCALING_PASSES = 3;
const DOUBLE_BITS = 52;
/** A pivot solves with the basis, with its transpose, and in exact arithmetic once more for the new values. */
const SOLVES_PER_PIVOT = 3;
/** The work of a pivot in floats for each form, beyond its solves. */
const PIVOT_OVERHEAD = 60;
/** A phase one that takes more pivots than this for each form is cycling. */
const PIVOTS_PER_FORM = 5;

/** A power of two for each form. Measured in these units, the entries of the matrix are near 1 in geometric mean. */
function unitsOfForms(matrix: SparseMatrix<number>): number[] {
  const n = matrix.columns;
  const exponents = new Array<number>(n + matrix.rows).fill(0);
  const centre = (areRows: boolean): void => {
    const totals = exponents.map(() => 0);
    const counts = exponents.map(() => 0);
    forEachEntry(matrix, (i, j, value) => {
      const form = areRows ? n + i : j;
      totals[form] += Math.log2(Math.abs(value)) + exponents[j] - exponents[n + i];
      counts[form]++;
    });
    for (const [form, count] of counts.entries())
      if (count > 0) exponents[form] += Math.round(totals[form] / count) * (areRows ? 1 : -1);
  };
  for (let pass = 0; pass < SCALING_PASSES; pass++) {
    centre(true);
    centre(false);
  }
  return exponents.map((exponent) => 2 ** exponent);
}

function inUnits(matrix: SparseMatrix<number>, units: readonly number[]): SparseMatrix<number> {
  const values: number[] = [];
  forEachEntry(matrix, (i, j, value) => values.push((value * units[j]) / units[matrix.columns + i]));
  return { ...matrix, values: Float64Array.from(values) };
}

/** The work of factoring a basis, judged by the Cholesky factor of a matrix with the pattern of [0, Mᵀ; M, 0]. */
function factoringWork(matrix: SparseMatrix<number>): number {
  const pattern = new Triplets(float);
  forEachEntry(matrix, (i, j) => pattern.addProduct(matrix.columns + i, j, 1));
  const size = matrix.columns + matrix.rows;
  return structureOfFactor(pattern.build(size, size))?.flops ?? Infinity;
}

class Repair {
  point: Fraction[];
  private readonly polyhedron: Polyhedron;
  private readonly budget: Budget;
  private readonly basis: Basis;
  /** About how many entries one solve with the basis goes through. */
  private entries: number;

  constructor(polyhedron: Polyhedron, start: Fraction[], budget: Budget) {
    const { matrix } = polyhedron;
    this.polyhedron = polyhedron;
    this.point = start;
    this.budget = budget;
    this.basis = { basic: Array.from({ length: matrix.rows }, (_, i) => matrix.columns + i), pinned: new Map() };
    this.entries = matrix.values.length + matrix.rows;
  }

  /** The limits on a correction to the point, or undefined if it needs none. */
  private limitsOfCorrection(): Limits | undefined {
    const { polyhedron, point } = this;
    const values = [...point, ...ar.multiply(polyhedron.matrix, point)];
    if (violations(polyhedron, values).every(isZero)) return undefined;
    return {
      lower: values.map((value, k) => offset(polyhedron.lower[k], value)),
      upper: values.map((value, k) => offset(polyhedron.upper[k], value)),
    };
  }

  private startFrom({ pivots, entries }: Crash): void {
    for (const [row, column] of pivots) this.basis.basic[row] = column;
    this.entries += entries;
  }

  /** Yields the point after each round of correction in floats. */
  *refineInFloats(): Generator<Fraction[]> {
    const rounded = convertMatrix(ar, float, this.polyhedron.matrix);
    if (!this.budget.allows(factoringWork(rounded))) return;
    const units = unitsOfForms(rounded);
    const matrix = inUnits(rounded, units);
    for (let round = 0; round < FLOAT_ROUNDS; round++) {
      const limits = this.limitsOfCorrection();
      if (!limits) return;
      const [lower, upper] = [limits.lower, limits.upper].map((side) =>
        Float64Array.from(side, (limit, k) => ar.toNumber(limit) / units[k]),
      );
      // The correction is magnified so that the largest violation is 1.
      const worst = lower.reduce((most, limit, k) => Math.max(most, limit, -upper[k]), 0);
      if (!(worst > 0 && worst < Infinity)) return;
      const correction = {
        arithmetic: float,
        matrix,
        lower: lower.map((limit) => limit / worst),
        upper: upper.map((limit) => limit / worst),
        tolerance: FLOAT_TOLERANCE,
      };
      if (round === 0) this.startFrom(crash(correction));
      let pivotsLeft = PIVOTS_PER_FORM * units.length;
      const pivotWork = SOLVES_PER_PIVOT * this.entries + PIVOT_OVERHEAD * units.length;
      const d = new PhaseOne(correction, this.basis).run(() => pivotsLeft-- > 0 && this.budget.allows(pivotWork));
      if (!Array.from(d).every((step) => Math.abs(step) < LARGEST_CORRECTION)) return;
      this.point = this.point.map((value, j) => ar.add(value, roundToBits(d[j] * worst * units[j], DOUBLE_BITS)));
      yield this.point;
    }
  }

  /** Corrects the point exactly. False if the polyhedron is empty, or the budget runs out. */
  finishExactly(): boolean {
    const limits = this.limitsOfCorrection();
    if (!limits) return true;
    const { matrix } = this.polyhedron;
    const bits = columnBits(matrix);
    const maySolve = (times: number): boolean => {
      const determinantBits = this.basis.basic.reduce((total, form) => total + (bits[form] ?? 0), 0);
      return this.budget.allows(times * exactSolveWork(limits.lower.length, this.entries, determinantBits));
    };
    if (!maySolve(1)) return false;
    const simplex = new PhaseOne({ arithmetic: ar, matrix, ...limits, tolerance: ar.zero }, this.basis);
    const d = simplex.run(() => maySolve(SOLVES_PER_PIVOT));
    if (!simplex.isFeasible) return false;
    this.point = this.point.map((value, j) => ar.add(value, d[j]));
    return true;
  }
}

/**
 * Yields points that come ever closer to the polyhedron, the cheap ones first, so that the caller can stop at one that
 * is good enough. The last lies in it exactly, unless it is empty or the budget runs out.
 */
export function* repairs(polyhedron: Polyhedron, start: Fraction[], budget: Budget): Generator<Fraction[]> {
  if (isCrossed(polyhedron)) return;
  const repair = new Repair(polyhedron, start, budget);
  if (polyhedron.matrix.rows > EXACT_ALONE_UP_TO) yield* repair.refineInFloats();
  if (repair.finishExactly()) yield repair.point;
}
