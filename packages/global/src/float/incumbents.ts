import {
  float,
  floatChecks,
  floats,
  gradientAt,
  largestMagnitude,
  type Outcome,
  objectiveAt,
  type Run,
  seededRandom,
  type Vector,
} from '@qp/core/internal';
import { axpyRuns, diagonalOf } from '@qp/linalg-rational/internal';
import { descend, smallestIndex } from '@qp/sasir/internal';
import { Basis, optimize, type Scaled, scaled, solveFrom, unscaleOutcome } from '@qp/simplex/internal';
import { descendLocally } from '../descent.ts';
import { offerFeasible } from './offer.ts';
import type { UnitModel } from './unit-model.ts';

/** Descends on the original problem, so that what it offers to the run is feasible there. */
export class Polisher {
  private readonly run: Run<number>;
  private readonly units: Scaled<number>;

  constructor(run: Run<number>) {
    this.run = run;
    this.units = scaled(run.problem);
  }

  from(start: Vector<number> | undefined): Outcome<number> {
    const { run, units } = this;
    const reached = descendLocally(units.problem, new Basis(units.problem).begin(start && units.toScaled(start)));
    const outcome = unscaleOutcome(units, reached);
    let x = 'x' in outcome ? outcome.x : undefined;
    // At the origin, the point's own size gives no measure of what is rounding noise.
    if (
      'x' in reached &&
      reached.x &&
      largestMagnitude(reached.x) < 1e-12 &&
      x &&
      floatChecks.feasibility(run.problem, x)
    )
      x = float.vector(x.length);
    if (x) offerFeasible(run, x);
    return outcome;
  }
}

/** So many better points in a row that fail on the original data mean that the gap will not close. */
const MOST_MISSES = 200;

/** Looks for good points in the unit model. Those that beat the best so far are polished and offered to the run. */
export class Incumbents {
  isConcave = false;
  private readonly run: Run<number>;
  private readonly model: UnitModel;
  private readonly polisher: Polisher;
  private readonly basis: Basis<number>;
  private readonly diagonal: Float64Array;
  private readonly random = seededRandom(1);
  private misses = 0;

  constructor(run: Run<number>, model: UnitModel) {
    [this.run, this.model] = [run, model];
    this.polisher = new Polisher(run);
    this.basis = new Basis(model.problem).begin();
    this.diagonal = diagonalOf(model.problem.Q);
  }

  get isStuck(): boolean {
    return this.misses >= MOST_MISSES;
  }

  /** Takes a feasible point as it is. */
  consider(u: Vector<number>, value: number = objectiveAt(this.model.problem, u)): void {
    const { run, model } = this;
    const best = run.best?.objective ?? Infinity;
    if (best < Infinity && value * model.scale >= best - float.tolerance * run.gapScale(best)) return;
    this.polisher.from(model.toOriginal(u));
    if ((run.best?.objective ?? Infinity) < best) this.misses = 0;
    else if (value * model.scale < best - run.allowedGap(best)) this.misses++;
  }

  /** Descends from a point, which need not be feasible. */
  explore(start: Vector<number>): void {
    const { basis, model } = this;
    if (basis.m === 0) {
      const u = floats(start).map((value) => Math.min(1, Math.max(0, value)));
      this.sweep(u, floats(gradientAt(float, model.problem, u)));
      this.consider(u);
      return;
    }
    basis.standAt(start);
    this.descend();
  }

  private descend(): void {
    const { basis } = this;
    const { problem } = this.model;
    const outcome = !this.isConcave
      ? descendLocally(problem, basis)
      : solveFrom(basis, undefined).status === 'optimal'
        ? descend(problem, basis, smallestIndex)
        : undefined;
    if (outcome?.status === 'local') this.consider(outcome.x);
  }

  private move(j: number, target: number, u: Float64Array, gradient: Float64Array): void {
    const { columnStarts, rowIndices, values } = this.model.problem.Q;
    const change = target - u[j];
    u[j] = target;
    for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++)
      gradient[rowIndices[p]] += change * values[p];
  }

  /** On a box: moves each variable in turn to its best value, until none gains. */
  private sweep(u: Float64Array, gradient: Float64Array): void {
    const { diagonal } = this;
    for (let pass = 0, moved = true; moved && pass < 100; pass++) {
      moved = false;
      for (let j = 0; j < u.length; j++) {
        const q = diagonal[j];
        const target =
          q > 0 ? Math.min(1, Math.max(0, u[j] - gradient[j] / q)) : gradient[j] + q * (0.5 - u[j]) > 0 ? 0 : 1;
        const change = target - u[j];
        if (!(change * (gradient[j] + (q * change) / 2) < -1e-11)) continue;
        this.move(j, target, u, gradient);
        moved = true;
      }
    }
  }

  /** Iterated local search on a box: shakes a few variables of the current point, and keeps the result unless it is worse. */
  private shake(rounds: number): void {
    const { problem } = this.model;
    const { random } = this;
    const n = problem.c.length;
    const u = Float64Array.from(problem.c, random);
    const gradient = floats(gradientAt(float, problem, u));
    const kept = { u: u.slice(), gradient: gradient.slice(), value: Infinity };
    for (let round = 0; round < rounds; round++) {
      for (let k = 2 + Math.min(20, n / 3) * random(); k > 0; k--) {
        const j = Math.floor(n * random());
        this.move(j, u[j] < 0.5 ? 1 : 0, u, gradient);
      }
      this.sweep(u, gradient);
      const value = (float.dot(u, gradient) + float.dot(u, problem.c)) / 2;
      const [to, from] = value <= kept.value ? [kept, { u, gradient }] : [{ u, gradient }, kept];
      to.u.set(from.u);
      to.gradient.set(from.gradient);
      kept.value = Math.min(kept.value, value);
    }
    this.consider(kept.u);
  }

  /** Descends from random starts: points of a box, or the vertices that are lowest for the gradient at one. */
  scatter(starts: number): void {
    const { basis, random, model, run } = this;
    const { n } = basis;
    const cost = new Float64Array(n + basis.m);
    for (let start = 0; start < starts && n > 0; start++) {
      run.tick();
      if (basis.m === 0) {
        this.shake(Math.min(n, 100));
        continue;
      }
      const away = Float64Array.from(model.problem.c, () => 2 * random() - 1);
      if (start % 2 === 1 && run.best) float.axpy(1 + random(), model.toUnit(run.best.x), away);
      cost.fill(0);
      axpyRuns(1, floats(start % 4 === 2 ? away : gradientAt(float, model.problem, away)), 0, cost, 0, n);
      if (optimize(basis, cost, false).status === 'optimal') this.descend();
    }
  }
}
