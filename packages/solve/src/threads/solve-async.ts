import {
  beginRun,
  conclude,
  isList,
  type Options,
  type Problem,
  type Progress,
  QpError,
  quote,
  type Result,
  readRecord,
  type SharedSearch,
  type Vector,
} from '@qp/core/internal';
import type { Answer } from '@qp/quadrex/internal';
import { admitInput, type Input, type LinearRows, type NotQuadrex, withWarnings } from '../solve.ts';
import { resultFromProgress } from '../stopped.ts';
import { Coordinator, type Runner } from './coordinator.ts';
import { type Reply, type Request, revive, type Spawn, type Thread, toPlain } from './messages.ts';

export interface AsyncOptions<T> extends Options<T> {
  /** Stops the solve. The promise then resolves with status `limit`, the best point so far and a valid bound. */
  readonly signal?: AbortSignal;
  /** Worker threads for a float branch-and-bound search; 1 by default. With more, which optimum is found may vary. */
  readonly threads?: number;
  /** Further hands for that search. Each has `runJob` called on a job, wherever it likes, and gives back the answer. */
  readonly runners?: readonly Runner[];
}

export interface SolveAsync {
  <T = number>(problem: LinearRows, options?: AsyncOptions<T> & NotQuadrex): Promise<Result<NoInfer<T>>>;
  <T = number>(problem: Input, options?: AsyncOptions<T>): Promise<Result<Answer<NoInfer<T>>>>;
}

const MOST_THREADS = 256;

/** A thread that is asked one thing at a time. */
class Helper {
  private readonly thread: Thread;
  private idle: Promise<unknown> = Promise.resolve();
  private waiting?: { resolve(reply: Reply): void; reject(error: Error): void };

  constructor(spawn: Spawn, onProgress: (progress: Progress<unknown>) => void) {
    this.thread = spawn((reply) => {
      if (reply.kind === 'progress') onProgress(reply.progress);
      else if (reply.kind !== 'error') this.waiting?.resolve(reply);
      else this.waiting?.reject(reply.code ? new QpError(reply.code, reply.message, reply) : new Error(reply.message));
    });
  }

  ask(request: Request): Promise<Reply> {
    const reply = this.idle.then(
      () =>
        new Promise<Reply>((resolve, reject) => {
          this.waiting = { resolve, reject };
          this.thread.post(request);
        }),
    );
    this.idle = reply.catch(() => {});
    return reply;
  }

  stop(): void {
    this.thread.stop();
  }
}

/** One call of `solveAsync`. */
class Session<T> {
  private readonly problem: Problem<T>;
  private readonly options: Options<T>;
  private readonly helpers: Helper[];
  private readonly began = performance.now();
  private latest?: Progress<T>;
  private readonly id = `${Date.now()}-${Math.random()}`;
  /** What the other threads are asked once the problem turns out to need a search, so that they set up meanwhile. */
  private warmUp?: Request;
  private isOver = false;
  /** Ends the session early, as an abort or an error in the user's callback does. */
  private interrupt: (error?: unknown) => void = () => {};

  constructor(spawn: Spawn, problem: Problem<T>, options: Options<T>, threads: number) {
    this.problem = problem;
    this.options = options;
    const isExact = problem.arithmetic.name === 'exact';
    this.helpers = Array.from(
      { length: isExact ? 1 : threads },
      (_, k) =>
        new Helper(spawn, (progress) => k === 0 && this.report((isExact ? revive(progress) : progress) as Progress<T>)),
    );
  }

  private get seconds(): number {
    return (performance.now() - this.began) / 1000;
  }

  private report(progress: Progress<T>): void {
    if (this.isOver) return;
    this.latest = progress;
    if (this.warmUp && (progress.method === 'global' || progress.method === 'piecewise')) {
      for (const helper of this.helpers.slice(1)) helper.ask(this.warmUp);
      this.warmUp = undefined;
    }
    try {
      this.options.onProgress?.(progress);
    } catch (error) {
      this.interrupt(error);
    }
  }

  private async shareOut(search: SharedSearch, extra: readonly Runner[]): Promise<Result<T>> {
    const run = beginRun(search.method, this.problem, {
      gap: this.options.gap,
      statistics: this.options.statistics,
      onProgress: (progress) => this.report({ ...progress, seconds: this.seconds }),
    });
    run.warnings = [...(this.latest?.warnings ?? run.warnings)];
    const coordinator = new Coordinator(
      search,
      {
        id: this.id,
        problem: toPlain(run.original),
        gap: run.gap,
      },
      run.statistics,
    );
    const own = this.helpers.map(
      (helper): Runner =>
        async (job) =>
          ((await helper.ask({ kind: 'job', job })) as Extract<Reply, { kind: 'job' }>).job,
    );
    const update = (): void => {
      const { best, bound, nodes } = coordinator.summary;
      run.work = { nodes };
      run.bound = Math.min(bound, best?.objective ?? Infinity) as T;
      if (best) run.offer(best.x as Vector<T>, best.objective as T);
      run.tick();
    };
    await coordinator.run(
      [...own, ...extra],
      () => (this.isOver ? 0 : (this.options.timeLimit ?? Infinity) - this.seconds),
      update,
    );
    const { best, bound } = run;
    return conclude<T>(
      run,
      coordinator.summary.isFinished && best
        ? { status: 'searched', x: best.x, bound: bound as T }
        : { status: 'limit', x: best?.x, bound },
    );
  }

  private async solve(extra: readonly Runner[]): Promise<Result<T>> {
    const { arithmetic, onProgress: _, start, ...rest } = this.options;
    const isExact = arithmetic?.name === 'exact';
    const options = { ...rest, start: isList(start) ? start : start && { x: start.x } } as Options<never>;
    const id = this.helpers.length + extra.length > 1 ? this.id : undefined;
    this.warmUp = { kind: 'solve', problem: toPlain(this.problem), isExact, options, id };
    const reply = await this.helpers[0].ask(this.warmUp);
    this.warmUp = undefined;
    if (reply.kind === 'shared') return this.shareOut(reply.search, extra);
    const { result } = reply as Extract<Reply, { kind: 'result' }>;
    return (isExact ? revive(result) : result) as Result<T>;
  }

  async run(extra: readonly Runner[], signal: AbortSignal | undefined): Promise<Result<T>> {
    const onAbort = (): void => this.interrupt();
    const interrupted = new Promise<Result<T>>((resolve, reject) => {
      this.interrupt = (error) =>
        error === undefined ? resolve(resultFromProgress(this.problem, this.options, this.latest)) : reject(error);
    });
    signal?.addEventListener('abort', onAbort);
    try {
      return await Promise.race([interrupted, this.solve(extra)]);
    } finally {
      this.isOver = true;
      signal?.removeEventListener('abort', onAbort);
      for (const helper of this.helpers) helper.stop();
    }
  }
}

export async function solveOn<T>(spawn: Spawn, input: Input, all: AsyncOptions<T>): Promise<Result<Answer<T>>> {
  readRecord(all, 'the options object', Object.keys(all ?? {}));
  const { signal, threads = 1, runners = [], ...options } = all;
  if (!Number.isInteger(threads) || threads < 1 || threads > MOST_THREADS)
    throw new QpError(
      'invalid-option',
      `threads must be a whole number from 1 to ${MOST_THREADS}, not ${quote(threads)}`,
    );
  if (signal !== undefined && typeof signal?.addEventListener !== 'function')
    throw new QpError('invalid-option', `signal must be an AbortSignal, not ${quote(signal)}`);
  if (!Array.isArray(runners) || runners.some((runner) => typeof runner !== 'function'))
    throw new QpError('invalid-option', 'runners must be an array of functions');
  const warnings: string[] = [];
  const problem = admitInput(input, options, warnings);
  const result = signal?.aborted
    ? resultFromProgress(problem, options, undefined)
    : await new Session(spawn, problem, options, threads).run(runners, signal);
  return withWarnings(result, warnings) as Result<Answer<T>>;
}
