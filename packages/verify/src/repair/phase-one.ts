/**
 * The first phase of the simplex method with bounded variables (Maros, "Computational Techniques of the Simplex
 * Method", chapter 9). It finds a correction d with lower ≤ (d, Md) ≤ upper by lowering the sum of the violations at
 * every step. It starts from d = 0, and an unknown that need not move stays there, which keeps the correction small.
 *
 * The checker has its own, because it shares no code with a solver. Nothing rests on it: what it finds is checked.
 */
import {
  type Arithmetic,
  forEachInColumn,
  negated,
  type SparseMatrix,
  Triplets,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { type Factors, factorize, unlisted } from '@qp/linalg-rational/internal';
import type { Side } from '../system.ts';

/** In floats, a rate below this share of the largest is taken for rounding noise, and is never pivoted on. */
const SMALLEST_PIVOT = 1e-9;
/** After this many steps in a row that gain nothing, exact pivots follow Bland's rule, which cannot cycle. */
const STALLED_AFTER = 20;

/** The forms are the unknowns and then the rows of `matrix`. */
export interface Correction<T> {
  readonly arithmetic: Arithmetic<T>;
  readonly matrix: SparseMatrix<T>;
  readonly lower: Vector<T>;
  readonly upper: Vector<T>;
  /** A violation no larger than this is none. */
  readonly tolerance: T;
}

/** A form is basic, or is pinned to one of its limits, or else stays at zero. */
export interface Basis {
  /** One form for each row of the matrix. */
  readonly basic: number[];
  readonly pinned: Map<number, Side>;
}

/** A form that is not basic, and whether it should rise (1) or fall (-1). */
interface Move {
  readonly form: number;
  readonly direction: number;
}

/** A limit that a move would reach after a step of this length. */
interface Blocker<T> {
  readonly form: number;
  readonly side: Side;
  readonly rate: T;
  readonly step: T;
}

export class PhaseOne<T> {
  private readonly ar: Arithmetic<T>;
  private readonly correction: Correction<T>;
  private readonly basis: Basis;
  private factors: Factors<T>;
  private values: Vector<T>;
  private stalledSteps = 0;

  /** The basis is changed in place, so that another run can go on from it. */
  constructor(correction: Correction<T>, basis: Basis) {
    this.ar = correction.arithmetic;
    this.correction = correction;
    this.basis = basis;
    this.factors = this.factorBasis();
    this.values = this.solveForValues();
  }

  /** Steps until nothing is violated, nothing helps, or no more steps are allowed. Gives the correction. */
  run(mayStep: () => boolean): Vector<T> {
    for (let costs = this.violationCosts(); costs && mayStep(); costs = this.violationCosts()) {
      const move = this.chooseMove(costs);
      if (!move || !this.make(move)) break;
    }
    return this.values.slice(0, this.correction.matrix.columns);
  }

  /** Whether the correction meets every limit. */
  get isFeasible(): boolean {
    return this.violationCosts() === undefined;
  }

  private get followsBland(): boolean {
    return this.ar.name === 'exact' && this.stalledSteps >= STALLED_AFTER;
  }

  /** Visits a form's column of [M, −I]. That matrix times the values of all forms is zero. */
  private forEachInColumn(form: number, visit: (i: number, value: T) => void): void {
    const { matrix } = this.correction;
    if (form < matrix.columns) forEachInColumn(matrix, form, visit);
    else visit(form - matrix.columns, this.ar.neg(this.ar.one));
  }

  /** Factors the basic columns. Any that depend on the others give way to rows. */
  private factorBasis(): Factors<T> {
    const { basic } = this.basis;
    const size = basic.length;
    for (;;) {
      const columns = new Triplets(this.ar);
      for (const [place, form] of basic.entries()) this.forEachInColumn(form, (i, a) => columns.add(i, place, a));
      const factors = factorize(this.ar, columns.build(size, size));
      if (factors.pivotRows.length === size) return factors;
      const rows = unlisted(size, factors.pivotRows);
      for (const [k, place] of unlisted(size, factors.pivotColumns).entries())
        basic[place] = this.correction.matrix.columns + rows[k];
    }
  }

  /** Pins the forms that are not basic and cannot stay at zero, and solves for the basic ones. */
  private solveForValues(): Vector<T> {
    const { ar, correction } = this;
    const { basic, pinned } = this.basis;
    const { matrix, lower } = correction;
    const values = ar.vector(lower.length);
    for (const form of basic) pinned.delete(form);
    for (const form of unlisted(lower.length, basic)) {
      const side = pinned.get(form) ?? this.violatedSide(form, ar.zero);
      if (!side) continue;
      pinned.set(form, side);
      values[form] = correction[side][form];
    }
    const products = ar.multiply(matrix, values);
    const solved = this.factors.solve(
      tabulate(ar, matrix.rows, (i) => ar.sub(values[matrix.columns + i], products[i])),
    );
    for (const [place, form] of basic.entries()) values[form] = solved[place];
    return values;
  }

  private violatedSide(form: number, value: T): Side | undefined {
    const { ar } = this;
    const { lower, upper, tolerance } = this.correction;
    if (ar.compare(ar.add(value, tolerance), lower[form]) < 0) return 'lower';
    return ar.compare(ar.sub(value, tolerance), upper[form]) > 0 ? 'upper' : undefined;
  }

  /** The gradient of the sum of violations in the basic forms, or undefined if there is no violation. */
  private violationCosts(): Vector<T> | undefined {
    const { ar } = this;
    const sides = this.basis.basic.map((form) => this.violatedSide(form, this.values[form]));
    if (!sides.some(Boolean)) return undefined;
    const costs = { lower: ar.neg(ar.one), upper: ar.one };
    return tabulate(ar, sides.length, (place) => (sides[place] ? costs[sides[place]] : ar.zero));
  }

  /** The move that lowers the violations fastest (Dantzig's rule), or under Bland's rule the first that lowers them. */
  private chooseMove(costs: Vector<T>): Move | undefined {
    const { ar, values } = this;
    const { matrix, lower, upper } = this.correction;
    const prices = this.factors.solveTransposed(costs);
    const gains = [...ar.multiplyTransposed(matrix, prices), ...negated(ar, prices)];
    let best: Move | undefined;
    let bestGain = ar.from(ar.tolerance);
    for (const form of unlisted(gains.length, this.basis.basic)) {
      if (ar.compare(ar.abs(gains[form]), bestGain) <= 0) continue;
      const direction = ar.sign(gains[form]);
      const limit = direction > 0 ? upper[form] : lower[form];
      if (ar.compare(limit, values[form]) !== direction) continue;
      best = { form, direction };
      bestGain = ar.abs(gains[form]);
      if (this.followsBland) break;
    }
    return best;
  }

  /** The limit that stops a form which changes at this rate. A violated form stops where it becomes feasible. */
  private blockerOf(form: number, rate: T): Blocker<T> | undefined {
    const { ar, correction } = this;
    const ahead = ar.sign(rate) > 0 ? 'upper' : 'lower';
    const violated = this.violatedSide(form, this.values[form]);
    const side = violated ?? ahead;
    if (violated === ahead || !ar.isFinite(correction[side][form])) return undefined;
    return { form, side, rate: ar.abs(rate), step: ar.div(ar.sub(correction[side][form], this.values[form]), rate) };
  }

  /** Harris's ratio test: of the limits that are reached first, up to the tolerance, the one with the largest rate. */
  private firstOf(blockers: readonly Blocker<T>[]): Blocker<T> {
    const { ar } = this;
    const stepWithTolerance = ({ step, rate }: Blocker<T>): T => ar.add(step, ar.div(this.correction.tolerance, rate));
    const strictest = blockers.reduce((a, b) => (ar.compare(stepWithTolerance(b), stepWithTolerance(a)) < 0 ? b : a));
    const longestStep = stepWithTolerance(strictest);
    const isBetter = (a: Blocker<T>, b: Blocker<T>): boolean =>
      this.followsBland ? a.form < b.form : ar.compare(a.rate, b.rate) > 0;
    return blockers
      .filter(({ step }) => ar.compare(step, longestStep) <= 0)
      .reduce((best, blocker) => (isBetter(blocker, best) ? blocker : best), strictest);
  }

  /** Moves a form until a limit is reached, and pins the form that reaches it. False if rounding hides every limit. */
  private make({ form, direction }: Move): boolean {
    const { ar, values } = this;
    const { basic, pinned } = this.basis;
    const column = ar.vector(basic.length);
    this.forEachInColumn(form, (i, value) => {
      column[i] = value;
    });
    const solved = this.factors.solve(column);
    const rates: [form: number, rate: T][] = [[form, ar.from(direction)]];
    for (const [place, other] of basic.entries())
      if (ar.sign(solved[place]) !== 0) rates.push([other, direction > 0 ? ar.neg(solved[place]) : solved[place]]);

    const fastest = rates.reduce((most, [, rate]) => Math.max(most, Math.abs(ar.toNumber(rate))), 0);
    const isPivot = (rate: T): boolean => ar.name === 'exact' || Math.abs(ar.toNumber(rate)) > SMALLEST_PIVOT * fastest;
    const blockers = rates.flatMap(([other, rate]) => (isPivot(rate) && this.blockerOf(other, rate)) || []);
    if (blockers.length === 0) return false;
    const blocker = this.firstOf(blockers);
    this.stalledSteps = ar.sign(blocker.step) > 0 ? 0 : this.stalledSteps + 1;

    for (const [other, rate] of rates) values[other] = ar.add(values[other], ar.mul(blocker.step, rate));
    values[blocker.form] = this.correction[blocker.side][blocker.form];
    pinned.delete(form);
    pinned.set(blocker.form, blocker.side);
    if (blocker.form !== form) this.exchange(basic.indexOf(blocker.form), form, solved);
    return true;
  }

  private exchange(place: number, entering: number, solved: Vector<T>): void {
    this.basis.basic[place] = entering;
    if (this.factors.update(place, solved)) return;
    this.factors = this.factorBasis();
    this.values = this.solveForValues();
  }
}
