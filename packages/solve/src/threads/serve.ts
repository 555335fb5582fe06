import {
  type Arithmetic,
  admit,
  exact,
  float,
  type Options,
  QpError,
  type Run,
  type SharedSearch,
  type Solver,
} from '@qp/core/internal';
import type { FloatStrategy } from '@qp/global/internal';
import { solveChecked } from '../solve.ts';
import { keep, runJob } from './jobs.ts';
import { fromPlain, type Reply, type Request } from './messages.ts';

/** A search that ends sooner than this is not worth sharing. */
const SHARE_AFTER_MS = 100;

class Shared {
  readonly search: SharedSearch;

  constructor(search: SharedSearch) {
    this.search = search;
  }
}

/** Makes a solver hand its search over as soon as there is enough of it to divide. */
function sharing(solver: Solver, id: string): Solver {
  const began = performance.now();
  return {
    ...solver,
    minimize(run) {
      if (run.problem.arithmetic.name === 'float') {
        run.onPause = (state, strategy) => {
          const search = performance.now() - began > SHARE_AFTER_MS ? state() : undefined;
          if (!search || search.open.length < 2) return;
          keep(id, run as unknown as Run<number>, strategy as FloatStrategy);
          throw new Shared(search);
        };
      }
      return solver.minimize(run);
    },
  };
}

/** What a worker does with each request. */
export function serve(request: Request, post: (reply: Reply) => void): void {
  let isSolving = true;
  try {
    if (request.kind === 'job') post({ kind: 'job', job: runJob(request.job) });
    else {
      const arithmetic = (request.isExact ? exact : float) as Arithmetic<unknown>;
      const options: Options<unknown> = {
        ...request.options,
        arithmetic,
        onProgress: (progress) => isSolving && post({ kind: 'progress', progress }),
      };
      const { id } = request;
      const adapt = id === undefined ? undefined : (solver: Solver): Solver => sharing(solver, id);
      post({
        kind: 'result',
        result: solveChecked(admit(fromPlain(request.problem), options), options, adapt),
      });
    }
  } catch (error) {
    isSolving = false;
    if (error instanceof Shared) post({ kind: 'shared', search: error.search });
    else if (error instanceof QpError)
      post({ kind: 'error', code: error.code, message: error.message, direction: error.direction });
    else post({ kind: 'error', message: error instanceof Error ? (error.stack ?? error.message) : String(error) });
  }
}
