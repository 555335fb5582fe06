import type Fraction from 'fraction.js';
import type { Arithmetic, Vector } from '../arithmetic/arithmetic.ts';
import { exact } from '../arithmetic/exact.ts';
import { float } from '../arithmetic/float.ts';
import { isFraction } from '../arithmetic/fractions.ts';
import { indicesWhere } from '../arithmetic/vectors.ts';
import { printable, QpError, quote } from '../errors.ts';
import { certificate, conclude, crossedLimits } from '../judge/conclude.ts';
import { exactForm } from '../problem/conversion.ts';
import { createExactProblem, createProblem } from '../problem/input.ts';
import { type Problem, type ProblemInput, variableName } from '../problem/problem.ts';
import type { Certificate, CertificateNumber } from '../result/certificate.ts';
import type { Result } from '../result/result.ts';
import { unhurried, within } from './deadline.ts';
import { checkOptions, type Method, type Options, readArithmetic } from './options.ts';
import { type Outcome, Run } from './run.ts';

export interface Solver {
  readonly method: Method;
  /** Whether it takes piecewise objectives. */
  readonly piecewise?: boolean;
  /** Minimises `run.problem`. */
  minimize<T>(run: Run<T>): Outcome<T>;
}

/** Up to this many variables and rows, exact arithmetic is quick enough to step in when floats are unsure. */
const EXACT_UP_TO: Partial<Record<Method, number>> = { simplex: 3000, sasir: 600, mmatrix: 600, convex: 400 };
const EXACT_SEARCH_UP_TO = 40;

/** The seconds that it took to check a problem, until its first solve is charged for them. */
const admissions = new WeakMap<object, number>();

/** Checks the options, and the problem in their arithmetic. */
export function admit<T>(input: ProblemInput, options: Options<T>): Problem<T> {
  checkOptions(options);
  const began = options.timeLimit === undefined ? undefined : performance.now();
  const problem = inArithmetic(input, readArithmetic(options.arithmetic));
  if (began !== undefined) admissions.set(problem, (performance.now() - began) / 1000);
  return problem;
}

function inArithmetic<T>(input: ProblemInput, ar: Arithmetic<T>): Problem<T> {
  if (ar.name === 'exact') return createExactProblem(input) as unknown as Problem<T>;
  // Small problems with a fraction or a long decimal in them are rounded from their exact form, and remember it.
  const rounded =
    typeof input === 'object' && input !== null && !('arithmetic' in input) && hasExactEntries(input, { left: 200 });
  return createProblem(rounded ? createProblem(input, exact) : input, ar);
}

function hasExactEntries(value: unknown, budget: { left: number }): boolean {
  if (typeof value === 'string') return /^[-+.\d]/.test(value);
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return typeof value === 'bigint';
  const parts: unknown[] = Array.isArray(value) ? value : Object.values(value);
  budget.left--;
  if (parts.length > 50 || budget.left < 0) return false;
  for (const part of parts) if (typeof part !== 'number' && hasExactEntries(part, budget)) return true;
  return false;
}

/** A float result carries a float certificate, even when exact arithmetic found it. */
function roundCertificate({ claim, x, objective, multipliers, ray, tree }: Certificate): Certificate {
  const round = (value: CertificateNumber): number => exact.toNumber(exact.from(value));
  return certificate(float, tree ? 'feasible' : claim, {
    ...(x && { x: x.map(round) }),
    ...(objective !== undefined && { objective: round(objective) }),
    ...(multipliers && { multipliers: multipliers.map(round) }),
    ...(ray && { ray: ray.map(round) }),
  });
}

/** Every exact number inside a result or a progress report, rounded to the nearest double. */
function roundFractions<R>(value: unknown): R {
  if (isFraction(value)) return exact.toNumber(value) as R;
  if (typeof value !== 'object' || value === null) return value as R;
  if (Array.isArray(value)) return value.map(roundFractions) as R;
  return Object.fromEntries(
    Object.entries(value).map(([key, part]) => [
      key,
      key === 'certificate' ? roundCertificate(part) : roundFractions(part),
    ]),
  ) as R;
}

function attempt<T>(solver: Solver, problem: Problem<T>, options: Options<T>): Result<T> {
  const run = new Run(solver.method, problem, options);
  const { rows, bounds } = crossedLimits(problem);
  if (rows.length + bounds.length > 0)
    return conclude(run, { status: 'infeasible', y: problem.arithmetic.vector(problem.rows.A.rows) });
  // Checking the answer takes about as long as checking the input did, and both belong inside the limit.
  const reserved = 2 * (admissions.get(problem) ?? 0);
  admissions.delete(problem);
  const result = within((options.timeLimit ?? Infinity) - reserved, () => conclude(run, solver.minimize(run)));
  return (
    result ?? unhurried(() => conclude(run, run.onStop?.() ?? { status: 'limit', x: run.best?.x, bound: run.bound }))
  );
}

/** Runs a solver on a checked problem, under the time limit, and checks its answer. */
export function runSolver<T>(solver: Solver, problem: Problem<T>, options: Options<T>): Result<T> {
  const { method } = solver;
  if (problem.quadraticRows.length > 0) {
    throw new QpError(
      'wrong-method',
      `row ${quote(problem.quadraticRows[0].name)} is quadratic, which the ${method} method does not take; use quadrex`,
    );
  }
  if (problem.piecewise && !solver.piecewise)
    throw new QpError(
      'wrong-method',
      `the objective is piecewise, which the ${method} method does not take; use piecewise`,
    );
  const began = options.timeLimit === undefined ? 0 : performance.now();
  const result = attempt(solver, problem, options);
  // A small problem is cheap to decide exactly, so floats never have the last word on one that they could not solve.
  if (
    result.status !== 'inaccurate' ||
    problem.arithmetic.name === 'exact' ||
    problem.c.length + problem.rows.A.rows > (EXACT_UP_TO[result.method] ?? EXACT_SEARCH_UP_TO)
  )
    return result;
  const { timeLimit, onProgress } = options;
  try {
    const second = attempt(solver, exactForm(problem), {
      ...(options as Options<unknown> as Options<Fraction>),
      arithmetic: exact,
      gap: options.gap ?? 1e-6,
      timeLimit: timeLimit === undefined ? undefined : Math.max(0, timeLimit - (performance.now() - began) / 1000),
      onProgress: onProgress && ((progress) => onProgress(roundFractions(progress))),
    });
    const rounded = roundFractions<Result<number>>(second);
    const representable = [rounded.objective ?? 0, ...(rounded.x ?? [])].every(Number.isFinite);
    return second.status === 'limit' || !representable ? result : (rounded as unknown as Result<T>);
  } catch (error) {
    // Read exactly, Q may lack the curvature that it has to within rounding.
    if (error instanceof QpError && error.code === 'wrong-method') return result;
    throw error;
  }
}

export function requireMethod(method: Method, options: Pick<Options<unknown>, 'method'>): void {
  if (options.method === undefined || options.method === method) return;
  throw new QpError(
    'invalid-option',
    `this function runs the ${method} method; for ${options.method}, call solve from @qp/solve`,
  );
}

/** The body of each solver package's public function. */
export function solveWith<T>(solver: Solver, input: ProblemInput, options: Options<T>): Result<T> {
  const problem = admit(input, options);
  requireMethod(solver.method, options);
  return runSolver(solver, problem, options);
}

/** The refusal of an objective that does not have the shape that a method needs, with the direction that shows it. */
export function curvatureRefusal<T>({ problem, method }: Run<T>, d: Vector<T>, needed: 'convex' | 'concave'): QpError {
  const ar = problem.arithmetic;
  const convex = (needed === 'convex') === (problem.sense === 'minimize');
  const moving = indicesWhere(d.length, (j) => ar.sign(d[j]) !== 0);
  const short = (value: T): string =>
    ar.format(value).length <= 12 ? ar.format(value) : ar.toNumber(value).toPrecision(6);
  const shown = moving.slice(0, 6).map((j) => `${printable(variableName(problem, j))} = ${short(d[j])}`);
  if (moving.length > 6) shown.push(`and ${moving.length - 6} more`);
  return new QpError(
    'wrong-method',
    `to ${problem.sense}, the ${method} method needs a ${convex ? 'convex' : 'concave'} objective, but this one curves ${convex ? 'downward' : 'upward'} in the direction ${shown.join(', ')}; the global method takes any objective`,
    { direction: Array.from(d, (value) => ar.format(value)) },
  );
}
