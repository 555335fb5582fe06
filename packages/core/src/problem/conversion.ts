import type Fraction from 'fraction.js';
import type { Arithmetic, Vector } from '../arithmetic/arithmetic.ts';
import { exact } from '../arithmetic/exact.ts';
import { float } from '../arithmetic/float.ts';
import { convertMatrix } from '../arithmetic/sparse.ts';
import { convert, convertVector, negated } from '../arithmetic/vectors.ts';
import type { Factor, Piecewise, PiecewiseTerm, Polyhedron, Problem } from './problem.ts';

export function convertPolyhedron<S, T>(region: Polyhedron<S>, to: Arithmetic<T>): Polyhedron<T> {
  const { arithmetic: from, rows } = region;
  const vector = (x: Vector<S>): Vector<T> => convertVector(from, to, x);
  return {
    arithmetic: to,
    rows: {
      A: convertMatrix(from, to, rows.A),
      lower: vector(rows.lower),
      upper: vector(rows.upper),
      names: rows.names,
    },
    lower: vector(region.lower),
    upper: vector(region.upper),
  };
}

/** Maps breakpoints by `place`, the values of left factors and plain terms by `value`, and of right ones by `place`. */
function mapPiecewise<S, T>(piecewise: Piecewise<S>, place: (a: S) => T, value: (a: S) => T): Piecewise<T> {
  const term = (t: PiecewiseTerm<S>, map: (a: S) => T): PiecewiseTerm<T> =>
    'slope' in t
      ? { variable: t.variable, slope: map(t.slope) }
      : { variable: t.variable, points: t.points.map(([x, y]) => [place(x), map(y)]) };
  const factor = (f: Factor<S>, map: (a: S) => T): Factor<T> => ({
    constant: map(f.constant),
    terms: f.terms.map((t) => term(t, map)),
  });
  return {
    terms: piecewise.terms.map((t) => term(t, value)),
    products: piecewise.products.map(({ left, right }) => ({ left: factor(left, value), right: factor(right, place) })),
  };
}

/** The problem in another arithmetic. Doubles stand for their shortest decimals; rationals go to the nearest double. */
export function convertProblem<S, T>(problem: Problem<S>, to: Arithmetic<T>): Problem<T> {
  const from = problem.arithmetic;
  if (from.name === to.name) return problem as unknown as Problem<T>;
  const number = (a: S): T => convert(from, to, a);
  return {
    ...convertPolyhedron(problem, to),
    sense: problem.sense,
    names: problem.names,
    Q: convertMatrix(from, to, problem.Q),
    c: convertVector(from, to, problem.c),
    constant: number(problem.constant),
    quadraticRows: problem.quadraticRows.map((row) => ({
      name: row.name,
      Q: convertMatrix(from, to, row.Q),
      c: convertVector(from, to, row.c),
      lower: number(row.lower),
      upper: number(row.upper),
    })),
    piecewise: problem.piecewise && mapPiecewise(problem.piecewise, number, number),
  };
}

/** Solvers minimise: a maximisation reaches them with its objective negated, and `sense` kept as a reminder. */
export function forMinimizing<T>(problem: Problem<T>): Problem<T> {
  if (problem.sense === 'minimize') return problem;
  const { arithmetic: ar, Q, piecewise } = problem;
  return {
    ...problem,
    Q: { ...Q, values: negated(ar, Q.values) },
    c: negated(ar, problem.c),
    constant: ar.neg(problem.constant),
    piecewise: piecewise && mapPiecewise(piecewise, (a) => a, ar.neg),
  };
}

/** Turns a value of the minimised objective into one of the user's, and back. */
export const inUserSense = <T>(problem: Problem<T>, value: T): T =>
  problem.sense === 'minimize' ? value : problem.arithmetic.neg(value);

/** Float problems that were rounded from exact ones, such as a model with 1/3 or (x - 0.1)² in it. */
const origins = new WeakMap<object, Problem<Fraction>>();

export function inheritExactForm(input: object, problem: Problem<unknown>): void {
  if (problem.arithmetic.name !== 'float' || !('arithmetic' in input)) return;
  const source = input as Problem<Fraction>;
  const origin = source.arithmetic?.name === 'exact' && source.rows ? source : origins.get(input);
  if (origin) origins.set(problem, origin);
}

function sameNumbers(a: unknown, b: unknown): boolean {
  if (typeof a !== 'object' || typeof b !== 'object' || a === null || b === null || a === b) return a === b;
  const [left, right] = [a, b] as Record<string, unknown>[];
  const keys = Object.keys(left);
  return (
    keys.length === Object.keys(right).length &&
    keys.every((key) => key === 'names' || sameNumbers(left[key], right[key]))
  );
}

export const isRounded = (problem: object): boolean => origins.has(problem);

/** The problem as its author wrote it: what it was rounded from, unless it has been edited since. */
export function exactForm<T>(problem: Problem<T>): Problem<Fraction> {
  const origin = origins.get(problem);
  if (origin) {
    const rounded = convertProblem(origin, float);
    const parts = (p: Problem<unknown>): unknown[] => [
      p.sense,
      p.Q,
      p.c,
      p.constant,
      p.rows.A,
      p.rows.lower,
      p.rows.upper,
      p.lower,
      p.upper,
      p.quadraticRows,
      p.piecewise,
    ];
    if (sameNumbers(parts(rounded), parts(problem))) return origin;
  }
  return convertProblem(problem, exact);
}
