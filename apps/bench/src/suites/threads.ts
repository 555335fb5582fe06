import { basename } from 'node:path';
import { readProblemFile } from '@qp/io/node';
import { solveAsync } from '@qp/solve';
import { allEntries } from '../data.ts';
import { judge } from '../judge.ts';
import { demand } from '../measure.ts';
import { duration, header, row, times } from '../table.ts';

/** Searches that take several seconds on one thread. */
const SEARCHES = /concave200x240r8-[13]|r20-|spar100-075-[12]|qp50_25_1_[14]/;

export async function threads(): Promise<void> {
  header('problem', '1 thread', '2 threads', 'speed-up');
  for (const entry of allEntries().filter(({ name }) => SEARCHES.test(name))) {
    const problem = readProblemFile(entry.path);
    const seconds: number[] = [];
    for (const count of [1, 2]) {
      const began = performance.now();
      const result = await solveAsync(problem, { threads: count });
      seconds.push((performance.now() - began) / 1000);
      demand(judge(entry, problem, result).grade === 'right', entry.name);
    }
    row(basename(entry.name, '.lp'), ...seconds.map(duration), times(seconds[0] / seconds[1]));
  }
}
