import { basename } from 'node:path';
import { readProblemFile } from '@qp/io/node';
import { solveAsync } from '@qp/solve';
import { allEntries } from '../data.ts';
import { judge } from '../judge.ts';
import { demand } from '../measure.ts';
import { duration, header, row, times } from '../table.ts';

/** Searches that take several seconds on one thread. */
const SEARCHES = /r8-3|qp50_25_1_3|spar125-050-1|spar125-075-2/;

/** The machine's own ceiling is what two independent solves at once gain over two in turn. */
export async function threads(): Promise<void> {
  header('problem', '1 thread', '2 threads', 'speed-up', "the machine's ceiling");
  for (const entry of allEntries().filter(({ name }) => SEARCHES.test(name))) {
    const problem = readProblemFile(entry.path);
    const secondsOf = async (...counts: number[]): Promise<number> => {
      const began = performance.now();
      const results = await Promise.all(counts.map((count) => solveAsync(problem, { threads: count })));
      for (const result of results) demand(judge(entry, problem, result).grade === 'right', entry.name);
      return (performance.now() - began) / 1000;
    };
    const [one, two, pair] = [await secondsOf(1), await secondsOf(2), await secondsOf(1, 1)];
    row(basename(entry.name, '.lp'), duration(one), duration(two), times(one / two), times((2 * one) / pair));
  }
}
