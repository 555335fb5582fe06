/**
 * Writes a piecewise problem as a quadratic one, by the incremental formulation (Markowitz and Manne, "On the solution
 * of discrete programming problems"). A variable x with breakpoints b₀ < … < bᵣ gets a new variable tₛ in [0, 1] for each
 * segment, which says how much of that segment is used:
 *
 *     x = b₀ + Σ tₛ·(bₛ − bₛ₋₁)        and        φ(x) = φ(b₀) + Σ tₛ·(φ(bₛ) − φ(bₛ₋₁)).
 *
 * The second equation holds only if the segments fill in order, with each full before the next is used. Every x can be
 * written that way, so the lifted problem's minimum is a lower bound. The tree's `segment` nodes make it tight.
 */
import {
  exact as ar,
  type Entries,
  type Factor,
  type Fraction,
  type PiecewiseTerm,
  type Problem,
  type Rows,
  Triplets,
} from '@qp/core/internal';
import { isBelow, sum } from '../numbers.ts';
import { productsOf, termAt } from '../objective.ts';

/** The breakpoints of one variable, and the new variables of the segments between them. */
interface Grid {
  readonly breakpoints: readonly Fraction[];
  readonly segments: readonly number[];
}

/** The grid of each variable that has one, in the order of the variables. */
type Grids = ReadonlyMap<number, Grid>;

/** constant + Σ slope·variable, in the variables of the lifted problem. */
interface Affine {
  readonly constant: Fraction;
  readonly slopes: Entries<Fraction>;
}

export interface Lifted {
  readonly problem: Problem<Fraction>;
  /** The new variables, in one list for each variable that has a grid. */
  readonly segments: readonly (readonly number[])[];
}

/** Two bounds and every place between them, in order and each once. */
function breakpointsOf(lower: Fraction, upper: Fraction, places: readonly Fraction[]): Fraction[] {
  const between = places.filter((place) => isBelow(lower, place) && isBelow(place, upper));
  const sorted = [lower, ...between.sort(ar.compare), upper];
  return sorted.filter((place, k) => k === 0 || isBelow(sorted[k - 1], place));
}

function gridsOf(problem: Problem<Fraction>): Grids {
  const places = Array.from(problem.c, (): Fraction[] => []);
  for (const { left, right } of productsOf(problem)) {
    for (const term of [...left.terms, ...right.terms])
      if ('points' in term) for (const [place] of term.points) places[term.variable].push(place);
  }
  const grids = new Map<number, Grid>();
  let nextVariable = problem.c.length;
  for (const [j, own] of places.entries()) {
    if (own.length === 0) continue;
    const breakpoints = breakpointsOf(problem.lower[j], problem.upper[j], own);
    const segments = breakpoints.slice(1).map((_, s) => nextVariable + s);
    grids.set(j, { breakpoints, segments });
    nextVariable += segments.length;
  }
  return grids;
}

/** A function with these values at the breakpoints: its first value, plus each segment's rise as far as that is used. */
function interpolate({ segments }: Grid, values: readonly Fraction[]): Affine {
  return { constant: values[0], slopes: segments.map((t, s) => [t, ar.sub(values[s + 1], values[s])]) };
}

function liftTerm(term: PiecewiseTerm<Fraction>, grids: Grids): Affine {
  const grid = grids.get(term.variable);
  // A variable with no grid has only linear terms, whose value at 1 is their slope.
  if (!grid) return { constant: ar.zero, slopes: [[term.variable, termAt(term, ar.one)]] };
  const values = grid.breakpoints.map((place) => termAt(term, place));
  return interpolate(grid, values);
}

function liftFactor({ constant, terms }: Factor<Fraction>, grids: Grids): Affine {
  const lifted = terms.map((term) => liftTerm(term, grids));
  return {
    constant: sum([constant, ...lifted.map((term) => term.constant)]),
    slopes: lifted.flatMap((term) => term.slopes),
  };
}

/** The problem's rows, and for each grid the row that ties it to its variable and the rows that order its segments. */
function liftRows(rows: Rows<Fraction>, grids: Grids, size: number): Rows<Fraction> {
  const A = new Triplets(ar).addMatrix(rows.A);
  const lower = [...rows.lower];
  const upper = [...rows.upper];
  const addRow = (entries: Entries<Fraction>, least: Fraction, most: Fraction): void => {
    for (const [j, value] of entries) A.add(lower.length, j, value);
    lower.push(least);
    upper.push(most);
  };
  for (const [j, grid] of grids) {
    // x − Σ tₛ·(bₛ − bₛ₋₁) = b₀
    const { constant, slopes } = interpolate(grid, grid.breakpoints);
    addRow([[j, ar.one], ...slopes.map(([t, width]) => [t, ar.neg(width)] as const)], constant, constant);
    // tₛ − tₛ₊₁ ≥ 0
    for (const t of grid.segments.slice(0, -1)) {
      const difference: Entries<Fraction> = [
        [t, ar.one],
        [t + 1, ar.neg(ar.one)],
      ];
      addRow(difference, ar.zero, ar.infinity);
    }
  }
  return { A: A.build(lower.length, size), lower, upper, names: rows.names };
}

/** The quadratic part of the objective, plus every product multiplied out. */
function liftObjective(
  problem: Problem<Fraction>,
  grids: Grids,
  size: number,
): Pick<Problem<Fraction>, 'Q' | 'c' | 'constant'> {
  const Q = new Triplets(ar).addMatrix(problem.Q);
  const c = [...problem.c, ...ar.vector(size - problem.c.length)];
  let { constant } = problem;
  const addLinear = (j: number, value: Fraction): void => {
    c[j] = ar.add(c[j], value);
  };
  for (const product of productsOf(problem)) {
    const left = liftFactor(product.left, grids);
    const right = liftFactor(product.right, grids);
    const variables = new Set([...product.left.terms, ...product.right.terms].map((term) => term.variable));
    constant = ar.add(constant, ar.mul(left.constant, right.constant));
    for (const [i, a] of left.slopes) addLinear(i, ar.mul(a, right.constant));
    for (const [j, b] of right.slopes) addLinear(j, ar.mul(b, left.constant));
    for (const [i, a] of left.slopes) {
      for (const [j, b] of right.slopes) {
        // Of two segments of one variable, the earlier is full whenever the later is used: their product is the later.
        if (variables.size === 1 && i !== j) addLinear(Math.max(i, j), ar.mul(a, b));
        else Q.addProduct(i, j, ar.mul(a, b));
      }
    }
  }
  return { Q: Q.build(size, size), c, constant };
}

/** A problem with no piecewise part comes back as it was. */
export function lift(problem: Problem<Fraction>): Lifted {
  const grids = gridsOf(problem);
  const segments = [...grids.values()].map((grid) => grid.segments);
  const added = segments.flat().length;
  const size = problem.c.length + added;
  const lifted = {
    ...problem,
    ...liftObjective(problem, grids, size),
    rows: liftRows(problem.rows, grids, size),
    lower: [...problem.lower, ...ar.vector(added, ar.zero)],
    upper: [...problem.upper, ...ar.vector(added, ar.one)],
    piecewise: undefined,
  };
  return { problem: lifted, segments };
}
