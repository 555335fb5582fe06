import type { Vector } from '../arithmetic/arithmetic.ts';
import { toArray } from '../arithmetic/vectors.ts';
import { forMinimizing, inUserSense } from '../problem/conversion.ts';
import { isList, readVector } from '../problem/input-values.ts';
import type { Problem } from '../problem/problem.ts';
import type { Certificate } from '../result/certificate.ts';
import type { Work } from '../result/result.ts';
import type { TraceRecord } from '../result/trace.ts';
import { checkpoint, unhurried } from './deadline.ts';
import type { Method, Options } from './options.ts';

/** The parts of a certificate that only the solver can supply. */
export type Proof = Pick<Certificate, 'convexity' | 'directions' | 'tree'>;

/** What a solver says of the minimisation it was given. None of it reaches the user unchecked. */
export type Outcome<T> =
  /** x with row multipliers y meets the optimality conditions, and the solver knows the objective to be convex. */
  | { readonly status: 'optimal'; readonly x: Vector<T>; readonly y: Vector<T>; readonly proof?: Proof }
  /** A search has shown that no point is below `bound`. */
  | { readonly status: 'searched'; readonly x: Vector<T>; readonly bound: T; readonly proof?: Proof }
  | { readonly status: 'local'; readonly x: Vector<T>; readonly y?: Vector<T>; readonly certified?: boolean }
  | { readonly status: 'infeasible'; readonly y: Vector<T> }
  | { readonly status: 'unbounded'; readonly x: Vector<T>; readonly ray: Vector<T> }
  | { readonly status: 'limit'; readonly x?: Vector<T>; readonly bound?: T; readonly proof?: Proof }
  | { readonly status: 'inaccurate'; readonly reason: string; readonly x?: Vector<T>; readonly bound?: T };

/** A float search as plain data, which other threads or machines can carry on. Values are of the minimised objective. */
export interface SharedSearch {
  readonly method: Method;
  /** Which relaxation the nodes belong to. */
  readonly relaxation: string;
  readonly open: readonly { readonly bound: number }[];
  /** The least bound among the nodes that are done with. */
  readonly closed: number;
  readonly best?: { readonly x: Vector<number>; readonly objective: number };
  readonly nodes: number;
}

const REPORT_EVERY_MS = 100;

/** One solve in progress: its options, what it has found so far, and what it has to tell. */
export class Run<T> {
  /** As the user gave it, and with its objective turned into one to minimise. */
  readonly original: Problem<T>;
  readonly problem: Problem<T>;
  readonly options: Options<T>;
  readonly gap: number;
  start?: Vector<T>;
  method: Method;
  work: Work = {};
  warnings: string[] = [];
  readonly trace?: TraceRecord<T>[];
  /** What to answer if time runs out. */
  best?: { readonly x: Vector<T>; readonly objective: T };
  bound?: T;
  /** Replaces `best` and `bound` as that answer, for solvers that can also prove their bound. */
  onStop?: () => Outcome<T>;
  /** Offered a float search's state between bursts. It may throw, to carry the search on elsewhere. */
  onPause?: (state: () => SharedSearch, relaxation: unknown) => void;
  private readonly began: number;
  private reported = -Infinity;

  constructor(method: Method, original: Problem<T>, options: Options<T> = {}) {
    const problem = forMinimizing(original);
    const ar = problem.arithmetic;
    this.original = original;
    this.method = method;
    this.problem = problem;
    this.options = options;
    this.gap = options.gap ?? (ar.name === 'float' ? 1e-6 : 0);
    this.began = options.onProgress ? performance.now() : 0;
    if (options.trace) this.trace = [];
    const start = isList(options.start) ? options.start : options.start?.x;
    if (start !== undefined) this.start = readVector(ar, start, 'start', problem.c.length);
  }

  count(what: keyof Work, amount = 1): void {
    this.work[what] = (this.work[what] ?? 0) + amount;
  }

  /** Keeps a feasible point if it is the best so far. */
  offer(x: Vector<T>, objective: T): boolean {
    if (this.best && this.problem.arithmetic.compare(objective, this.best.objective) >= 0) return false;
    this.best = { x, objective };
    if (this.options.onProgress) this.report();
    return true;
  }

  /** Call between steps: reports progress when that is due, and stops the solve when time is up. */
  tick(): void {
    if (this.options.onProgress && performance.now() - this.reported >= REPORT_EVERY_MS) this.report();
    checkpoint();
  }

  private report(): void {
    const { problem, best, method } = this;
    const ar = problem.arithmetic;
    this.reported = performance.now();
    const objective = best && ar.toNumber(inUserSense(problem, best.objective));
    let bound: number | undefined;
    if (this.bound !== undefined && ar.isFinite(this.bound)) {
      const lowest = ar.toNumber(this.bound);
      bound = (lowest - Math.abs(lowest) * Number.EPSILON) * (problem.sense === 'minimize' ? 1 : -1);
    }
    const gap =
      objective === undefined || bound === undefined
        ? undefined
        : Math.abs(objective - bound) / Math.max(1, Math.abs(objective));
    const seconds = (this.reported - this.began) / 1000;
    unhurried(() =>
      this.options.onProgress?.({
        method,
        seconds,
        x: best && toArray(best.x),
        objective,
        bound,
        gap,
        work: { ...this.work },
      }),
    );
  }
}
