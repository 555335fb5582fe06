// A piecewise objective laid out by variable, as in section 3 of Arora and Gupta, "An algorithm for piece-wise indefinite
// quadratic programming problem". The breakpoints of all a variable's functions are merged into one list, the paper's ε,
// so that on each segment every factor is linear in it: the paper's cx + α and dx + β.

import { type Arithmetic, allTerms, type Factor, type PiecewiseTerm, type Problem, termAt } from '@qp/core/internal';

/** One variable's part in one factor: slopes[s]·x + intercepts[s] on segment s. */
export interface Part<T> {
  readonly factor: number;
  readonly slopes: T[];
  readonly intercepts: T[];
}

/** The other factor of the same product. */
export const partnerOf = (factor: number): number => factor ^ 1;
/** The product that a factor belongs to. */
export const productOf = (factor: number): number => factor >> 1;

/**
 * Factors 2k and 2k + 1 make product k; the last factor is the plain terms. Each variable's breakpoints run from its
 * lower bound to its upper, and either end may be infinite.
 */
export class Model<T> {
  readonly ar: Arithmetic<T>;
  readonly problem: Problem<T>;
  readonly breakpoints: T[][];
  /** Whether a variable stands in some function that is given by points. */
  readonly isPiecewise: boolean[];
  readonly parts: Part<T>[][];
  readonly constants: T[];
  /** For each product, its variable if both factors depend on that one alone, and otherwise -1. */
  readonly soleVariables: number[];

  constructor(problem: Problem<T>) {
    const { arithmetic: ar, lower, upper, piecewise = { terms: [], products: [] } } = problem;
    this.ar = ar;
    this.problem = problem;
    const given = Array.from(lower, (): T[] => []);
    for (const term of allTerms(piecewise))
      if ('points' in term) for (const [x] of term.points) given[term.variable].push(x);
    this.isPiecewise = given.map((points) => points.length > 0);
    this.breakpoints = given.map((points, j) => {
      const inner = points.filter((x) => ar.compare(x, lower[j]) > 0 && ar.compare(x, upper[j]) < 0).sort(ar.compare);
      return [lower[j], ...inner.filter((x, k) => k === 0 || ar.compare(x, inner[k - 1]) > 0), upper[j]];
    });
    const factors: Factor<T>[] = [
      ...piecewise.products.flatMap(({ left, right }) => [left, right]),
      { constant: ar.zero, terms: piecewise.terms },
    ];
    this.constants = factors.map(({ constant }) => constant);
    this.parts = given.map(() => []);
    for (const [factor, { terms }] of factors.entries()) for (const term of terms) this.addTerm(factor, term);
    this.soleVariables = piecewise.products.map(({ left, right }) => {
      const variables = new Set([...left.terms, ...right.terms].map((term) => term.variable));
      return variables.size === 1 ? [...variables][0] : -1;
    });
  }

  get plainFactor(): number {
    return this.constants.length - 1;
  }

  private addTerm(factor: number, term: PiecewiseTerm<T>): void {
    const { ar } = this;
    const points = this.breakpoints[term.variable];
    const parts = this.parts[term.variable];
    const zeros = (): T[] => points.slice(1).map(() => ar.zero);
    if (parts.at(-1)?.factor !== factor) parts.push({ factor, slopes: zeros(), intercepts: zeros() });
    const { slopes, intercepts } = parts[parts.length - 1];
    for (let s = 0; s < slopes.length; s++) {
      if ('slope' in term) {
        slopes[s] = ar.add(slopes[s], term.slope);
        continue;
      }
      const from = points[s];
      const to = points[s + 1];
      const slope =
        ar.compare(from, to) === 0
          ? ar.zero
          : ar.div(ar.sub(termAt(ar, term, to), termAt(ar, term, from)), ar.sub(to, from));
      slopes[s] = ar.add(slopes[s], slope);
      intercepts[s] = ar.add(intercepts[s], ar.sub(termAt(ar, term, from), ar.mul(slope, from)));
    }
  }

  /** The segment that holds x; at a breakpoint, the one that starts there. */
  segmentAt(j: number, x: T): number {
    const points = this.breakpoints[j];
    let s = 0;
    while (s + 2 < points.length && this.ar.compare(points[s + 1], x) <= 0) s++;
    return s;
  }

  /** The factors' values at x, where each variable lies in the given segment. */
  factorsAt(x: ArrayLike<T>, segments: ArrayLike<number>): T[] {
    const { ar } = this;
    const values = [...this.constants];
    this.parts.forEach((parts, j) => {
      for (const { factor, slopes, intercepts } of parts)
        values[factor] = ar.add(values[factor], ar.add(ar.mul(slopes[segments[j]], x[j]), intercepts[segments[j]]));
    });
    return values;
  }

  /** The slope of the piecewise terms in variable j on one of its segments, given the factors' values. */
  slope(j: number, segment: number, factors: readonly T[]): T {
    const { ar, plainFactor } = this;
    let sum = ar.zero;
    for (const { factor, slopes } of this.parts[j])
      sum = ar.add(sum, factor === plainFactor ? slopes[segment] : ar.mul(slopes[segment], factors[partnerOf(factor)]));
    return sum;
  }
}
