import type { Fraction, Outcome, Problem, Proof, Run, Vector } from '@qp/core/internal';
import { encodeEntries } from '@qp/linalg-rational/internal';
import { Search } from '../search.ts';
import { Bounder } from './bounding.ts';
import { findCap } from './cap.ts';
import { Forms } from './forms.ts';
import { Endless, ExactRelaxation, type Lifting } from './relaxation.ts';
import { concaveSquares } from './squares.ts';
import { flatten } from './tree.ts';

/**
 * Searches a feasible quadratic problem exactly, and proves the bound that it gives. `stationary` is a point, with its
 * rows' multipliers, that is thought to be the optimum.
 */
export function searchExactly(
  run: Run<Fraction>,
  problem: Problem<Fraction>,
  lifting: Lifting,
  stationary?: { readonly x: Vector<Fraction>; readonly y: Vector<Fraction> },
): Outcome<Fraction> {
  const forms = new Forms(problem);
  const squares = concaveSquares(problem);
  const shape = stationary && squares.length > 0 ? findCap(forms, stationary.x, stationary.y) : undefined;
  const numbers = forms.add([...squares.map(({ vector }) => vector), ...(shape ? [shape.direction] : [])]);
  const bounder = new Bounder(
    forms,
    squares.map(({ weight }, k) => [numbers[k], weight]),
  );
  const cap = shape && { ...shape, form: numbers[squares.length] };
  const relaxation = new ExactRelaxation(run, bounder, lifting, cap);
  const proved = (): { bound?: Fraction; proof?: Proof } => {
    const flat = flatten(relaxation.tree);
    return flat
      ? { bound: flat.bound, proof: { directions: forms.directions.map(encodeEntries), tree: flat.tree } }
      : {};
  };
  run.onStop = () => ({ status: 'limit', x: run.best?.x, ...proved() });
  try {
    new Search(run, relaxation).explore();
  } catch (error) {
    if (error instanceof Endless) return { status: 'unbounded', x: error.x, ray: error.ray };
    throw error;
  }
  const { bound, proof } = proved();
  return run.best && bound
    ? { status: 'searched', x: run.best.x, bound, proof }
    : { status: 'inaccurate', reason: 'the exact search left a region with no bound' };
}
