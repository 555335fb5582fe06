import { float, floats, indicesWhere, largestMagnitude, type Problem } from '@qp/core/internal';
import type { Point } from '../presolve.ts';
import { KktSystem } from './kkt.ts';

const TO_BOUNDARY = 0.995;
/** A limit this many times the typical one stands for none, and does not pull the starting point towards itself. */
const FAR = 1e8;
const LEAST_PROXIMAL = 1e-17;
const CORRECTORS = 2;

/** A step for each part of the iterate. `v` is the step in x, then minus the step in the rows' multipliers. */
interface Step {
  readonly v: Float64Array;
  readonly t: Float64Array;
  readonly z: Float64Array;
}

/**
 * A primal-dual interior-point method with proximal terms (Schwan, Jiang, Kuhn and Jones, PIQP) and Mehrotra's
 * corrector. Each finite limit of an inequality is a *side*, sign·(form - limit) = t ≥ 0 with multiplier z ≥ 0, where
 * a form is a variable or a row. The proximal terms are centred on the current iterate, so they change no residual.
 */
export class InteriorPoint {
  readonly problem: Problem<number>;
  readonly kkt: KktSystem;
  readonly n: number;
  /** The forms' values: x, then Ax. */
  readonly values: Float64Array;
  /** The forms' multipliers. */
  readonly multipliers: Float64Array;
  readonly form: Int32Array;
  readonly sign: Int8Array;
  readonly limit: Float64Array;
  /** The other side of the same form, or -1. */
  readonly otherSide: Int32Array;
  readonly t: Float64Array;
  readonly z: Float64Array;
  /** Residuals relative to their terms, and the duality gap relative to the objective. */
  primalError = Infinity;
  dualError = Infinity;
  gap = Infinity;
  private mu = 0;
  /** Σ|multiplier × residual|: what infeasibility adds to the gap. */
  private weighed = 0;
  /** The sides of variables come before those of rows. */
  private readonly firstRowSide: number;
  private readonly equations: number[] = [];
  /** The dual residual for variables, and the primal one for equations. */
  private readonly residual: Float64Array;
  private readonly sideResidual: Float64Array;
  private readonly weight: Float64Array;
  private readonly target: Float64Array;
  private readonly right: Float64Array;
  private readonly change: Float64Array;
  private readonly step: Step;
  private readonly trial: Step;
  private proximal = 1e-6;
  /** The least regularisation that is factored. It rises whenever rounding spoils a pivot. */
  floor: number;

  constructor(problem: Problem<number>, floor: number) {
    const { rows } = problem;
    const [n, m] = [rows.A.columns, rows.A.rows];
    [this.problem, this.n, this.floor] = [problem, n, floor];
    const [form, sign, limit] = [
      new Int32Array(2 * (n + m)),
      new Int8Array(2 * (n + m)),
      new Float64Array(2 * (n + m)),
    ];
    const otherSide = new Int32Array(2 * (n + m)).fill(-1);
    let count = 0;
    const addSide = (k: number, direction: number, value: number): void => {
      if (!Number.isFinite(value)) return;
      if (count > 0 && form[count - 1] === k) {
        otherSide[count] = count - 1;
        otherSide[count - 1] = count;
      }
      form[count] = k;
      sign[count] = direction;
      limit[count++] = value;
    };
    for (let j = 0; j < n; j++) {
      addSide(j, 1, problem.lower[j]);
      addSide(j, -1, problem.upper[j]);
    }
    this.firstRowSide = count;
    for (let i = 0; i < m; i++) {
      if (rows.lower[i] === rows.upper[i]) this.equations.push(n + i);
      else {
        addSide(n + i, 1, rows.lower[i]);
        addSide(n + i, -1, rows.upper[i]);
      }
    }
    this.form = form.slice(0, count);
    this.sign = sign.slice(0, count);
    this.limit = limit.slice(0, count);
    this.otherSide = otherSide.slice(0, count);
    [this.t, this.z, this.sideResidual, this.weight, this.target] = [0, 0, 0, 0, 0].map(() => new Float64Array(count));
    [this.values, this.multipliers, this.residual, this.right, this.change] = [0, 0, 0, 0, 0].map(
      () => new Float64Array(n + m),
    );
    [this.step, this.trial] = [0, 0].map(() => ({ v: new Float64Array(n + m), t: this.t.slice(), z: this.z.slice() }));
    this.kkt = new KktSystem(problem.Q, rows.A);
    this.begin();
  }

  /** Starts from a least-squares compromise between the objective and the limits, moved well into the interior. */
  private begin(): void {
    const { t, z, limit, values, form, sign, step } = this;
    const typical = Math.max(1, limit.map(Math.abs).sort()[limit.length >> 2] ?? 1);
    const isFar = (k: number): boolean => -sign[k] * limit[k] > FAR * typical;
    for (let k = 0; k < t.length; k++) {
      t[k] = isFar(k) ? Math.abs(limit[k]) : 1;
      z[k] = 1 / t[k];
    }
    this.measure();
    this.factor();
    this.target.fill(-1);
    this.solveFor(step);
    this.advance(step, 1, 1);
    this.measure();
    const near = indicesWhere(t.length, (k) => !isFar(k));
    const [dt, dz] = [t, z].map((v) => -1.5 * near.reduce((least, k) => Math.min(least, v[k]), 0));
    let [product, tSum, zSum] = [0, 0, 0];
    for (const k of near) {
      product += (t[k] + dt) * (z[k] + dz);
      tSum += t[k] + dt;
      zSum += z[k] + dz;
    }
    // Mehrotra's shifts, enlarged: starting above the solution costs an iteration, and starting below it costs dozens.
    const tShift = 10 * Math.max(1e-2, dt + (product / (2 * zSum) || 0));
    const zShift = 100 * Math.max(1e-2, dz + (product / (2 * tSum) || 0));
    for (let k = 0; k < t.length; k++) {
      t[k] = (isFar(k) ? Math.abs(values[form[k]] - limit[k]) : t[k]) + tShift;
      z[k] = isFar(k) ? (tShift * zShift) / t[k] : z[k] + zShift;
    }
    this.measure();
  }

  private measure(): void {
    const { n, problem, values, multipliers, residual, sideResidual, form, sign, limit, t, z, change, equations } =
      this;
    const { Q, c, rows } = problem;
    const [x, y] = [values.subarray(0, n), multipliers.subarray(n)];
    float.multiply(rows.A, x, values.subarray(n));
    for (let k = 0; k < form.length; k++) multipliers[form[k]] = 0;
    let violation = 0;
    let product = 0;
    let weighed = 0;
    for (let k = 0; k < form.length; k++) {
      multipliers[form[k]] += sign[k] * z[k];
      sideResidual[k] = sign[k] * (values[form[k]] - limit[k]) - t[k];
      const excess = Math.abs(sideResidual[k]) - 4e-16 * Math.abs(limit[k]);
      if (excess > violation) violation = excess;
      product += t[k] * z[k];
      weighed += Math.abs(z[k] * sideResidual[k]);
    }
    for (let e = 0; e < equations.length; e++) {
      const k = equations[e];
      residual[k] = values[k] - rows.lower[k - n];
      if (Math.abs(residual[k]) > violation) violation = Math.abs(residual[k]);
      weighed += Math.abs(multipliers[k] * residual[k]);
    }
    const Qx = float.multiplyTransposed(Q, x, residual.subarray(0, n));
    const Aty = float.multiplyTransposed(rows.A, y, change.subarray(0, n));
    const objective = float.dot(x, Qx) / 2 + float.dot(c, x);
    const size = Math.max(largestMagnitude(Qx), largestMagnitude(c), largestMagnitude(Aty), 1e-6);
    for (let j = 0; j < n; j++) residual[j] += c[j] - Aty[j] - multipliers[j];
    this.weighed = weighed;
    this.mu = product / Math.max(1, form.length);
    this.primalError = violation / Math.max(1e-6, largestMagnitude(values));
    this.dualError = largestMagnitude(Qx) / size;
    this.gap = (product + weighed) / Math.max(Math.abs(objective), 1e-6);
  }

  private factor(): void {
    const { n, kkt, form, t, z, weight, proximal } = this;
    const { diagonal } = kkt;
    diagonal.fill(proximal, 0, n).fill(0, n);
    for (let k = 0; k < form.length; k++) {
      weight[k] = 1 / (t[k] / z[k] + proximal);
      diagonal[form[k]] += weight[k];
    }
    for (let k = n; k < diagonal.length; k++) diagonal[k] = diagonal[k] > 0 ? -1 / diagonal[k] : -proximal;
    for (
      let extra = Math.max(0, this.floor - proximal);
      kkt.factor(extra, extra) > 0 && this.floor < 1e-7;
      extra = Math.max(0, this.floor - proximal)
    ) {
      this.floor = 100 * Math.max(this.floor, proximal);
    }
  }

  /** The Newton step that clears the residuals and changes each t·z by `target`, to `slack` times the usual residual. */
  private solveFor(step: Step, slack = 1): void {
    const { n, kkt, form, sign, t, z, weight, target, right, residual, sideResidual, change, equations, firstRowSide } =
      this;
    const { v, t: dt, z: dz } = step;
    const { diagonal } = kkt;
    for (let j = 0; j < n; j++) right[j] = -residual[j];
    right.fill(0, n);
    for (let k = 0; k < form.length; k++) {
      dz[k] = weight[k] * (target[k] / z[k] - sideResidual[k]);
      right[form[k]] += sign[k] * dz[k];
    }
    for (let k = n; k < right.length; k++) right[k] *= -diagonal[k];
    for (let e = 0; e < equations.length; e++) right[equations[e]] = -residual[equations[e]];
    kkt.solve(right, v, slack * Math.min(1e-6, Math.max(1e-10, this.gap)));
    for (let k = 0; k < firstRowSide; k++) dz[k] -= weight[k] * sign[k] * v[form[k]];
    if (firstRowSide < form.length) float.multiply(this.problem.rows.A, v, change.subarray(n));
    for (let k = firstRowSide; k < form.length; k++) dz[k] -= weight[k] * sign[k] * change[form[k]];
    for (let k = firstRowSide; k < form.length; k++) {
      // A large weight magnifies the rounding in Ax, so a row's heavier side takes its step from the row's own.
      if (weight[k] <= 1) continue;
      const other = this.otherSide[k];
      if (other < 0) dz[k] = -sign[k] * v[form[k]];
      else if (weight[other] < weight[k]) dz[k] = dz[other] - sign[k] * v[form[k]];
    }
    for (let k = 0; k < form.length; k++) dt[k] = (target[k] - t[k] * dz[k]) / z[k];
  }

  private advance(step: Step, primal: number, dual: number): void {
    for (let j = 0; j < this.n; j++) this.values[j] += primal * step.v[j];
    for (const k of this.equations) this.multipliers[k] -= dual * step.v[k];
    float.axpy(primal, step.t, this.t);
    float.axpy(dual, step.z, this.z);
  }

  private lengths(step: Step): [number, number] {
    return [longest(this.t, step.t), longest(this.z, step.z)];
  }

  /** A hasty step has no correctors, refines its solves less, and goes nearer to the boundary at the end. */
  iterate(isHasty: boolean): void {
    const { t, z, target, mu } = this;
    let { step, trial } = this;
    this.factor();
    for (let k = 0; k < t.length; k++) target[k] = -t[k] * z[k];
    this.solveFor(step, isHasty && t.length > 0 ? Infinity : 1);
    let [primal, dual] = [1, 1];
    if (t.length > 0) {
      [primal, dual] = this.lengths(step).map((length) => Math.min(1, length));
      let predicted = 0;
      for (let k = 0; k < t.length; k++) predicted += (t[k] + primal * step.t[k]) * (z[k] + dual * step.z[k]);
      // Mehrotra's centre, but never far ahead of the residuals: an iterate that reaches the boundary infeasible is stuck.
      const wished = mu * Math.max(1e-6, (predicted / t.length / mu) ** 3);
      const centre = Math.min(mu, Math.max(wished, (0.01 * this.weighed) / t.length));
      const damping = Math.min(primal, dual) < 0.1 ? Math.min(primal, dual) : 1;
      for (let k = 0; k < t.length; k++) target[k] += centre - damping * step.t[k] * step.z[k];
      this.solveFor(step, isHasty ? 100 : 1);
      [primal, dual] = this.lengths(step);
      // Gondzio's correctors pull outlying products towards the centre, for as long as that lengthens the step.
      for (let round = 0; !isHasty && round < CORRECTORS && Math.min(primal, dual) < 0.8; round++) {
        const [p, d] = [primal, dual].map((length) => Math.min(1, 1.5 * length + 0.2));
        for (let k = 0; k < t.length; k++) {
          const product = (t[k] + p * step.t[k]) * (z[k] + d * step.z[k]);
          target[k] += Math.max(-10 * centre, Math.min(10 * centre, Math.max(0.1 * centre, product)) - product);
        }
        this.solveFor(trial);
        const longer = this.lengths(trial);
        if (Math.min(1, ...longer) < 1.02 * Math.min(primal, dual)) break;
        [step, trial, primal, dual] = [trial, step, ...longer];
      }
      const error = Math.max(this.gap, this.primalError, this.dualError, 1e-4);
      const share = isHasty ? Math.max(TO_BOUNDARY, 1 - error) : TO_BOUNDARY;
      [primal, dual] = [primal, dual].map((length) => Math.min(1, share * length));
    }
    this.advance(step, primal, dual);
    this.measure();
    this.proximal = Math.max(
      LEAST_PROXIMAL,
      this.proximal * Math.min(0.5, Math.max(0.05, t.length > 0 ? this.mu / mu : 0)),
    );
  }

  point(): Point {
    const { n, problem } = this;
    return {
      x: floats(problem.lower).map((lower, j) => Math.min(problem.upper[j], Math.max(lower, this.values[j]))),
      y: this.multipliers.slice(n),
    };
  }
}

/** The longest multiple of `change` that keeps v positive. */
function longest(v: Float64Array, change: Float64Array): number {
  let length = 10;
  for (let k = 0; k < v.length; k++) if (v[k] + length * change[k] < 0) length = -v[k] / change[k];
  return length;
}
