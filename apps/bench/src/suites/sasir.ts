import { basename } from 'node:path';
import { createProblem, exact } from '@qp/core';
import { writeProblem } from '@qp/io';
import { readProblemFile } from '@qp/io/node';
import { solve } from '@qp/solve';
import { entriesOf } from '../data.ts';
import { judge } from '../judge.ts';
import { demand, isClose, medianSeconds } from '../measure.ts';
import { Highs, toHighs } from '../peers/highs.ts';
import { duration, header, row, times } from '../table.ts';

/** SASIR beside one linear program on the same rows, whose cost is the gradient at SASIR's answer. */
export async function sasir(): Promise<void> {
  const highs = new Highs();
  header(
    'problem',
    'float',
    '`highs`, one LP from text',
    'of that, solving',
    'float / solving',
    'exact',
    'exact / float',
  );
  for (const entry of entriesOf('concave').filter(({ rows }) => rows >= 100)) {
    const [problem, rational] = [readProblemFile(entry.path), readProblemFile(entry.path, { arithmetic: exact })];
    const inFloats = () => solve(problem, { method: 'sasir' });
    const exactly = () => solve(rational, { method: 'sasir', arithmetic: exact });
    for (const result of [inFloats(), exactly()])
      demand(result.status === 'local' && judge(entry, problem, result).grade !== 'wrong', entry.name);
    const gradient = problem.arithmetic.multiply(problem.Q, Float64Array.from(inFloats().x ?? []));
    problem.arithmetic.axpy(1, problem.c, gradient);
    const linear = createProblem({ ...problem, Q: undefined, c: gradient });
    const peer = await highs.median({ model: toHighs(linear) });
    const whole = await highs.median({ model: { format: 'lp', data: writeProblem(linear, 'lp') }, timing: 'both' });
    demand(isClose(peer.objective, solve(linear).objective), `highs on ${entry.name}`);
    const [ours, slow] = [medianSeconds(inFloats), medianSeconds(exactly)];
    const name = basename(entry.name, '.lp');
    row(
      name,
      duration(ours),
      duration(whole.seconds),
      duration(peer.seconds),
      times(ours / peer.seconds),
      duration(slow),
      times(slow / ours),
    );
  }
  await highs.stop();
}
