import {
  type Options,
  type Outcome,
  type ProblemInput,
  type Result,
  type Run,
  type Solver,
  select,
  solveWith,
} from '@qp/core/internal';
import { inRationals } from '@qp/global/internal';
import { minimizeExactly } from './exact.ts';
import { searchInFloats } from './float.ts';

const minimizeInFloats = (run: Run<number>): Outcome<number> =>
  searchInFloats(run) ?? inRationals(run, minimizeExactly);

export const piecewiseSolver: Solver = {
  method: 'piecewise',
  piecewise: true,
  minimize: <T>(run: Run<T>) =>
    select<(run: Run<T>) => Outcome<T>>(run.problem.arithmetic, minimizeInFloats, minimizeExactly)(run),
};

/** The proved global optimum of a sum of products of separable piecewise-linear functions, on linear constraints. */
export function solvePiecewise<T = number>(problem: ProblemInput, options: Options<T> = {}): Result<NoInfer<T>> {
  return solveWith(piecewiseSolver, problem, options);
}
