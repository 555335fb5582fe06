import { fstatSync } from 'node:fs';
import type { Progress } from '@qp/core';
import { warn, write } from './terminal.ts';

/** A solve that ends sooner shows no progress. Into a file or a pipe, a line goes this often. */
const QUIET_SECONDS = 0.5;
const LOG_EVERY_SECONDS = 5;

/** Shows incumbent, bound and gap on standard error: one live line on a terminal, or else a line now and then. */
export class ProgressLine<T> {
  latest?: Progress<T>;
  private readonly isLive = fstatSync(2).isCharacterDevice() && process.env.TERM !== 'dumb';
  private shownAt = 0;
  private readonly told = new Set<string>();

  readonly update = (progress: Progress<T>): void => {
    this.latest = progress;
    this.tell(progress.warnings ?? []);
    const { seconds, objective, bound, gap, work } = progress;
    if (seconds < QUIET_SECONDS || seconds - this.shownAt < (this.isLive ? 0.09 : LOG_EVERY_SECONDS)) return;
    this.shownAt = seconds;
    const parts = [`${seconds.toFixed(1)} s`];
    if (objective !== undefined) parts.push(`best ${objective.toPrecision(9)}`);
    if (bound !== undefined) parts.push(`bound ${bound.toPrecision(9)}`);
    if (gap !== undefined) parts.push(`gap ${(100 * gap).toPrecision(2)}%`);
    const [what, count] = work.nodes === undefined ? (Object.entries(work)[0] ?? []) : ['nodes', work.nodes];
    if (what) parts.push(`${count} ${what}`);
    write(
      2,
      this.isLive
        ? `\r${parts.join('  ').slice(0, (process.stderr.columns || 80) - 1)}\x1b[K`
        : `${parts.join('  ')}\n`,
    );
  };

  /** Prints the warnings that have not been printed yet. */
  tell(warnings: readonly string[]): void {
    for (const message of warnings) {
      if (this.told.has(message)) continue;
      this.told.add(message);
      this.clear();
      warn(message);
    }
  }

  clear(): void {
    if (this.isLive && this.shownAt > 0) write(2, '\r\x1b[K');
  }
}
