import {
  conclude,
  forMinimizing,
  type Options,
  type Problem,
  type Progress,
  type Result,
  Run,
  tabulate,
  withoutDeadline,
} from '@qp/core/internal';
import { firstChoice } from './route.ts';

/** The result of a solve that was cut off from outside, made from its last report. The point is checked again. */
export function resultFromProgress<T>(
  problem: Problem<T>,
  options: Options<T>,
  progress: Progress<T> | undefined,
): Result<T> {
  const ar = problem.arithmetic;
  const run = new Run(progress?.method ?? options.method ?? firstChoice(forMinimizing(problem)), problem);
  const { x, bound } = progress ?? {};
  run.work = { ...progress?.work };
  run.warnings = [...(progress?.warnings ?? [])];
  const lowest = bound === undefined ? undefined : ar.from(problem.sense === 'minimize' ? bound : -bound);
  return withoutDeadline(() =>
    conclude<T>(run, { status: 'limit', x: x && tabulate(ar, x.length, (j) => x[j]), bound: lowest }),
  );
}
