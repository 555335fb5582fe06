import { basename } from 'node:path';
import { readProblemFile } from '@qp/io/node';
import { entriesOf } from '../data.ts';
import { demand, isClose, median, REPEATS, SHORT, shiftedGeometricMean } from '../measure.ts';
import { Highs, toHighs } from '../peers/highs.ts';
import { writeProfile } from '../profile.ts';
import { score } from '../score.ts';
import { duration, header, row, times } from '../table.ts';

const timeLimit = 10;

/** The Maros-Mészáros problems. */
export async function convex(plots?: string): Promise<void> {
  const highs = new Highs();
  const runs: { name: string; qp: number; highs: number; isMisled: boolean }[] = [];
  for (const entry of entriesOf('maros-meszaros')) {
    const scores = [score(entry, { timeLimit })];
    while (scores.length < REPEATS && scores[0].seconds < SHORT) scores.push(score(entry, { timeLimit }));
    demand(scores[0].grade !== 'wrong', `${entry.name}: ${scores[0].note}`);
    const peer = await highs.median({ model: toHighs(readProblemFile(entry.path)) }, timeLimit);
    const isRight = isClose(peer.objective, entry.objective);
    runs.push({
      name: basename(entry.name, '.QPS.gz'),
      qp: scores[0].grade === 'right' ? median(scores.map(({ seconds }) => seconds)) : Infinity,
      highs: isRight && peer.seconds <= timeLimit ? peer.seconds : Infinity,
      isMisled: peer.objective !== undefined && !isRight,
    });
  }
  await highs.stop();
  const both = runs.filter((run) => run.qp + run.highs < Infinity);
  const solvers = ['qp', 'highs'] as const;
  const means = solvers.map((solver) => shiftedGeometricMean(both.map((run) => run[solver])));
  header('', 'qp', '`highs`');
  row(`right, of ${runs.length}`, ...solvers.map((solver) => runs.filter((run) => run[solver] < Infinity).length));
  row('called optimal, and off by over 1e-6', 0, runs.filter(({ isMisled }) => isMisled).length);
  row(`shifted geometric mean of the ${both.length} that both solve`, ...means.map(duration));
  row('the same, as a ratio', '1×', times(means[1] / means[0]));
  row('faster on', both.filter((run) => run.qp <= run.highs).length, both.filter((run) => run.qp > run.highs).length);
  header('where qp loses most', 'qp', '`highs`');
  const losses = runs.filter((run) => run.qp >= run.highs || run.qp === Infinity);
  const loss = (run: (typeof runs)[number]): number => (run.qp === Infinity ? 1e9 : run.qp / run.highs);
  for (const run of losses.sort((a, b) => loss(b) - loss(a)).slice(0, 6))
    row(run.name, ...solvers.map((solver) => (run[solver] < Infinity ? duration(run[solver]) : 'not solved')));
  writeProfile(plots, 'maros-meszaros', { qp: runs.map((run) => run.qp), highs: runs.map((run) => run.highs) });
}
