/** The scale on which the gap between an objective and its bound is measured. */
import type { Factor, PiecewiseTerm, Problem } from '../problem/problem.ts';

/**
 * The unit is never below this share of the largest coefficient. At the default gap that asks for twelve digits of
 * the largest term, which is as many as a float search can be sure of.
 */
const LEAST_SHARE_OF_LARGEST = 1e-6;

/** The largest coefficient of each plain term and each product of a piecewise objective. */
function piecewiseSizes<T>({ arithmetic: ar, piecewise }: Problem<T>): number[] {
  const sizeOfTerm = (term: PiecewiseTerm<T>): number =>
    'slope' in term
      ? Math.abs(ar.toNumber(term.slope))
      : term.points.reduce((most, [, value]) => Math.max(most, Math.abs(ar.toNumber(value))), 0);
  const sizeOfFactor = ({ constant, terms }: Factor<T>): number =>
    terms.reduce((most, term) => Math.max(most, sizeOfTerm(term)), Math.abs(ar.toNumber(constant)));
  const { terms = [], products = [] } = piecewise ?? {};
  return [...terms.map(sizeOfTerm), ...products.map(({ left, right }) => sizeOfFactor(left) * sizeOfFactor(right))];
}

/**
 * The objective's own unit, or 1 if that is smaller. Each variable has a largest coefficient in Q and c, and the unit
 * is the least of these. It scales with the objective, so a factor in front of that does not change the point found.
 */
export function objectiveUnit<T>(problem: Problem<T>): number {
  const { arithmetic: ar, Q, c } = problem;
  let least = Infinity;
  let largest = 0;
  const note = (size: number): void => {
    if (size > 0) least = Math.min(least, size);
    largest = Math.max(largest, size);
  };
  for (let j = 0; j < c.length; j++) {
    let size = Math.abs(ar.toNumber(c[j]));
    for (let p = Q.columnStarts[j]; p < Q.columnStarts[j + 1]; p++)
      size = Math.max(size, Math.abs(ar.toNumber(Q.values[p])));
    note(size);
  }
  if (problem.piecewise) piecewiseSizes(problem).forEach(note);
  return Math.min(1, Math.max(least, LEAST_SHARE_OF_LARGEST * largest));
}
