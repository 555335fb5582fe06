import {
  convertVector,
  float,
  type Options,
  type Outcome,
  objectiveAt,
  type ProblemInput,
  type Result,
  Run,
  type Solver,
  solveWith,
} from '@qp/core/internal';
import { floatTwin } from '@qp/simplex/internal';
import { Cells } from './cells.ts';
import { Model } from './model.ts';
import { Walk } from './walk.ts';

/** The paper's steps, then the test of the cells around their end, in turn until that test finds nothing better.
 * A search that only wants a good point need not be `thorough`, and stops after the steps. */
export function descendPiecewise<T>(run: Run<T>, thorough = true): Outcome<T> {
  const { problem } = run;
  const ar = problem.arithmetic;
  const model = new Model(problem);
  const [walk, cells] = [new Walk(model, run), new Cells(model, run)];
  // Exact steps that stop inside edges pile up digits, so the face is then solved at once.
  const patience = ar.name === 'exact' ? 0 : 20 + problem.c.length / 4;
  for (;;) {
    const ended = walk.proceed(patience);
    if (ended) return ended;
    const x = cells.snapped(walk.basis.x);
    run.offer(x, objectiveAt(problem, x));
    if (!thorough) return { status: 'local', x };
    const reached = cells.improve(x, [...walk.basis.basic]);
    if (reached.status !== 'local') return reached;
    if (reached.isFinal) return { status: 'local', x: reached.x };
    walk.standAt(reached.x);
  }
}

function minimize<T>(run: Run<T>): Outcome<T> {
  const ar = run.problem.arithmetic;
  const twin = ar.name === 'exact' && !run.trace ? floatTwin(run.problem) : undefined;
  if (!twin) return descendPiecewise(run);
  const advice = descendPiecewise(
    new Run<number>(
      run.method,
      { ...twin, sense: 'minimize' },
      { start: run.start && convertVector(ar, float, run.start) },
    ),
  );
  if (advice.status === 'local') run.start = convertVector(float, ar, advice.x);
  return descendPiecewise(run);
}

export const piecewiseLocalSolver: Solver = { method: 'piecewise-local', piecewise: true, minimize };

/** A local optimum of a piecewise objective, by the simplex method of Arora and Gupta, carried on past vertices. */
export function solvePiecewiseLocal<T = number>(problem: ProblemInput, options: Options<T> = {}): Result<NoInfer<T>> {
  return solveWith(piecewiseLocalSolver, problem, options);
}
