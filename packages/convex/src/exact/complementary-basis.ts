import {
  exact as ar,
  concatenate,
  type Fraction,
  forEachInColumn,
  type Integers,
  indicesWhere,
  negated,
  type Problem,
  type SparseMatrix,
  submatrix,
  Triplets,
  transpose,
  type Vector,
} from '@qp/core/internal';
import { Lifting, unlisted } from '@qp/linalg-rational/internal';

export interface Range {
  readonly lower: Fraction;
  readonly upper: Fraction;
}

/** What floats say of the optimum, for each variable and then each row. */
export interface Advice {
  readonly values: ArrayLike<number>;
  readonly multipliers: ArrayLike<number>;
  /** -1 if its lower limit binds, 1 its upper, 0 neither. */
  readonly sides: ArrayLike<number>;
}

const MINUS_ONE = /* @__PURE__ */ ar.neg(ar.one);

/** A short decimal, since this value is ours to choose and the answer inherits its digits. */
const shortened = (value: number): Fraction =>
  Number.isFinite(value) ? ar.from(Number(value.toPrecision(10))) : ar.zero;

/**
 * The optimality conditions Qx + c = Aᵀy + z and Ax = s pair each value (x or s) with a multiplier (z or y). Of each
 * pair one is *held*, and the equations are solved for the other. A value may be held between its limits and a
 * multiplier away from zero, which is how a basis can stand inside a face of equally good points.
 */
export class ComplementaryBasis {
  readonly size: number;
  readonly solvesValue: Uint8Array;
  readonly held: Fraction[];
  private readonly n: number;
  private readonly lower: Vector<Fraction>;
  private readonly upper: Vector<Fraction>;
  private readonly constants: Vector<Fraction>;
  /** The equations' columns: all the values, then all the multipliers. */
  private readonly columns: SparseMatrix<Fraction>;
  private factors!: Lifting;

  constructor(problem: Problem<Fraction>, advice?: Advice) {
    const { Q, rows } = problem;
    const [n, size] = [Q.columns, Q.columns + rows.A.rows];
    [this.n, this.size] = [n, size];
    this.lower = concatenate(ar, problem.lower, rows.lower);
    this.upper = concatenate(ar, problem.upper, rows.upper);
    this.constants = concatenate(ar, negated(ar, problem.c), ar.vector(rows.A.rows));
    const At = transpose(ar, rows.A);
    const triplets = new Triplets(ar)
      .addMatrix(Q)
      .addMatrix(rows.A, n)
      .addMatrix({ ...At, values: negated(ar, At.values) }, 0, size + n);
    for (let k = 0; k < size; k++) triplets.add(k, k < n ? size + k : k, MINUS_ONE);
    this.columns = triplets.build(size, 2 * size);
    this.solvesValue = new Uint8Array(size);
    this.held = [];
    for (let k = 0; k < size; k++) {
      const side = advice?.sides[k] ?? (k < n ? -1 : 0);
      this.solvesValue[k] = Number(side === 0);
      this.held.push(
        side === 0 ? ar.zero : ([side < 0 ? this.lower[k] : this.upper[k], this.upper[k]].find(ar.isFinite) ?? ar.zero),
      );
    }
    while (!this.factor(0)) this.dropDependent(advice as Advice);
  }

  private columnOf(k: number): number {
    return this.solvesValue[k] ? k : this.size + k;
  }

  private factor(attempt: number): boolean {
    const all = indicesWhere(this.size, () => true);
    this.factors = new Lifting(
      submatrix(
        ar,
        this.columns,
        all,
        all.map((k) => this.columnOf(k)),
      ),
      attempt,
    );
    return this.factors.pivotRows.length === this.size;
  }

  /** For a basis that is known to be nonsingular: only an unlucky prime can say otherwise. */
  refactor(): void {
    for (let attempt = 0; !this.factor(attempt); ) attempt++;
  }

  /** The core of the system is symmetric, so its independent columns make a nonsingular part; the rest are held. */
  private dropDependent({ values, multipliers }: Advice): void {
    const core = indicesWhere(this.size, (k) => k < this.n === (this.solvesValue[k] === 1));
    const { pivotColumns } = new Lifting(
      submatrix(
        ar,
        this.columns,
        core,
        core.map((k) => this.columnOf(k)),
      ),
    );
    const dependent = unlisted(core.length, pivotColumns).map((position) => core[position]);
    for (const k of dependent.length > 0 ? dependent : core.slice(-1)) {
      const { lower, upper } =
        k < this.n ? { lower: this.lower[k], upper: this.upper[k] } : this.multiplierRange(k, this.held[k]);
      const wish = shortened(k < this.n ? values[k] : multipliers[k]);
      this.solvesValue[k] ^= 1;
      this.held[k] = ar.compare(wish, lower) < 0 ? lower : ar.compare(wish, upper) > 0 ? upper : wish;
    }
  }

  private multiplierRange(k: number, value: Fraction): Range {
    return {
      lower: ar.compare(value, this.upper[k]) === 0 ? ar.neg(ar.infinity) : ar.zero,
      upper: ar.compare(value, this.lower[k]) === 0 ? ar.infinity : ar.zero,
    };
  }

  /** Where one member of pair k may lie while the other is `partner`. */
  rangeOf(k: number, isValue: boolean, partner: Fraction): Range {
    if (!isValue) return this.multiplierRange(k, partner);
    return {
      lower: ar.sign(partner) < 0 ? this.upper[k] : this.lower[k],
      upper: ar.sign(partner) > 0 ? this.lower[k] : this.upper[k],
    };
  }

  range(k: number): Range {
    return this.rangeOf(k, this.solvesValue[k] === 1, this.held[k]);
  }

  /** The equations' left side for these amounts of the solved unknowns, or of the held ones. */
  image(amounts: readonly Fraction[], ofSolved: boolean): Vector<Fraction> {
    const spread = ar.vector(2 * this.size);
    for (let k = 0; k < this.size; k++)
      spread[ofSolved ? this.columnOf(k) : (this.columnOf(k) + this.size) % (2 * this.size)] = amounts[k];
    return ar.multiply(this.columns, spread);
  }

  solve(right: Vector<Fraction>): Integers {
    return this.factors.solveOverOneDenominator(right);
  }

  solution(): Integers {
    const right = this.constants.slice();
    ar.axpy(MINUS_ONE, this.image(this.held, false), right);
    return this.solve(right);
  }

  /** How the solved unknowns change as the held member of pair k rises by one. */
  response(k: number): Integers {
    const right = ar.vector(this.size);
    forEachInColumn(this.columns, (this.columnOf(k) + this.size) % (2 * this.size), (i, value) => {
      right[i] = ar.neg(value);
    });
    return this.solve(right);
  }

  /** Holds the solved member of pair k at this limit, and solves for the other instead. */
  exchange(k: number, limit: Fraction): void {
    this.solvesValue[k] ^= 1;
    this.held[k] = limit;
  }
}
