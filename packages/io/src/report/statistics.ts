import type { PartStatistics } from '@qp/core/internal';

const HEADINGS = ['role', 'part', 'calls', 'finds', 'seconds'];
/** The columns before this hold words, and are aligned on the left. */
const FIRST_NUMBER = 2;

/** A search's statistics as the lines of a table. */
export function statisticsTable(statistics: readonly PartStatistics[]): string[] {
  if (statistics.length === 0) return ['No search ran, so there are no statistics.'];
  const rows = [
    HEADINGS,
    ...statistics.map(({ role, name, calls, finds, seconds }) => [
      role,
      name,
      `${calls}`,
      `${finds}`,
      seconds.toFixed(3),
    ]),
  ];
  const widths = HEADINGS.map((_, k) => Math.max(...rows.map((row) => row[k].length)));
  return rows.map((row) =>
    row.map((cell, k) => (k < FIRST_NUMBER ? cell.padEnd(widths[k]) : cell.padStart(widths[k]))).join('  '),
  );
}
