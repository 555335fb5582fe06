/**
 * The secant relaxation, for an objective with few concave directions (Rosen and Pardalos, "Global minimization of
 * large-scale constrained concave quadratic problems by separable programming"). The objective is
 *
 *     constant + cᵀu + (a convex part) - ½Σ wₖyₖ²,
 *
 * where each yₖ is a linear *form* in u. On an interval [l, h], -y² lies above its secant -(l + h)y + lh, by
 * (y - l)(h - y). Putting in the secants leaves a linear program, or a convex one if there is a convex part.
 */
import { DualActiveSet, PROXIMAL_SHIFT, settle } from '@qp/convex/internal';
import { concatenate, float, floats, type SparseMatrix, stack, transpose, zeroMatrix } from '@qp/core/internal';
import { Basis, dualSimplex, farkasMultipliers, optimize } from '@qp/simplex/internal';
import { pushToEnd } from '../propagators/enclosure.ts';
import type { Relaxation, Relaxed, SearchNode } from '../search/contracts.ts';
import type { UnitModel } from '../strategies/unit-model.ts';
import { SafeBounds } from './safe-bounds.ts';
import { formsOf, type Spectrum, type Square } from './spectrum.ts';

/** Any point and multipliers give a valid bound, so the proximal method need not be run to full accuracy. */
const PROXIMAL_ACCURACY = 1e-7;
const PROXIMAL_STEPS = 20;
/** The variables lie in the unit box, so an iterate this large has been spoiled by rounding. */
const DIVERGED = 1e6;

export interface SecantNode extends SearchNode<number> {
  /** The lower limits of the forms, then their upper limits. */
  readonly limits: readonly number[];
}

/** It refers to the relaxation's own arrays, and so holds only until the next solve. */
export interface SecantSolution extends Relaxed<number> {
  /** The forms' values at the point; with no point, the middles of their intervals. */
  readonly values: Float64Array;
  /** The point, and the true objective there, in the unit model. Missing if none was found. */
  readonly point?: { readonly u: Float64Array; readonly value: number };
}

/** A point with the rows' multipliers. With no point the node seems infeasible, and they are Farkas multipliers. */
interface Solved {
  readonly u?: Float64Array;
  readonly y: Float64Array;
}

function convexSolverFor(squares: readonly Square[], A: SparseMatrix<number>): DualActiveSet {
  const n = A.columns;
  const solver = new DualActiveSet(n, A.rows);
  solver.setMatrices(zeroMatrix(float, n, n), A);
  for (const { weight, indices, values } of squares) {
    for (let p = 0; p < values.length; p++)
      for (let q = 0; q < values.length; q++) solver.Q[indices[p] * n + indices[q]] += weight * values[p] * values[q];
  }
  // A sum of squares plus the shift is definite, so this cannot fail.
  solver.factor(PROXIMAL_SHIFT, 0);
  return solver;
}

export class SecantRelaxation implements Relaxation<number, SecantNode, SecantSolution> {
  readonly name = 'secant';
  readonly model: UnitModel;
  /** Each form's number among the variables and rows of the basis. A form in one variable is that variable. */
  readonly forms: number[] = [];
  readonly weights: number[];
  /** It holds the limits of the node last solved, and that node's optimal basis if the relaxation is linear. */
  readonly basis: Basis<number>;
  /** It holds the multipliers of the last bound. */
  readonly safe: SafeBounds;
  /** The most that rounding has changed the objective at any point, in the unit model. */
  readonly error: number;
  private readonly spectrum: Spectrum;
  private readonly n: number;
  /** The concave forms as columns, and the convex ones as rows. */
  private readonly formMatrix: SparseMatrix<number>;
  private readonly convexForms: SparseMatrix<number>;
  private readonly activeSet?: DualActiveSet;
  private readonly cost: Float64Array;
  /** The cost for which the basis is optimal. */
  private readonly lastCost: Float64Array;
  private readonly values: Float64Array;
  private readonly slopes: Float64Array;

  constructor(model: UnitModel, spectrum: Spectrum) {
    const { problem } = model;
    const { rows } = problem;
    const { concave, convex } = spectrum;
    const n = problem.c.length;
    this.model = model;
    this.spectrum = spectrum;
    this.n = n;
    const needingRows: Square[] = [];
    for (const square of concave) {
      if (square.indices.length === 1) this.forms.push(square.indices[0]);
      else {
        this.forms.push(n + rows.A.rows + needingRows.length);
        needingRows.push(square);
      }
    }
    this.weights = concave.map(({ weight }) => weight);
    this.formMatrix = transpose(float, formsOf(concave, n));
    this.convexForms = formsOf(convex, n);

    const A = stack(float, n, [rows.A, formsOf(needingRows, n)]);
    const extended = (ofRows: ArrayLike<number>, ofForms: number): Float64Array =>
      floats(concatenate(float, ofRows, float.vector(needingRows.length, ofForms)));
    const allRows = { A, lower: extended(rows.lower, -Infinity), upper: extended(rows.upper, Infinity) };
    this.basis = new Basis({ ...problem, rows: allRows }).begin();
    this.safe = new SafeBounds(A, problem.upper, extended(model.rowErrors, 0));
    // A unit vector of k entries is at most √k on the box, so its square is at most k. Four sums pass over the squares.
    const size = [...concave, ...convex].reduce(
      (sum, { weight, values }) => sum + weight * values.length,
      Math.abs(spectrum.constant),
    );
    this.error = model.objectiveError + spectrum.error + 4 * this.safe.gamma * size;
    this.cost = new Float64Array(n + A.rows);
    this.lastCost = new Float64Array(n + A.rows);
    this.values = new Float64Array(concave.length);
    this.slopes = new Float64Array(n);
    if (convex.length > 0) this.activeSet = convexSolverFor(convex, A);
  }

  get isLinear(): boolean {
    return this.activeSet === undefined;
  }

  /** The least value of form k on the region if `sign` is 1, and the greatest if it is -1. */
  private extreme(k: number, sign: number): number {
    const { basis, n } = this;
    const form = this.forms[k];
    if (form < n) return sign > 0 ? 0 : 1;
    const selector = new Float64Array(this.forms.length);
    selector[k] = sign;
    const cost = float.multiply(this.formMatrix, selector);
    const y = pushToEnd(basis, form, sign) ?? new Float64Array(basis.m);
    y[form - n] = 0;
    return sign * this.safe.least(cost, y, basis.lower, basis.upper);
  }

  root(): SecantNode[] {
    const limits = [1, -1].flatMap((sign) => this.forms.map((_, k) => this.extreme(k, sign)));
    return [{ bound: -Infinity, limits }];
  }

  /** Loads a node's limits, sets the linear part of the objective under its secants, and gives the constant part. */
  private setSecants({ limits }: SecantNode): number {
    const { forms, weights, values, cost, slopes, spectrum, basis } = this;
    let { constant } = spectrum;
    for (let k = 0; k < forms.length; k++) {
      const low = limits[k];
      const high = limits[forms.length + k];
      basis.lower[forms[k]] = low;
      basis.upper[forms[k]] = high;
      values[k] = (-weights[k] * (low + high)) / 2;
      constant += (weights[k] * low * high) / 2;
    }
    float.multiply(this.formMatrix, values, slopes);
    for (let j = 0; j < this.n; j++) cost[j] = spectrum.c[j] + slopes[j];
    return constant;
  }

  private solveLinear(): Solved {
    const { basis } = this;
    basis.settle();
    // The basis is optimal for the last cost, so the dual method can mend the limits before the primal takes the new one.
    const status = dualSimplex(basis, this.lastCost) ? 'infeasible' : optimize(basis, this.cost, false).status;
    if (status === 'infeasible') return { y: floats(farkasMultipliers(basis)) };
    if (status === 'optimal') this.lastCost.set(this.cost);
    else basis.refresh();
    return { u: floats(basis.x), y: floats(basis.multipliers()) };
  }

  private solveConvex(solver: DualActiveSet): Solved {
    solver.lower.set(this.basis.lower);
    solver.upper.set(this.basis.upper);
    solver.c.set(this.cost.subarray(0, this.n));
    const status = settle(solver, PROXIMAL_ACCURACY, PROXIMAL_STEPS);
    const solved = { u: status === 'infeasible' ? undefined : solver.point(), y: solver.multipliers.slice(this.n) };
    if (status === 'lost' || !solver.x.every((value) => Math.abs(value) < DIVERGED)) {
      solver.factor(PROXIMAL_SHIFT, 0);
      solver.restart();
    }
    return solved;
  }

  /** Replaces the convex part by its tangent at u, in the cost, and gives the tangent's constant. */
  private addTangent(u: Float64Array): number {
    const y = float.multiply(this.convexForms, u);
    const slopes = floats(y).map((value, k) => value * this.spectrum.convex[k].weight);
    float.axpy(1, float.multiplyTransposed(this.convexForms, slopes), this.cost);
    return -float.dot(y, slopes) / 2;
  }

  /** The true objective at u: the relaxed one, and what each secant lacks there. */
  private objectiveAt(u: Float64Array, constant: number, { limits }: SecantNode): number {
    const { weights, values, cost } = this;
    let value = constant;
    for (let j = 0; j < this.n; j++) value += cost[j] * u[j];
    for (let k = 0; k < weights.length; k++)
      value += (weights[k] * (values[k] - limits[k]) * (limits[weights.length + k] - values[k])) / 2;
    return value;
  }

  solve(node: SecantNode): SecantSolution {
    const { safe, values, activeSet } = this;
    const { lower, upper } = this.basis;
    let constant = this.setSecants(node);
    const { u, y } = activeSet ? this.solveConvex(activeSet) : this.solveLinear();
    if (!u) {
      const isEmpty = safe.least(undefined, y, lower, upper) > 0;
      for (let k = 0; k < values.length; k++) values[k] = (node.limits[k] + node.limits[values.length + k]) / 2;
      return { bound: isEmpty ? Infinity : -Infinity, values };
    }
    if (activeSet) constant += this.addTangent(u);
    const bound = (constant + safe.least(this.cost, y, lower, upper) - this.error) * this.model.scale;
    float.multiplyTransposed(this.formMatrix, u, values);
    return { bound, values, point: { u: u.subarray(0, this.n), value: this.objectiveAt(u, constant, node) } };
  }
}
