import {
  type BreakpointRecord,
  constraintName,
  gradientAt,
  indicesWhere,
  inUserSense,
  type Outcome,
  objectiveAt,
  type Run,
  toArray,
  type Vector,
} from '@qp/core/internal';
import { Basis, type Block, solveLinear } from '@qp/simplex/internal';
import type { Model } from './model.ts';

/** After this many steps of length zero, Bland's rule chooses. */
const STALL = 30;

interface Move<T> {
  readonly k: number;
  readonly direction: number;
  readonly slope: T;
}

/**
 * The simplex method of Arora and Gupta. There is no variable for a segment: each variable's bounds in the basis are
 * those of the segment that it is in, nonbasic ones rest at breakpoints, and each has a slope to its left and right.
 * Where the objective turns upward inside an edge, the variable rests there instead.
 */
export class Walk<T> {
  readonly basis: Basis<T>;
  readonly segments: Int32Array;
  private readonly model: Model<T>;
  private readonly run: Run<T>;
  private readonly cost: Vector<T>;
  private factors: T[] = [];
  private feasible = false;
  private stalled = 0;
  /** Where the search for an entering variable goes on from, while the rows are being reached. */
  private cursor = 0;

  constructor(model: Model<T>, run: Run<T>) {
    const { ar, problem } = model;
    [this.model, this.run] = [model, run];
    this.basis = new Basis(problem);
    this.segments = new Int32Array(this.basis.n);
    this.cost = ar.vector(this.basis.n + this.basis.m);
    this.standAt(
      run.start ?? Array.from(problem.lower, (limit, j) => [limit, problem.upper[j], ar.zero].find(ar.isFinite) as T),
    );
  }

  /** Starts again at a point, with the rows' activities basic. They play the paper's artificial variables. */
  standAt(point: ArrayLike<T>): void {
    const { basis, model } = this;
    for (let j = 0; j < basis.n; j++) {
      basis.x[j] = point[j];
      this.enter(j, model.segmentAt(j, point[j]));
    }
    basis.restore({ basic: Array.from(basis.basic, (_, r) => basis.n + r) });
  }

  private enter(j: number, segment: number): void {
    const points = this.model.breakpoints[j];
    this.segments[j] = segment;
    this.basis.lower[j] = points[segment];
    this.basis.upper[j] = points[segment + 1];
  }

  /** The segment that variable j moves into in this direction, or -1 if it is at the end of its range. */
  private segmentToward(j: number, direction: number): number {
    if (this.basis.canMove(j, direction)) return j < this.basis.n ? this.segments[j] : 0;
    const next = j < this.basis.n ? this.segments[j] + direction : -1;
    return next >= 0 && next + 1 < this.model.breakpoints[j].length ? next : -1;
  }

  private price(): void {
    const { basis, model, segments, cost } = this;
    const { ar, problem } = model;
    this.feasible = !basis.rules.violations(basis, basis.violationCost);
    if (this.feasible || this.run.trace) this.factors = model.factorsAt(basis.x, segments);
    if (this.feasible) {
      const gradient = gradientAt(ar, problem, basis.x);
      for (let j = 0; j < basis.n; j++) cost[j] = ar.add(gradient[j], model.slope(j, segments[j], this.factors));
    }
    basis.price(this.feasible ? cost : basis.violationCost);
  }

  /** The reduced cost of nonbasic k on one side, per unit increase; undefined if it cannot move that way. */
  private slopeToward(k: number, direction: number): T | undefined {
    const { basis, model, segments, factors } = this;
    const j = basis.nonbasic[k];
    const segment = this.segmentToward(j, direction);
    if (segment < 0) return undefined;
    if (!this.feasible || j >= basis.n || segment === segments[j]) return basis.reduced[k];
    return model.ar.add(
      basis.reduced[k],
      model.ar.sub(model.slope(j, segment, factors), model.slope(j, segments[j], factors)),
    );
  }

  /** The steepest move; while the rows are being reached, the next in turn, as in the paper. */
  private choose(): Move<T> | undefined {
    const { basis } = this;
    const { ar, n, m, nonbasic } = basis;
    const bland = this.stalled >= STALL;
    let best: Move<T> | undefined;
    let bestScore = -Infinity;
    for (let k = 0; k < n; k++) {
      for (let direction = 1; direction >= -1; direction -= 2) {
        const slope = this.slopeToward(k, direction);
        if (slope === undefined || direction * ar.sign(slope, basis.costSize) >= 0) continue;
        const score = bland
          ? -nonbasic[k]
          : this.feasible
            ? Math.abs(ar.toNumber(slope))
            : -((nonbasic[k] - this.cursor + n + m) % (n + m));
        if (score > bestScore) [best, bestScore] = [{ k, direction, slope }, score];
      }
    }
    return best;
  }

  /** The second derivative of the objective along the loaded edge. */
  private curvature(k: number): T {
    const { basis, model, segments } = this;
    const { ar, problem } = model;
    const rates = new Map<number, T>();
    const add = (j: number, rate: T): void => {
      if (j >= basis.n || ar.sign(rate) === 0) return;
      for (const { factor, slopes } of model.parts[j])
        rates.set(factor, ar.add(rates.get(factor) ?? ar.zero, ar.mul(rate, slopes[segments[j]])));
    };
    add(basis.nonbasic[k], ar.one);
    for (let r = 0; r < basis.m; r++) add(basis.basic[r], basis.column[r]);
    const edge = problem.Q.rowIndices.length > 0 ? basis.edge(k) : undefined;
    let sum = edge ? ar.dot(ar.multiply(problem.Q, edge), edge) : ar.zero;
    for (const [factor, rate] of rates) sum = ar.add(sum, ar.mul(rate, rates.get(factor ^ 1) ?? ar.zero));
    return sum;
  }

  /** The steps at which a basic variable reaches the breakpoint above it, or below it, and the entering one its next. */
  private etas({ k, direction }: Move<T>): (T | number)[] {
    const { ar, x, lower, upper, basic, nonbasic, column, violationCost } = this.basis;
    const steps = [ar.infinity, ar.infinity, ar.infinity];
    const consider = (which: number, j: number, rate: T, limit: T): void => {
      const step = ar.isFinite(limit) ? ar.abs(ar.div(ar.sub(limit, x[j]), rate)) : limit;
      if (ar.isFinite(step) && ar.compare(step, steps[which]) < 0) steps[which] = step;
    };
    basic.forEach((j, r) => {
      const [sign, outside] = [direction * ar.sign(column[r], 1), this.feasible ? 0 : ar.sign(violationCost[j])];
      // An activity that is short of its row is an artificial variable falling to zero.
      if (sign !== 0 && sign !== outside)
        consider(sign > 0 && outside === 0 ? 0 : 1, j, column[r], (outside || sign) > 0 ? upper[j] : lower[j]);
    });
    consider(2, nonbasic[k], ar.one, (direction > 0 ? upper : lower)[nonbasic[k]]);
    return steps.map((step) => (ar.isFinite(step) ? step : Infinity));
  }

  private record(): Omit<BreakpointRecord<T>, 'move'> {
    const { basis, factors, model } = this;
    const { problem, ar } = model;
    const movable = indicesWhere(
      basis.n,
      (k) => this.slopeToward(k, 1) !== undefined || this.slopeToward(k, -1) !== undefined,
    );
    const x = basis.x.slice(0, basis.n);
    return {
      kind: 'breakpoint',
      phase: this.feasible ? 2 : 1,
      basic: Array.from(basis.basic, (j) => constraintName(problem, j)),
      nonbasic: movable.map((k) => constraintName(problem, basis.nonbasic[k])),
      x: toArray(x),
      activities: toArray(ar.multiply(problem.rows.A, x)),
      objective: inUserSense(problem, objectiveAt(problem, x)),
      factors: model.soleVariables.map((_, k) => [inUserSense(problem, factors[2 * k]), factors[2 * k + 1]]),
      left: movable.map((k) => this.slopeToward(k, -1) ?? null),
      right: movable.map((k) => this.slopeToward(k, 1) ?? null),
    };
  }

  /** Takes a move as far as it pays. Gives where it was blocked, or undefined if it stopped inside the edge. */
  private take(move: Move<T>, table: Omit<BreakpointRecord<T>, 'move'> | undefined): Block<T> | undefined {
    const { basis, run } = this;
    const { ar } = basis;
    const { k, direction, slope } = move;
    const j = basis.nonbasic[k];
    if (j < basis.n) this.enter(j, this.segmentToward(j, direction));
    basis.loadColumn(k);
    const block = basis.rules.block(basis, k, direction, this.stalled >= STALL);
    const curvature = this.feasible ? this.curvature(k) : ar.zero;
    const lowest = ar.sign(curvature, 1e-6 * basis.costSize) > 0 ? ar.abs(ar.div(slope, curvature)) : ar.infinity;
    const isInside = ar.compare(lowest, block.step) < 0;
    const step = isInside ? lowest : block.step;
    if (!ar.isFinite(step)) return block;
    const leaving = !isInside && block.row >= 0 ? { leaving: constraintName(run.problem, basis.basic[block.row]) } : {};
    if (table)
      run.trace?.push({
        ...table,
        move: {
          entering: constraintName(run.problem, j),
          ...leaving,
          step: direction > 0 ? step : ar.neg(step),
          eta: this.etas(move),
        },
      });
    if (isInside) basis.rules.advance(basis, k, direction > 0 ? step : ar.neg(step));
    else basis.move(k, direction, block);
    this.stalled = ar.sign(step, 1) === 0 ? this.stalled + 1 : 0;
    this.cursor = j;
    run.count('pivots');
    return isInside ? undefined : block;
  }

  /**
   * Steps until no single variable improves the objective, or until `patience` steps have stopped inside edges, when
   * the optimum lies in a face. Gives an outcome only if there is no optimum, or floats lose their way.
   */
  proceed(patience: number): Outcome<T> | undefined {
    const { basis, run } = this;
    const { ar, n, m } = basis;
    const most = 1000 + 200 * this.model.breakpoints.reduce((sum, points) => sum + points.length, m);
    for (let steps = 0, inside = 0; inside <= patience; steps++) {
      if (ar.name === 'float' && steps > most)
        return { status: 'inaccurate', reason: 'rounding kept the method from finishing' };
      run.tick();
      this.price();
      const table = run.trace && this.record();
      const move = this.choose();
      if (!move && !this.feasible) {
        const found = solveLinear(this.model.problem);
        if (found.status !== 'optimal') return found;
        this.standAt(found.x);
        if (basis.rules.violations(basis, basis.violationCost)) return undefined;
        continue;
      }
      if (!move) {
        if (table) run.trace?.push(table);
        break;
      }
      const block = this.take(move, table);
      if (!block) inside++;
      else if (!ar.isFinite(block.step))
        return { status: 'unbounded', x: basis.x.slice(0, n), ray: basis.ray(move.k, move.direction) };
    }
    return undefined;
  }
}
