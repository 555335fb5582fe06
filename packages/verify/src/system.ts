import {
  exact as ar,
  constraintName,
  type Entries,
  type Fraction,
  forEachEntry,
  type Problem,
  quote,
  type SparseMatrix,
  Triplets,
  type Vector,
} from '@qp/core/internal';
import { demand } from './failure.ts';

export interface Limits {
  readonly lower: Fraction[];
  readonly upper: Fraction[];
}

export const brief = (value: Fraction): string =>
  ar.format(value).length <= 30 ? ar.format(value) : `about ${ar.toNumber(value).toPrecision(10)}`;

export function dense(entries: Entries<Fraction>, length: number, what: string): Vector<Fraction> {
  const vector = ar.vector(length);
  for (const [k, value] of entries) {
    demand(k < length, `${what} has an entry ${k}, and there are only ${length}`);
    vector[k] = ar.add(vector[k], value);
  }
  return vector;
}

/** A problem's constraints as limits on linear *forms*: its variables, then its rows, then any further directions. */
export class System implements Limits {
  readonly problem: Problem<Fraction>;
  readonly n: number;
  readonly forms: Entries<Fraction>[];
  readonly lower: Fraction[];
  readonly upper: Fraction[];
  private readonly matrix: SparseMatrix<Fraction>;

  constructor(problem: Problem<Fraction>, directions: readonly Entries<Fraction>[] = []) {
    const { rows } = problem;
    const n = problem.c.length;
    const rowForms = Array.from({ length: rows.A.rows }, (): [number, Fraction][] => []);
    forEachEntry(rows.A, (i, j, value) => rowForms[i].push([j, value]));
    demand(
      directions.every((direction) => direction.every(([j]) => j < n)),
      'a direction has an entry for a variable that the problem lacks',
    );
    this.problem = problem;
    this.n = n;
    this.forms = [...Array.from({ length: n }, (_, j) => [[j, ar.one] as const]), ...rowForms, ...directions];
    this.lower = [...problem.lower, ...rows.lower, ...directions.map(() => ar.neg(ar.infinity))];
    this.upper = [...problem.upper, ...rows.upper, ...directions.map(() => ar.infinity)];
    const triplets = new Triplets(ar);
    for (let k = n; k < this.forms.length; k++) for (const [j, value] of this.forms[k]) triplets.add(k - n, j, value);
    this.matrix = triplets.build(this.forms.length - n, n);
  }

  name(k: number): string {
    const own = this.n + this.problem.rows.A.rows;
    return k >= own
      ? `direction ${k - own}`
      : `${k < this.n ? 'variable' : 'row'} ${quote(constraintName(this.problem, k))}`;
  }

  /** Every form's value at x. */
  values(x: Vector<Fraction>): Fraction[] {
    return [...x, ...ar.multiply(this.matrix, x)];
  }

  /** Given the multipliers of the other forms, those of the variables that make all of them add up to `target`. */
  complete(target: Vector<Fraction>, others: Vector<Fraction>): Fraction[] {
    const combination = ar.multiplyTransposed(this.matrix, others);
    return [...Array.from(target, (value, j) => ar.sub(value, combination[j])), ...others];
  }

  /** The limit that a multiplier points to: the lower one if it is positive. It must exist. */
  side(limits: Limits, multiplier: Fraction, k: number): Fraction {
    if (multiplier.n === 0n) return ar.zero;
    const limit = ar.sign(multiplier) > 0 ? limits.lower[k] : limits.upper[k];
    demand(
      ar.isFinite(limit),
      () =>
        `the multiplier of ${this.name(k)} is ${brief(multiplier)}, but it has no ${ar.sign(multiplier) > 0 ? 'lower' : 'upper'} limit`,
    );
    return limit;
  }

  /** The least that target·x can be within the limits, as these multipliers show. */
  least(limits: Limits, target: Vector<Fraction>, others: Vector<Fraction>): Fraction {
    const multipliers = this.complete(target, others);
    return ar.dot(
      multipliers,
      multipliers.map((multiplier, k) => this.side(limits, multiplier, k)),
    );
  }

  /** Farkas's lemma: either two limits cross, or the multipliers show that 0·x > 0. */
  demandEmpty(limits: Limits, others: Vector<Fraction>): void {
    if (limits.lower.some((lower, k) => ar.compare(lower, limits.upper[k]) > 0)) return;
    const total = this.least(limits, ar.vector(this.n), others);
    demand(ar.sign(total) > 0, () => `the combined constraints say 0 ≥ ${brief(total)}, which is no contradiction`);
  }
}
