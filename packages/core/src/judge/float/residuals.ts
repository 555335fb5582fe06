/** The first-order conditions at a float point x with row multipliers y, measured on the original data. */
import type { Vector } from '../../arithmetic/arithmetic.ts';
import { largestMagnitude } from '../../arithmetic/float.ts';
import { quote } from '../../errors.ts';
import { type Problem, variableName } from '../../problem/problem.ts';
import type { Run } from '../../solving/run.ts';
import type { Stationarity } from '../checks.ts';
import { ColumnSum, limitFor, rowSums, type Sums, zeros } from './sums.ts';
import { EPSILON, LOOSEST_RESIDUAL, roundingOfSum, SOLVER_ROUNDING } from './tolerances.ts';

/** Roundings mostly cancel, so an estimate takes this share of a sum's size for rounding, however long the sum is. */
const TYPICAL_ROUNDING = 4 * EPSILON;

export interface Residuals extends Stationarity<number> {
  readonly x: Vector<number>;
  readonly y: Vector<number>;
  readonly Ax: Sums;
  /** r = Qx + c - Aᵀy, as computed. */
  readonly reducedCosts: Vector<number>;
  /** The most that each differs from its value on the data as written. */
  readonly errors: Vector<number>;
  /** Σ|y × slack| over the rows, and what rounding may have hidden of it. */
  readonly complementarity: number;
}

/** One entry of Qx + c - Aᵀy at a time, with the size and the number of its terms. */
export class ReducedCost {
  value = Number.NaN;
  size = Number.NaN;
  count = 0;
  private readonly problem: Problem<number>;
  private readonly x: Vector<number>;
  private readonly y: Vector<number>;
  private readonly Qx = new ColumnSum();
  private readonly Aty = new ColumnSum();
  private readonly noiseInX: number;
  private readonly noiseInY: number;

  constructor(problem: Problem<number>, x: Vector<number>, y: Vector<number>) {
    this.problem = problem;
    this.x = x;
    this.y = y;
    this.noiseInX = SOLVER_ROUNDING * largestMagnitude(x);
    this.noiseInY = SOLVER_ROUNDING * largestMagnitude(y);
  }

  compute(j: number): void {
    const { problem, Qx, Aty } = this;
    Qx.compute(problem.Q, j, this.x);
    Aty.compute(problem.rows.A, j, this.y);
    this.value = Qx.value + problem.c[j] - Aty.value;
    this.size = Qx.size + Math.abs(problem.c[j]) + Aty.size;
    this.count = Qx.count + Aty.count;
  }

  /** Where the terms are themselves noise, the value may be as large as the noise that the largest x and y would cause. */
  get strayNoise(): number {
    return Math.min(LOOSEST_RESIDUAL, this.noiseInX * this.Qx.largest + this.noiseInY * this.Aty.largest);
  }
}

/** Gives Σ|y × slack| as computed, and a bound on its rounding error. */
function rowComplementarity({ rows }: Problem<number>, y: Vector<number>, Ax: Sums): [sum: number, error: number] {
  let sum = 0;
  let error = 0;
  for (let i = 0; i < y.length; i++) {
    if (y[i] === 0) continue;
    sum += Math.abs(y[i] * (Ax.values[i] - limitFor(y[i], rows.lower[i], rows.upper[i])));
    error += Math.abs(y[i]) * roundingOfSum(Ax.counts[i]) * Ax.sizes[i];
  }
  return [sum, error];
}

/**
 * The `gap` here is a first-order estimate: a small reduced cost is charged only over its variable's present magnitude.
 * It guides solvers and judges local optima. A global optimum must also pass `chargeOptimum`.
 */
export function residualsAt(problem: Problem<number>, x: Vector<number>, y: Vector<number>): Residuals {
  const { rows, lower, upper } = problem;
  const n = x.length;
  const Ax = rowSums(rows.A, x);
  const gradient = new ReducedCost(problem, x, y);
  const z = zeros(n);
  const reducedCosts = zeros(n);
  const errors = zeros(n);
  const [rowGap, rowError] = rowComplementarity(problem, y, Ax);
  let gap = rowGap;
  let fault: string | undefined;
  for (let j = 0; j < n; j++) {
    gradient.compute(j);
    const { value: r, size } = gradient;
    reducedCosts[j] = r;
    errors[j] = roundingOfSum(gradient.count) * size;
    if (r === 0) continue;
    const distance = Math.abs(x[j] - limitFor(r, lower[j], upper[j]));
    if (distance > 0 && Math.abs(r) <= LOOSEST_RESIDUAL * size + gradient.strayNoise) {
      gap += Math.max(0, Math.abs(r) - TYPICAL_ROUNDING * size) * Math.min(distance, Math.abs(x[j]));
    } else if (distance < Infinity) {
      z[j] = r;
      gap += Math.abs(r) * distance;
    } else fault ??= `the gradient for ${quote(variableName(problem, j))} is off by ${Math.abs(r).toPrecision(2)}`;
  }
  if (!(gap < Infinity)) fault ??= 'a multiplier has the wrong sign';
  return { x, y, Ax, z, gap, fault, reducedCosts, errors, complementarity: rowGap + rowError };
}

/** The residuals on a run's own problem. The last are kept, as the judge asks next about what a solver has just measured. */
export function residualsInRun(run: Run<number>, x: Vector<number>, y: Vector<number>): Residuals {
  if (run.lastResiduals?.x !== x || run.lastResiduals.y !== y) run.lastResiduals = residualsAt(run.problem, x, y);
  return run.lastResiduals;
}
