/**
 * An iterate of the interior-point method, and its residuals in the optimality conditions:
 *
 *     Qx + c - Aᵀy - (the bounds' multipliers) = 0      the dual residual
 *     value - limit = 0                                 for each equation
 *     sign·(value - limit) - t = 0                      for each inequality, whose slack is t > 0
 *     t·z = 0                                           complementarity with its multiplier z > 0
 */
import { float, floats, largestMagnitude, type Problem } from '@qp/core/internal';
import type { Point } from '../point.ts';
import { type Inequalities, listInequalities } from './inequalities.ts';
import { LEAST_SIZE } from './tolerances.ts';

/** The slack of a huge limit is as huge, and its residual cannot be brought below these few roundings of the limit. */
const LIMIT_ROUNDING = 4e-16;

/** A change to each part of an iterate. */
export interface Direction {
  /** The solution of the KKT system: the change in x, then minus the change in y. */
  readonly v: Float64Array;
  readonly t: Float64Array;
  readonly z: Float64Array;
}

/** How far to go along a direction: one length for x and t, and one for y and z. */
export interface StepLengths {
  readonly primal: number;
  readonly dual: number;
}

export const FULL_STEP: StepLengths = { primal: 1, dual: 1 };

export class Iterate {
  readonly problem: Problem<number>;
  readonly n: number;
  readonly inequalities: Inequalities;
  /** For each constraint: x, then Ax. */
  readonly values: Float64Array;
  /** For each constraint: the bounds' multipliers, then y. Except for an equation's, each is Σ sign·z. */
  readonly multipliers: Float64Array;
  readonly t: Float64Array;
  readonly z: Float64Array;

  /** For each constraint: the dual residual of a variable, and the primal residual of an equation. */
  readonly residual: Float64Array;
  /** The primal residual of each inequality. */
  readonly slackResidual: Float64Array;
  /** The mean of t·z. */
  mu = 0;
  /** Σ|multiplier × primal residual|: what infeasibility adds to the duality gap. */
  infeasibilityGap = 0;
  /** The residuals relative to their terms, and the duality gap relative to the objective. */
  primalError = Infinity;
  dualError = Infinity;
  gap = Infinity;
  private readonly Aty: Float64Array;

  constructor(problem: Problem<number>) {
    const { columns: n, rows: m } = problem.rows.A;
    this.problem = problem;
    this.n = n;
    this.inequalities = listInequalities(problem);
    const count = this.inequalities.limit.length;
    this.values = new Float64Array(n + m);
    this.multipliers = new Float64Array(n + m);
    this.t = new Float64Array(count);
    this.z = new Float64Array(count);
    this.residual = new Float64Array(n + m);
    this.slackResidual = new Float64Array(count);
    this.Aty = new Float64Array(n);
  }

  get error(): number {
    return Math.max(this.primalError, this.dualError, this.gap);
  }

  zeroDirection(): Direction {
    const count = this.t.length;
    return { v: new Float64Array(this.values.length), t: new Float64Array(count), z: new Float64Array(count) };
  }

  move(direction: Direction, { primal, dual }: StepLengths): void {
    for (let j = 0; j < this.n; j++) this.values[j] += primal * direction.v[j];
    for (const i of this.inequalities.equations) this.multipliers[i] -= dual * direction.v[i];
    float.axpy(primal, direction.t, this.t);
    float.axpy(dual, direction.z, this.z);
    this.measure();
  }

  /** Computes all that follows from x, t, z and the equations' multipliers. */
  measure(): void {
    const { n, values, t, z } = this;
    const x = values.subarray(0, n);
    float.multiply(this.problem.rows.A, x, values.subarray(n));
    this.sumMultipliers();
    this.measurePrimal();
    const objective = this.measureDual(x);
    const complementarity = float.dot(t, z);
    this.mu = complementarity / Math.max(1, t.length);
    this.gap = (complementarity + this.infeasibilityGap) / Math.max(Math.abs(objective), LEAST_SIZE);
  }

  private sumMultipliers(): void {
    const { multipliers, z } = this;
    const { constraint, sign } = this.inequalities;
    for (let k = 0; k < z.length; k++) multipliers[constraint[k]] = 0;
    for (let k = 0; k < z.length; k++) multipliers[constraint[k]] += sign[k] * z[k];
  }

  private measurePrimal(): void {
    const { n, problem, values, multipliers, residual, slackResidual, t, z } = this;
    const { constraint, sign, limit, equations } = this.inequalities;
    let violation = 0;
    let infeasibilityGap = 0;
    for (let k = 0; k < t.length; k++) {
      slackResidual[k] = sign[k] * (values[constraint[k]] - limit[k]) - t[k];
      const excess = Math.abs(slackResidual[k]) - LIMIT_ROUNDING * Math.abs(limit[k]);
      if (excess > violation) violation = excess;
      infeasibilityGap += Math.abs(z[k] * slackResidual[k]);
    }
    for (let e = 0; e < equations.length; e++) {
      const i = equations[e];
      residual[i] = values[i] - problem.rows.lower[i - n];
      if (Math.abs(residual[i]) > violation) violation = Math.abs(residual[i]);
      infeasibilityGap += Math.abs(multipliers[i] * residual[i]);
    }
    this.infeasibilityGap = infeasibilityGap;
    this.primalError = violation / Math.max(LEAST_SIZE, largestMagnitude(values));
  }

  /** Also gives the objective, which shares the product Qx. */
  private measureDual(x: Float64Array): number {
    const { n, multipliers, Aty } = this;
    const { Q, c, rows } = this.problem;
    const dualResidual = this.residual.subarray(0, n);
    // Qx is written where the dual residual goes, and becomes it when the other terms are added.
    const Qx = float.multiplyTransposed(Q, x, dualResidual);
    float.multiplyTransposed(rows.A, multipliers.subarray(n), Aty);
    const objective = float.dot(x, Qx) / 2 + float.dot(c, x);
    const size = Math.max(largestMagnitude(Qx), largestMagnitude(c), largestMagnitude(Aty), LEAST_SIZE);
    for (let j = 0; j < n; j++) dualResidual[j] += c[j] - Aty[j] - multipliers[j];
    this.dualError = largestMagnitude(dualResidual) / size;
    return objective;
  }

  /** x, moved inside its bounds, and y. */
  point(): Point {
    const { n, problem } = this;
    return {
      x: floats(problem.lower).map((lower, j) => Math.min(problem.upper[j], Math.max(lower, this.values[j]))),
      y: this.multipliers.slice(n),
    };
  }
}
