import { createProblem, Run, Statistics, within } from '@qp/core/internal';
import { type FloatStrategy, type Relaxed, Search, type SearchNode, strategyNamed } from '@qp/global/internal';
import { resumeEnvelope } from '@qp/piecewise/internal';
import { fromPlain, type SearchJob } from './messages.ts';

/**
 * Setting up a relaxation costs many nodes, so the last search's is kept. `runJob` is a plain function of its job, which
 * users call wherever they like, so the module is the only place to keep it.
 */
let session: { readonly id: string; readonly run: Run<number>; readonly strategy: FloatStrategy } | undefined;

/** Lets the jobs of a search go on with the relaxation that this thread began it with. */
export function keep(id: string, run: Run<number>, strategy: FloatStrategy): void {
  run.onPause = undefined;
  session = { id, run, strategy };
}

function open({ id, problem, gap, search }: SearchJob): NonNullable<typeof session> {
  const run = new Run<number>(search.method, createProblem(fromPlain(problem)), { gap });
  return {
    id,
    run,
    strategy: search.method === 'piecewise' ? resumeEnvelope(run) : strategyNamed(run, search.relaxation),
  };
}

/** Works on a job, and gives the same job with what is left of its subtrees. */
export function runJob(job: SearchJob): SearchJob {
  const began = performance.now();
  const kept = session?.id === job.id ? session : undefined;
  session = undefined;
  let search: Search<number, SearchNode<number>, Relaxed<number>> | undefined;
  within(job.timeLimit, () => {
    const { id, run, strategy } = kept ?? open(job);
    run.work = {};
    run.statistics = job.search.statistics && new Statistics();
    if (job.search.best) run.offer(job.search.best.x, job.search.best.objective);
    search = new Search(run, strategy, job.search.open);
    search.explore((nodes) => nodes > 0 && performance.now() - began > 1000 * job.seconds);
    // A relaxation that was cut short is in no state to go on, so it is kept only here.
    session = { id, run, strategy };
  });
  return { ...job, search: search?.share() ?? job.search };
}
