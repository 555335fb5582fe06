import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { createProblem } from '@qp/core';
import { solve } from '@qp/solve';
import { demand, isClose, medianSeconds } from '../measure.ts';
import { cholmodSeconds } from '../peers/cholmod.ts';
import { Highs, toHighs } from '../peers/highs.ts';
import { duration, header, row, times } from '../table.ts';
import { OBSTACLES, type Solved } from './obstacles.ts';

/** Each solve is the first in a process of its own, so that the peak of memory is its own too. */
function solveAlone(name: string, n: number): Solved {
  const script = fileURLToPath(new URL('./obstacle-process.js', import.meta.url));
  return JSON.parse(execFileSync(process.execPath, [script, name, String(n)], { encoding: 'utf8' }));
}

export async function mmatrix(): Promise<void> {
  header('10⁶ variables', 'qp', 'CHOLMOD', 'qp / CHOLMOD', 'peak memory', 'time / time at 10⁵');
  for (const [name, make] of Object.entries(OBSTACLES)) {
    const [{ seconds, bytes }, small] = [solveAlone(name, 1e6), solveAlone(name, 1e5)];
    const peer = cholmodSeconds(make(1e6).Q);
    const memory = `${(bytes / 1e9).toFixed(2)} GB`;
    row(name, duration(seconds), duration(peer), times(seconds / peer), memory, times(seconds / small.seconds));
  }
  const highs = new Highs();
  const problem = createProblem(OBSTACLES['grid, c = 16r - 8'](1600));
  const peer = await highs.ask({ model: toHighs(problem) }, 120);
  await highs.stop();
  demand(isClose(peer.objective, solve(problem).objective), 'the 40×40 grid');
  const ours = medianSeconds(() => solve(problem));
  header('problem', 'qp', '`highs`', '`highs` / qp');
  row('40×40 grid, c = 16r - 8', duration(ours), duration(peer.seconds), times(peer.seconds / ours));
}
