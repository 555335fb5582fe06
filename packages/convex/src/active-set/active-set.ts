import { checkpoint, requireMemory, type SparseMatrix } from '@qp/core/internal';
import { axpyRuns, dotRuns } from '@qp/linalg-rational/internal';
import { ThinQr } from './thin-qr.ts';

/** A limit counts as violated beyond this share of the terms in its row. */
const VIOLATED = 1e-13;
/** A normal depends on the working set if no more than this share of its length lies outside their span. */
const DEPENDENT = 1e-11;

export type ActiveSetStatus = 'optimal' | 'infeasible' | 'lost';

/**
 * The dual active-set method of Goldfarb and Idnani for a dense, definite Q = LLᵀ. In the variables u = Lᵀx the
 * problem is a projection, so a thin QR of the working normals L⁻¹a is all that is updated. Constraints are numbered
 * variables first, then rows. The working set is kept from one `solve` to the next.
 */
export class DualActiveSet {
  readonly n: number;
  readonly m: number;
  /** The data, for the caller to fill. Q (lower triangle) and A are dense, row by row. */
  readonly Q: Float64Array;
  readonly A: Float64Array;
  readonly c: Float64Array;
  readonly lower: Float64Array;
  readonly upper: Float64Array;
  readonly x: Float64Array;
  /** For each constraint; after `infeasible`, the Farkas multipliers. */
  readonly multipliers: Float64Array;
  /** The working constraints, and for each constraint 1 if it is held at its lower limit, -1 at its upper, else 0. */
  readonly working: number[] = [];
  readonly held: Int8Array;
  additions = 0;
  removals = 0;
  private readonly L: Float64Array;
  private readonly qr: ThinQr;
  /** Each row's nonzeros lie from `first` up to `last`. */
  private readonly first: Int32Array;
  private readonly last: Int32Array;
  private readonly lengths: Float64Array;
  /** Of the working constraints, each not negative unless it is an equation. */
  private readonly lambda: Float64Array;
  private readonly normal: Float64Array;
  private readonly step: Float64Array;
  private readonly rates: Float64Array;
  private readonly excused: Uint8Array;
  private reach = 0;

  constructor(n: number, m: number) {
    requireMemory(8 * n * (4 * n + m), 'the dense active-set method');
    [this.n, this.m] = [n, m];
    [this.Q, this.L, this.A] = [n * n, n * n, m * n].map((length) => new Float64Array(length));
    [this.c, this.x, this.lambda, this.normal, this.step, this.rates] = [n, n, n, n, n, n].map(
      (length) => new Float64Array(length),
    );
    [this.lower, this.upper, this.multipliers, this.lengths] = [0, 0, 0, 0].map(() => new Float64Array(n + m));
    [this.first, this.last] = [new Int32Array(m), new Int32Array(m)];
    this.held = new Int8Array(n + m);
    this.excused = new Uint8Array(n + m);
    this.qr = new ThinQr(n);
  }

  setMatrices(Q: SparseMatrix<number>, A: SparseMatrix<number>): void {
    const { n } = this;
    const spread = (
      { columnStarts, rowIndices, values }: SparseMatrix<number>,
      dense: Float64Array,
      rowStride: number,
      columnStride: number,
    ): void => {
      dense.fill(0);
      for (let j = 0; j < n; j++)
        for (let p = columnStarts[j]; p < columnStarts[j + 1]; p++)
          dense[rowIndices[p] * rowStride + j * columnStride] = values[p];
    };
    spread(Q, this.Q, 1, n);
    spread(A, this.A, n, 1);
  }

  /** Factors Q + shift·I and empties the working set. False if a pivot is below `least` of its diagonal entry. */
  factor(shift: number, least: number): boolean {
    const { n, m, Q, L, A, lengths, first, last, step: weights } = this;
    this.clear();
    for (let i = 0; i < n; i++) {
      if ((i & 31) === 31) checkpoint();
      const row = i * n;
      for (let j = 0; j < i; j++) L[row + j] = (Q[row + j] - dotRuns(L, row, L, j * n, j)) * L[j * n + j];
      const diagonal = Q[row + i] + shift;
      const pivot = diagonal - dotRuns(L, row, L, row, i);
      if (!(pivot > least * diagonal && pivot > 0 && pivot < Infinity)) return false;
      // The diagonal of L is kept as its reciprocal.
      L[row + i] = 1 / Math.sqrt(pivot);
      weights[i] = 1 / diagonal;
      lengths[i] = Math.sqrt(weights[i]);
    }
    for (let i = 0; i < m; i++) {
      let from = 0;
      let to = n;
      while (to > 0 && A[i * n + to - 1] === 0) to--;
      while (from < to && A[i * n + from] === 0) from++;
      let sum = 0;
      for (let j = from; j < to; j++) sum += A[i * n + j] * A[i * n + j] * weights[j];
      first[i] = from;
      last[i] = to;
      lengths[n + i] = Math.sqrt(sum) || 1;
    }
    return true;
  }

  private clear(): void {
    this.working.length = 0;
    this.held.fill(0);
    this.qr.count = 0;
  }

  /** Puts a constraint in the working set as a guess, unless it depends on those already there. */
  guess(k: number, side: number): void {
    if (this.held[k] !== 0 || this.split(k, side) === 0) return;
    this.add(k, side, 0);
  }

  /** v ← L⁻¹v, where v is zero before `from`. */
  private forward(v: Float64Array, from: number): void {
    const { n, L } = this;
    for (let i = from; i < n; i++) v[i] = (v[i] - dotRuns(L, i * n + from, v, from, i - from)) * L[i * n + i];
  }

  /** ½rᵀQ⁻¹r: the most that a quadratic with the gradient r can fall. It overwrites r. */
  newtonDecrease(r: Float64Array): number {
    this.forward(r, 0);
    return dotRuns(r, 0, r, 0, this.n) / 2;
  }

  /** A vector of n entries that the caller may use between solves. */
  get scratch(): Float64Array {
    return this.step;
  }

  /** v ← L⁻ᵀv */
  private backward(v: Float64Array): void {
    const { n, L } = this;
    for (let i = n - 1; i >= 0; i--) {
      v[i] *= L[i * n + i];
      axpyRuns(-v[i], L, i * n, v, 0, i);
    }
  }

  private activity(k: number): number {
    const i = k - this.n;
    return i < 0
      ? this.x[k]
      : dotRuns(this.A, i * this.n + this.first[i], this.x, this.first[i], this.last[i] - this.first[i]);
  }

  /** How far a constraint is short of the limit on this side. */
  private shortfall(k: number, side: number): number {
    return side > 0 ? this.lower[k] - this.activity(k) : this.activity(k) - this.upper[k];
  }

  /** v ← v + weight·(the constraint's row) */
  private addRow(weight: number, k: number, v: Float64Array): void {
    const i = k - this.n;
    if (i < 0) v[k] += weight;
    else axpyRuns(weight, this.A, i * this.n + this.first[i], v, this.first[i], this.last[i] - this.first[i]);
  }

  /** Leaves in `normal` the part of L⁻¹a outside the working normals, and gives its length: 0 if it depends on them. */
  private split(k: number, side: number): number {
    const { n, normal } = this;
    for (let j = 0; j < n; j++) normal[j] = 0;
    this.addRow(side, k, normal);
    this.forward(normal, k < n ? k : this.first[k - n]);
    return this.qr.split(normal, DEPENDENT);
  }

  private add(k: number, side: number, lambda: number): void {
    this.lambda[this.working.length] = lambda;
    this.working.push(k);
    this.held[k] = side;
    this.qr.append(this.normal);
    this.additions++;
  }

  private remove(position: number): void {
    const { working, lambda } = this;
    this.held[working[position]] = 0;
    for (let q = position; q + 1 < working.length; q++) {
      working[q] = working[q + 1];
      lambda[q] = lambda[q + 1];
    }
    working.pop();
    this.qr.remove(position);
    this.removals++;
  }

  /**
   * One Newton step to the minimum on the working constraints, from residuals of the data themselves. With a shifted
   * factor this is a proximal step; with the true one, a second call refines the first.
   */
  correct(): void {
    const { n, Q, x, c, step, rates, lambda, working, held, qr } = this;
    for (let j = 0; j < n; j++) step[j] = -c[j];
    for (let i = 0; i < n; i++) {
      step[i] -= dotRuns(Q, i * n, x, 0, i + 1);
      if (x[i] !== 0) axpyRuns(-x[i], Q, i * n, step, 0, i);
    }
    for (let q = 0; q < working.length; q++) {
      this.addRow(held[working[q]] * lambda[q], working[q], step);
      rates[q] = this.shortfall(working[q], held[working[q]]);
    }
    this.forward(step, 0);
    this.reach = Math.sqrt(dotRuns(step, 0, step, 0, n));
    qr.project(step, rates);
    this.backward(step);
    for (let j = 0; j < n; j++) x[j] += step[j];
    for (let q = 0; q < working.length; q++) lambda[q] += rates[q];
  }

  private mostViolated(): number {
    const { n, m, lower, upper, held, lengths, excused } = this;
    let best = -1;
    let worst = 0;
    for (let k = 0; k < n + m; k++) {
      if (held[k] !== 0 || excused[k] !== 0) continue;
      const value = this.activity(k);
      const violation = Math.max(lower[k] - value, value - upper[k]);
      if (!(violation > worst * lengths[k] && violation > VIOLATED * Math.abs(value))) continue;
      best = k;
      worst = violation / lengths[k];
    }
    return best;
  }

  /** Raises the multiplier of a violated constraint until it holds, releasing those whose multipliers reach zero. */
  private enforce(k: number): boolean {
    const { n, x, lambda, rates, working, normal, step, lower, upper } = this;
    const side = this.activity(k) < lower[k] ? 1 : -1;
    for (let own = 0; ; ) {
      const length = this.split(k, side);
      const shortfall = this.shortfall(k, side);
      if (own === 0 && shortfall <= 20 * VIOLATED * this.qr.whole * this.reach * (length === 0 ? 1 : 1e-3)) {
        this.excused[k] = 1;
        return true;
      }
      this.qr.coordinates(rates);
      const full = length > 0 ? Math.max(0, shortfall) / (length * length) : Infinity;
      let t = full;
      let blocking = -1;
      for (let q = 0; q < working.length; q++) {
        if (
          !(rates[q] > 0 && lambda[q] < t * rates[q]) ||
          lower[working[q]] === upper[working[q]] ||
          !this.qr.isSignificant(q, rates[q])
        )
          continue;
        t = Math.max(0, lambda[q]) / rates[q];
        blocking = q;
      }
      if (t === Infinity) {
        this.multipliers.fill(0)[k] = side;
        for (let q = 0; q < working.length; q++)
          if (this.qr.isSignificant(q, rates[q])) this.multipliers[working[q]] = -rates[q] * this.held[working[q]];
        return false;
      }
      if (length > 0) {
        for (let j = 0; j < n; j++) step[j] = t * normal[j];
        this.reach = Math.max(this.reach, t * length);
        this.backward(step);
        for (let j = 0; j < n; j++) x[j] += step[j];
      }
      for (let q = 0; q < working.length; q++) lambda[q] -= t * rates[q];
      own += t;
      if (blocking < 0) {
        this.add(k, side, own);
        return true;
      }
      this.remove(blocking);
    }
  }

  /** Releases working constraints whose multipliers have the wrong sign, moving x and the others to match. */
  private releaseNegative(): void {
    const { n, x, lambda, working, lower, upper, rates, step } = this;
    for (;;) {
      let worst = -1;
      for (let q = 0; q < working.length; q++)
        if (lambda[q] < 0 && lower[working[q]] < upper[working[q]] && (worst < 0 || lambda[q] < lambda[worst]))
          worst = q;
      if (worst < 0) return;
      const [k, side, excess] = [working[worst], this.held[working[worst]], -lambda[worst]];
      this.remove(worst);
      this.split(k, side);
      this.qr.coordinates(rates);
      for (let j = 0; j < n; j++) step[j] = excess * this.normal[j];
      this.backward(step);
      for (let j = 0; j < n; j++) x[j] += step[j];
      for (let q = 0; q < working.length; q++) lambda[q] -= excess * rates[q];
    }
  }

  /** Minimises from `x`, which with a shifted factor is also the proximal centre. */
  solve(): ActiveSetStatus {
    const { n, m, working, held, lower, upper, lambda } = this;
    for (let q = working.length - 1; q >= 0; q--)
      if (!Number.isFinite((held[working[q]] > 0 ? lower : upper)[working[q]])) this.remove(q);
    for (let k = 0; k < n + m; k++) if (lower[k] === upper[k]) this.guess(k, 1);
    this.excused.fill(0);
    this.correct();
    for (let j = 0; j < n; j++) this.reach = Math.max(this.reach, Math.abs(this.x[j]) / this.lengths[j]);
    this.releaseNegative();
    for (let steps = 0, k = this.mostViolated(); k >= 0; k = this.mostViolated()) {
      if (n > 50 || (steps & 63) === 63) checkpoint();
      if (steps++ > 100 + 10 * (n + m)) return 'lost';
      if (!this.enforce(k)) return 'infeasible';
    }
    this.multipliers.fill(0);
    for (let q = 0; q < working.length; q++)
      this.multipliers[working[q]] =
        held[working[q]] * (lower[working[q]] < upper[working[q]] ? Math.max(0, lambda[q]) : lambda[q]);
    return 'optimal';
  }

  /** Forgets the last point, so that the next `solve` depends only on the data and the working set. */
  restart(): void {
    this.x.fill(0);
    this.lambda.fill(0);
    this.additions = 0;
    this.removals = 0;
  }

  /** The point inside its bounds, and exactly on those that are held. */
  point(): Float64Array {
    const { n, lower, upper, held, lengths } = this;
    const x = this.x.slice();
    for (let j = 0; j < n; j++) {
      const value = Math.abs(x[j]) < 1e-16 * this.reach * lengths[j] ? 0 : x[j];
      x[j] = held[j] > 0 ? lower[j] : held[j] < 0 ? upper[j] : Math.min(upper[j], Math.max(lower[j], value));
    }
    return x;
  }
}

let recent: DualActiveSet | undefined;
/** Up to this many numbers, the last workspace is kept: for tiny problems, allocating one costs more than solving. */
const KEEP_UP_TO = 100_000;

export function workspace(n: number, m: number): DualActiveSet {
  const solver = recent?.n === n && recent.m === m ? recent : new DualActiveSet(n, m);
  if (n * (4 * n + m) <= KEEP_UP_TO) recent = solver;
  solver.restart();
  return solver;
}
