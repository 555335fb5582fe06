import {
  feasibilityFault,
  float,
  floatChecks,
  type Outcome,
  objectiveAt,
  type Problem,
  type Residuals,
  type Run,
  residualsAt,
  residualsInRun,
  type Vector,
} from '@qp/core/internal';
import { applyScaling, type Scaled } from '@qp/simplex/internal';
import { denseOutcome, guessFrom, loadDense, settle } from './active-set/dense.ts';
import { DEFINITE, PROXIMAL_SHIFT } from './active-set/tolerances.ts';
import { diagnose } from './diagnose.ts';
import { equilibrate } from './equilibrate.ts';
import { type InteriorSettings, type Judge, solveInterior } from './interior-point/sparse.ts';
import { FINISHED } from './interior-point/tolerances.ts';
import { type Point, type Presolved, presolve } from './presolve.ts';

const SIMPLEX_UP_TO = 2000;

/** The relative duality gap on the original data, or Infinity if the point fails the other conditions. */
function gapOf(problem: Problem<number>, { x, Ax, gap, fault }: Residuals): number {
  if (fault ?? feasibilityFault(problem, x, Ax)) return Infinity;
  return gap === 0 ? 0 : gap / Math.max(1, Math.abs(objectiveAt(problem, x)));
}

/** The dense method does about n²(n + m) work. It wins on small problems, and on any whose matrices are mostly full. */
export function prefersDense({ Q, rows }: Problem<unknown>, warm: boolean): boolean {
  const [n, m] = [Q.columns, rows.A.rows];
  const fullness = (Q.rowIndices.length + rows.A.rowIndices.length) / (n * (n + m));
  return n * n * (n + m) <= (warm ? 3e7 : 1e6) || (n <= 1500 && fullness > 0.2);
}

function countSteps(run: Run<number>, { additions, removals }: { additions: number; removals: number }): void {
  run.count('iterations', additions + removals);
}

/** The quick way for a small or dense problem whose Q is clearly definite, which the factorisation itself shows. */
export function solveDefinite(run: Run<number>): Outcome<number> | undefined {
  const { problem } = run;
  const isUnfinished = ({ x, y }: Point): boolean => gapOf(problem, residualsInRun(run, x, y)) > FINISHED;
  const solver = loadDense(problem);
  if (!solver.factor(0, DEFINITE)) return undefined;
  if (run.start) guessFrom(solver, problem, run.start);
  let outcome = denseOutcome(solver, solver.solve());
  if (outcome.status === 'optimal' && isUnfinished(outcome)) {
    outcome = denseOutcome(solver, settle(solver, 1e-15, 3));
    if (outcome.status === 'optimal' && isUnfinished(outcome)) return undefined;
  }
  countSteps(run, solver);
  return outcome.status === 'optimal' ||
    (outcome.status === 'infeasible' && typeof floatChecks.farkas(problem, outcome.y) !== 'string')
    ? outcome
    : undefined;
}

/** A presolved and scaled problem, whose answers are judged and given back in the original's terms. */
class Prepared implements Judge {
  readonly problem: Problem<number>;
  /** Where the first interior-point run that failed came to rest, in the original's terms. */
  lastPoint?: Vector<number>;
  private readonly original: Problem<number>;
  private readonly reduced: Presolved;
  private readonly units: Scaled<number>;

  constructor(original: Problem<number>, reduced: Presolved, geometric: boolean) {
    this.original = original;
    this.reduced = reduced;
    this.units = applyScaling(reduced.problem, equilibrate(reduced.problem, geometric));
    this.problem = this.units.problem;
  }

  private restore(y: Vector<number>, x?: Vector<number>): Point {
    return this.reduced.restore({ x: x && this.units.point(x), y: this.units.multipliers(y) });
  }

  gap({ x, y }: Point): number {
    const restored = this.restore(y, x);
    return gapOf(this.original, residualsAt(this.original, restored.x, restored.y));
  }

  provesInfeasible(y: Vector<number>): boolean {
    return typeof floatChecks.farkas(this.original, this.restore(y).y) !== 'string';
  }

  /** The proximal method over the dense active-set one. */
  solveDense(run: Run<number>): Outcome<number> | undefined {
    const solver = loadDense(this.problem);
    if (!solver.factor(PROXIMAL_SHIFT, 0)) return undefined;
    if (run.start) guessFrom(solver, this.problem, this.units.toScaled(this.reduced.reduce(run.start)));
    const outcome = denseOutcome(solver, settle(solver, 1e-13));
    countSteps(run, solver);
    return outcome.status === 'optimal' && this.gap(outcome) <= FINISHED
      ? { ...outcome, ...this.restore(outcome.y, outcome.x) }
      : undefined;
  }

  solveSparse(run: Run<number>, settings: InteriorSettings): Outcome<number> | undefined {
    const outcome = solveInterior(this.problem, run, this, settings);
    if (outcome.status === 'optimal') return { ...outcome, ...this.restore(outcome.y, outcome.x) };
    if (outcome.status === 'inaccurate' && outcome.x)
      this.lastPoint ??= this.restore(float.vector(this.problem.rows.A.rows), outcome.x).x;
    if (outcome.status !== 'infeasible') return undefined;
    // The simplex method's proof names fewer rows, where it is quick enough.
    return (
      (this.problem.rows.A.rows <= SIMPLEX_UP_TO && diagnose(this.original)) || {
        ...outcome,
        y: this.restore(outcome.y).y,
      }
    );
  }
}

/** Minimises an objective that is known to be convex. Each way is tried only if those before it gave no checked answer. */
export function solveFloat(problem: Problem<number>, run: Run<number>, dense: boolean): Outcome<number> {
  const reduced = presolve(problem);
  const first = new Prepared(problem, reduced, false);
  // With no variables left, the dense method only has to look at the rows.
  const small = dense || first.problem.c.length === 0;
  let rescaled: Prepared | undefined;
  const second = (): Prepared => (rescaled ??= new Prepared(problem, reduced, true));
  return (
    (small ? (first.solveDense(run) ?? diagnose(problem)) : undefined) ??
    first.solveSparse(run, { regularization: 1e-15, allowInexact: true }) ??
    second().solveSparse(run, { regularization: 1e-10, allowInexact: false }) ??
    (small ? undefined : diagnose(problem)) ??
    second().solveSparse(run, { regularization: 1e-15, allowInexact: false }) ??
    first.solveSparse(run, { regularization: 1e-12, allowInexact: false }) ?? {
      status: 'inaccurate',
      reason: 'the interior-point method could not meet the tolerances',
      x: first.lastPoint ?? second().lastPoint,
    }
  );
}
