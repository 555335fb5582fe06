/**
 * Polishes an interior point into one that is exactly on its active bounds, with the other multipliers exactly zero. It
 * guesses that an inequality is active if its multiplier exceeds its slack, and solves
 *
 *     Qx + c - Aᵀy = 0 on the free variables,      Ax = limit on the active rows,
 *
 * by iterative refinement from the interior point, so that where the solution is not unique it finds one nearby. See
 * the solution polishing of Stellato, Banjac, Goulart, Bemporad and Boyd, "OSQP: an operator splitting solver for
 * quadratic programs". A wrong guess is corrected for a few rounds, as in a primal-dual active-set method.
 */
import { float, largestMagnitude } from '@qp/core/internal';
import type { Point } from '../point.ts';
import type { Iterate } from './iterate.ts';
import type { NewtonSystem } from './newton.ts';
import { LEAST_SIZE, MOST_REGULARIZATION, REGULARIZATION_GROWTH, TIGHTEST_SOLVE } from './tolerances.ts';

/** Each guess costs a factorisation, as does an interior-point step, which would make the next guess better. */
const MOST_GUESSES = 3;
/** Each pass of refinement gains many digits, or else none. */
const MOST_REFINEMENTS = 4;

/** A diagonal entry so large that it takes its unknown out of the system, and leaves the pattern as it was analysed. */
const FIXED_DIAGONAL = 1e30;
/**
 * The diagonal entry of any other unknown: of the size of rounding, but with the sign that a quasi-definite matrix
 * needs.
 */
const FREE_DIAGONAL = 1e-15;
/** After a spoiled pivot the regularisation goes straight to at least this, to save factorisations on the way. */
const LEAST_RETRIED_REGULARIZATION = 1e-10;

/** The relative error of one rounding, below which no solve need aim. */
const ONE_ROUNDING = 1e-16;
/** A relative residual or entry below this is a few roundings, and counts as zero. */
const NEGLIGIBLE = 1e-15;
/** Entries of x are compared with the largest or with this, so that an x which is all rounding becomes 0. */
const LEAST_POINT_SIZE = 1e-3;
/** A relative residual that refinement cannot bring below this shows that the guessed equations have no solution. */
const SOLVED = 1e-13;
/** Relative to the largest of their kind, a multiplier or slack may be this negative by rounding alone. */
const MULTIPLIER_ROUNDING = 1e-13;
const SLACK_ROUNDING = 1e-14;

/**
 * 1 for each inequality whose multiplier exceeds its slack. Of a constraint's two, only the larger multiplier counts.
 */
function guessActive({ t, z, inequalities }: Iterate): Uint8Array {
  const active = new Uint8Array(t.length);
  for (let k = 0; k < t.length; k++) {
    const other = inequalities.opposite[k];
    const beatsOpposite = other < 0 || z[k] > z[other] || (z[k] === z[other] && other < k);
    if (z[k] > t[k] && beatsOpposite) active[k] = 1;
  }
  return active;
}

/** The KKT system of a guessed active set. Its unknowns are numbered as the constraints are: i < n for a variable. */
class ActiveSystem {
  private readonly iterate: Iterate;
  private readonly newton: NewtonSystem;
  private readonly active: Uint8Array;
  /** The unknowns: x, then -y. */
  private readonly v: Float64Array;
  /** [Q Aᵀ; A 0]·v: that is Qx - Aᵀy, then Ax. */
  private readonly product: Float64Array;
  private readonly residual: Float64Array;
  private readonly step: Float64Array;
  /** The limit at which each constraint is active, or NaN. */
  private readonly activeLimit: Float64Array;

  constructor(iterate: Iterate, newton: NewtonSystem) {
    const { n, values, multipliers } = iterate;
    this.iterate = iterate;
    this.newton = newton;
    this.active = guessActive(iterate);
    this.v = values.map((value, i) => (i < n ? value : -multipliers[i]));
    this.product = new Float64Array(values.length);
    this.residual = new Float64Array(values.length);
    this.step = new Float64Array(values.length);
    this.activeLimit = new Float64Array(values.length);
  }

  /** An active bound fixes its variable, and an inactive row fixes its multiplier at zero. */
  private isFixed(i: number): boolean {
    const isActive = !Number.isNaN(this.activeLimit[i]);
    return i < this.iterate.n ? isActive : !isActive;
  }

  /** Puts the present guess into the unknowns and the diagonal. */
  applyGuess(): void {
    const { active, activeLimit, v } = this;
    const { n, problem, inequalities } = this.iterate;
    const { constraint, limit, equations } = inequalities;
    const { diagonal } = this.newton.kkt;
    activeLimit.fill(Number.NaN);
    for (const i of equations) activeLimit[i] = problem.rows.lower[i - n];
    for (let k = 0; k < active.length; k++) if (active[k]) activeLimit[constraint[k]] = limit[k];
    for (let i = 0; i < v.length; i++) {
      const isFixed = this.isFixed(i);
      if (isFixed) v[i] = i < n ? activeLimit[i] : 0;
      const size = isFixed ? FIXED_DIAGONAL : FREE_DIAGONAL;
      diagonal[i] = i < n ? size : -size;
    }
  }

  factor(): void {
    let { regularization } = this.newton;
    for (;;) {
      const spoiled = this.newton.kkt.factor(regularization);
      const mayRetry = spoiled > 0 && regularization < MOST_REGULARIZATION;
      if (!mayRetry) return;
      regularization = Math.max(LEAST_RETRIED_REGULARIZATION, REGULARIZATION_GROWTH * regularization);
    }
  }

  /** Refines the unknowns for as long as that halves the relative residual, and gives what is left of it. */
  refine(): number {
    const { v, residual, step } = this;
    let error = this.measure();
    let before = Infinity;
    for (let pass = 0; pass < MOST_REFINEMENTS && error >= NEGLIGIBLE && error < before / 2; pass++) {
      this.newton.kkt.solve(residual, step, Math.max(TIGHTEST_SOLVE, ONE_ROUNDING / error));
      for (let i = 0; i < v.length; i++) if (!this.isFixed(i)) v[i] += step[i];
      before = error;
      error = this.measure();
    }
    return error;
  }

  /** Computes the product and the residual, and gives the larger of the relative dual and primal residuals. */
  private measure(): number {
    const { v, product, residual, activeLimit } = this;
    const { n, problem } = this.iterate;
    float.multiplyTransposed(this.newton.kkt.matrix, v, product);
    for (let i = 0; i < v.length; i++) {
      const rightSide = i < n ? -problem.c[i] : activeLimit[i];
      residual[i] = this.isFixed(i) ? 0 : rightSide - product[i];
    }
    const dualSize = Math.max(LEAST_SIZE, largestMagnitude(problem.c), largestMagnitude(v));
    const primalSize = Math.max(LEAST_SIZE, this.pointSize());
    return Math.max(
      largestMagnitude(residual.subarray(0, n)) / dualSize,
      largestMagnitude(residual.subarray(n)) / primalSize,
    );
  }

  private pointSize(): number {
    return largestMagnitude(this.v.subarray(0, this.iterate.n));
  }

  private multiplierSize(): number {
    const { n, problem } = this.iterate;
    return Math.max(largestMagnitude(this.v.subarray(n)), largestMagnitude(problem.c));
  }

  /** Drops each active inequality whose multiplier is negative, adds each violated one, and gives how many changed. */
  correctGuess(): number {
    const { active, v, product } = this;
    const { n, problem, inequalities } = this.iterate;
    const { constraint, sign, limit } = inequalities;
    const leastMultiplier = -MULTIPLIER_ROUNDING * this.multiplierSize();
    const leastSlack = -SLACK_ROUNDING * this.pointSize();
    let changes = 0;
    for (let k = 0; k < active.length; k++) {
      const i = constraint[k];
      const multiplier = i < n ? product[i] + problem.c[i] : -v[i];
      const value = i < n ? v[i] : product[i];
      const holds = active[k] ? sign[k] * multiplier >= leastMultiplier : sign[k] * (value - limit[k]) >= leastSlack;
      if (holds) continue;
      active[k] ^= 1;
      changes++;
    }
    return changes;
  }

  /** The solution cleared of rounding: x inside its bounds, y with the right signs, and negligible entries zero. */
  point(): Point {
    const { active, v } = this;
    const { n, problem, inequalities } = this.iterate;
    const { constraint, sign } = inequalities;
    const negligibleX = NEGLIGIBLE * Math.max(LEAST_POINT_SIZE, this.pointSize());
    const negligibleY = NEGLIGIBLE * this.multiplierSize();
    const x = v.slice(0, n).map((value, j) => {
      const cleared = Math.abs(value) < negligibleX ? 0 : value;
      return Math.min(problem.upper[j], Math.max(problem.lower[j], cleared));
    });
    const y = v.slice(n).map((value) => (Math.abs(value) < negligibleY ? 0 : -value));
    for (let k = inequalities.firstOfRows; k < active.length; k++) {
      const row = constraint[k] - n;
      if (active[k] && sign[k] * y[row] < 0) y[row] = 0;
    }
    return { x, y };
  }
}

/** The polished point, or undefined if no guess was right. It overwrites the Newton system's factors. */
export function polish(iterate: Iterate, newton: NewtonSystem): Point | undefined {
  const system = new ActiveSystem(iterate, newton);
  let changesBefore = Infinity;
  for (let guess = 0; guess < MOST_GUESSES; guess++) {
    system.applyGuess();
    system.factor();
    const error = system.refine();
    if (!(error < SOLVED)) return undefined;
    const changes = system.correctGuess();
    if (changes === 0) return system.point();
    if (changes > changesBefore) return undefined;
    changesBefore = changes;
  }
  return undefined;
}
