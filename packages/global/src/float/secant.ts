import { DualActiveSet, PROXIMAL_SHIFT, settle } from '@qp/convex/internal';
import { concatenate, float, floats, type SparseMatrix, stack, transpose, zeroMatrix } from '@qp/core/internal';
import { Basis, dualSimplex, farkasMultipliers, optimize } from '@qp/simplex/internal';
import type { Pruning, Relaxation, SearchNode } from '../search.ts';
import { pushToEnd } from './enclosure.ts';
import type { Incumbents } from './incumbents.ts';
import { SafeBounds } from './safe-bounds.ts';
import { formsOf, type Spectrum } from './spectrum.ts';
import type { UnitModel } from './unit-model.ts';

/** A node is solved again, up to ROUNDS times, while tightening removes this share of the secants' error. */
const WORTH_ANOTHER_ROUND = 0.15;
const ROUNDS = 6;
/** A form is split this far from the middle of its interval towards the relaxation's point. */
const TOWARDS_POINT = 0.2;

interface SecantNode extends SearchNode<number> {
  /** The lower limits of the concave forms, then their upper limits. */
  readonly limits: number[];
}

/** A solved relaxation: its point, and the rows' multipliers. No point means that it seems infeasible. */
interface Solved {
  readonly u?: Float64Array;
  readonly y: Float64Array;
}

/**
 * Branches on the few linear forms y in which the objective is concave. On an interval, -y² lies above its secant,
 * which leaves a linear program, or a convex one if the objective also curves upward.
 */
export class SecantRelaxation implements Relaxation<number, SecantNode> {
  readonly name = 'secant';
  readonly burst = 100;
  readonly nodeBytes: number;
  private readonly model: UnitModel;
  private readonly spectrum: Spectrum;
  private readonly incumbents: Incumbents;
  private readonly n: number;
  /** Each form's number among the variables and rows of the basis, and its weight. */
  private readonly forms: number[] = [];
  private readonly weights: number[];
  private readonly formMatrix: SparseMatrix<number>;
  private readonly convexForms: SparseMatrix<number>;
  private readonly basis: Basis<number>;
  private readonly activeSet?: DualActiveSet;
  private readonly safe: SafeBounds;
  private readonly error: number;
  private readonly cost: Float64Array;
  private readonly lastCost: Float64Array;
  private readonly values: Float64Array;
  private readonly scratch: Float64Array;
  private expanded = 0;

  constructor(model: UnitModel, spectrum: Spectrum, incumbents: Incumbents) {
    const { problem } = model;
    const { rows } = problem;
    const { concave, convex } = spectrum;
    const n = problem.c.length;
    [this.model, this.spectrum, this.incumbents, this.n] = [model, spectrum, incumbents, n];
    // A form in one variable is that variable; the others get rows.
    const general = concave.filter(({ indices }) => indices.length > 1);
    for (let k = 0, row = n + rows.A.rows; k < concave.length; k++)
      this.forms.push(concave[k].indices.length > 1 ? row++ : concave[k].indices[0]);
    this.weights = concave.map(({ weight }) => weight);
    this.formMatrix = transpose(float, formsOf(concave, n));
    this.convexForms = formsOf(convex, n);
    const A = stack(float, n, [rows.A, formsOf(general, n)]);
    const open = (limits: ArrayLike<number>, limit: number): Float64Array =>
      floats(
        concatenate(
          float,
          limits,
          general.map(() => limit),
        ),
      );
    this.basis = new Basis({
      ...problem,
      rows: { A, lower: open(rows.lower, -Infinity), upper: open(rows.upper, Infinity) },
    }).begin();
    this.safe = new SafeBounds(A, problem.upper, open(model.rowErrors, 0));
    const size = [...concave, ...convex].reduce(
      (sum, { weight, values }) => sum + weight * values.length,
      Math.abs(spectrum.constant),
    );
    this.error = model.objectiveError + spectrum.error + 4 * this.safe.gamma * size;
    [this.cost, this.lastCost, this.values, this.scratch] = [n + A.rows, n + A.rows, concave.length, n].map(
      (length) => new Float64Array(length),
    );
    this.nodeBytes = 100 + 16 * concave.length;
    if (convex.length === 0) return;
    const solver = new DualActiveSet(n, A.rows);
    solver.setMatrices(zeroMatrix(float, n, n), A);
    for (const { weight, indices, values } of convex) {
      for (let p = 0; p < values.length; p++)
        for (let q = 0; q < values.length; q++) solver.Q[indices[p] * n + indices[q]] += weight * values[p] * values[q];
    }
    solver.factor(PROXIMAL_SHIFT, 0);
    this.activeSet = solver;
  }

  root(): SecantNode[] {
    const { basis, forms, safe, spectrum, formMatrix } = this;
    const limits = [1, -1].flatMap((sign) =>
      forms.map((form, k) => {
        if (form < this.n) return sign > 0 ? 0 : 1;
        const cost = floats(
          float.multiply(
            formMatrix,
            Float64Array.from(spectrum.concave, (_, q) => (q === k ? sign : 0)),
          ),
        );
        const y = pushToEnd(basis, form, sign) ?? new Float64Array(basis.m);
        y[form - this.n] = 0;
        return sign * safe.least(cost, y, basis.lower, basis.upper);
      }),
    );
    return [{ bound: -Infinity, limits }];
  }

  /** Sets the linear part of the objective under the secants, and gives its constant. */
  private setSecants(): number {
    const { forms, weights, values, cost, n, spectrum } = this;
    const { lower, upper } = this.basis;
    let { constant } = spectrum;
    for (let k = 0; k < forms.length; k++) {
      values[k] = (-weights[k] * (lower[forms[k]] + upper[forms[k]])) / 2;
      constant += (weights[k] * lower[forms[k]] * upper[forms[k]]) / 2;
    }
    float.multiply(this.formMatrix, values, this.scratch);
    for (let j = 0; j < n; j++) cost[j] = spectrum.c[j] + this.scratch[j];
    return constant;
  }

  private solveLinear(): Solved {
    const { basis } = this;
    basis.settle();
    // The basis is optimal for the last cost, so the dual method can mend the limits before the primal takes the new one.
    const status = dualSimplex(basis, this.lastCost) ? 'infeasible' : optimize(basis, this.cost, false).status;
    if (status === 'optimal') this.lastCost.set(this.cost);
    if (status === 'infeasible') return { y: floats(farkasMultipliers(basis)) };
    if (status !== 'optimal') basis.refresh();
    return { u: floats(basis.x), y: floats(basis.multipliers()) };
  }

  private solveConvex(solver: DualActiveSet): Solved {
    solver.lower.set(this.basis.lower);
    solver.upper.set(this.basis.upper);
    solver.c.set(this.cost.subarray(0, this.n));
    const status = settle(solver, 1e-7, 20);
    const solved = { u: status === 'infeasible' ? undefined : solver.point(), y: solver.multipliers.slice(this.n) };
    if (status === 'lost' || !solver.x.every((value) => Math.abs(value) < 1e6)) {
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

  /** The most that a basic form can move up (sign 1) or down while the objective rises by at most `room`. */
  private limitOfBasic(form: number, sign: number, room: number): number {
    const { basis, safe, n, scratch } = this;
    const { nonbasic, row, x, lower, upper } = basis;
    let ratio = 0;
    let extra = 0;
    for (let k = 0; k < n; k++) {
      const j = nonbasic[k];
      const rate = sign * row[k];
      const distance = rate > 0 ? upper[j] - x[j] : x[j] - lower[j];
      if (rate === 0 || distance === 0) continue;
      const price = rate > 0 ? -safe.multipliers[j] : safe.multipliers[j];
      if (price * distance > room && x[j] === (rate > 0 ? lower[j] : upper[j]))
        ratio = Math.max(ratio, Math.abs(rate) / price);
      else if (price > 0 && Math.abs(rate) <= ratio * price && x[j] === (rate > 0 ? lower[j] : upper[j])) continue;
      else extra += Math.abs(rate) * distance;
    }
    const move = ratio * room + extra;
    const limit = sign > 0 ? upper[form] : lower[form];
    if (!(move < sign * (limit - x[form]) - 0.02 * (upper[form] - lower[form]))) return limit;
    // The tableau's row is only trusted as far as the data bear it out.
    scratch.fill(0);
    let error = form < n ? 0 : safe.subtractRow(1, form - n, scratch);
    if (form < n) scratch[form] = -1;
    let value = 0;
    for (let k = 0; k < n; k++) {
      if (nonbasic[k] < n) scratch[nonbasic[k]] += row[k];
      else if (row[k] !== 0) error += safe.subtractRow(-row[k], nonbasic[k] - n, scratch);
      value += row[k] * x[nonbasic[k]];
      error += safe.gamma * Math.abs(row[k]) * (1 + Math.abs(x[nonbasic[k]]));
    }
    for (let j = 0; j < n; j++) error += Math.abs(scratch[j]);
    const tighter = value + sign * (move * (1 + safe.gamma) + error);
    return sign * tighter < sign * limit ? tighter : limit;
  }

  /** Cuts off what the multipliers show to lie above the cutoff, and gives the share of the secants' error removed. */
  private tighten(room: number): number {
    const { basis, forms, weights, safe } = this;
    const { lower, upper, partition } = basis;
    let [before, after] = [0, 0];
    const limits: number[] = [];
    for (let k = 0; k < forms.length; k++) {
      const form = forms[k];
      const price = safe.multipliers[form];
      let [from, to] = [lower[form], upper[form]];
      before += weights[k] * (to - from) ** 2;
      if (!this.activeSet && partition.place[form] >= 0) {
        basis.tableau.row(partition.place[form], basis.row);
        [from, to] = [this.limitOfBasic(form, -1, room), this.limitOfBasic(form, 1, room)];
      } else if (price > 0) to = Math.min(to, from + room / price + 1e-14);
      else if (price < 0) from = Math.max(from, to + room / price - 1e-14);
      limits.push(from, Math.max(from, to));
      after += weights[k] * (to - from) ** 2;
    }
    for (let k = 0; k < forms.length; k++) [lower[forms[k]], upper[forms[k]]] = [limits[2 * k], limits[2 * k + 1]];
    return before > 0 ? 1 - after / before : 0;
  }

  expand(node: SecantNode, search: Pruning<number>): SecantNode[] {
    const { basis, forms, weights, safe, values, model } = this;
    const { lower, upper } = basis;
    const count = forms.length;
    for (let k = 0; k < count; k++) [lower[forms[k]], upper[forms[k]]] = [node.limits[k], node.limits[count + k]];
    let { bound } = node;
    let branch = -1;
    for (let round = 0; ; round++) {
      let constant = this.setSecants();
      const { u, y } = this.activeSet ? this.solveConvex(this.activeSet) : this.solveLinear();
      if (!u) {
        if (safe.least(undefined, y, lower, upper) > 0) return [];
        for (let k = 0; k < count; k++) values[k] = (lower[forms[k]] + upper[forms[k]]) / 2;
        break;
      }
      if (this.activeSet) constant += this.addTangent(u);
      const own = (constant + safe.least(this.cost, y, lower, upper) - this.error) * model.scale;
      bound = Math.max(bound, own);
      float.multiplyTransposed(this.formMatrix, u, values);
      if (bound < search.cutoff) {
        let value = constant;
        for (let j = 0; j < this.n; j++) value += this.cost[j] * u[j];
        for (let k = 0; k < count; k++)
          value += (weights[k] * (values[k] - lower[forms[k]]) * (upper[forms[k]] - values[k])) / 2;
        const point = u.subarray(0, this.n);
        this.incumbents.consider(point, value);
        if (round === 0 && (++this.expanded & (this.expanded < 1024 ? this.expanded - 1 : 255)) === 0)
          this.incumbents.explore(point);
      }
      if (bound >= search.cutoff) {
        search.close(bound);
        return [];
      }
      const gain = this.tighten((search.cutoff - own) / model.scale);
      if (gain > 0) search.close(search.cutoff);
      if (gain < WORTH_ANOTHER_ROUND || round >= ROUNDS) break;
    }

    let worst = 0;
    for (let k = 0; k < count; k++) {
      const [from, to] = [lower[forms[k]], upper[forms[k]]];
      const error = weights[k] * (Math.max(0, (values[k] - from) * (to - values[k])) + 0.01 * (to - from) ** 2);
      if (error > worst) [worst, branch] = [error, k];
    }
    if (worst < 0.01 * this.error) {
      search.close(bound);
      return [];
    }
    const limits = [...forms.map((form) => lower[form]), ...forms.map((form) => upper[form])];
    const [from, to] = [limits[branch], limits[count + branch]];
    const at = TOWARDS_POINT * Math.min(to, Math.max(from, values[branch])) + ((1 - TOWARDS_POINT) * (from + to)) / 2;
    const children = [count + branch, branch].map((place) => ({ bound, limits: limits.with(place, at) }));
    return values[branch] < at ? children.reverse() : children;
  }
}
