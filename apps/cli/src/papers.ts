import { QpError, quote } from '@qp/core/internal';
import { table } from '@qp/io/internal';
import { papers, type Report } from '@qp/papers';
import { complain, EXIT, print, printJson } from './terminal.ts';

function formatFinding({ subject, paper, computed, agrees, why, unchanged }: Report['findings'][number]): string[] {
  if (agrees && unchanged) return [`  agrees   ${subject}: ${computed}`];
  const lines = [
    `  ${unchanged ? 'differs' : 'CHANGED'}  ${subject}`,
    `             paper     ${paper}`,
    `             computed  ${computed}`,
  ];
  if (why) lines.push(`             why       ${why}`);
  return lines;
}

function format({ citation, findings, tables, notes }: Report): string {
  const lines = findings.flatMap(formatFinding);
  const tabulated = tables.flatMap(({ title, columns, rows }) => [
    '',
    `  ${title}`,
    ...table([columns, ...rows.map((row) => row.map(String))], '    '),
  ]);
  return [citation, '', ...lines, ...tabulated, '', ...notes.map((note) => `  ${note}`), '', ''].join('\n');
}

export function papersCommand(name: string | undefined, flags: { readonly json?: boolean }): void {
  if (name !== undefined && !Object.hasOwn(papers, name))
    throw new QpError(
      'invalid-option',
      `there is no paper ${quote(name)}; the papers are ${Object.keys(papers).join(', ')}`,
    );
  const reports: Report[] = [];
  for (const key of name === undefined ? Object.keys(papers) : [name]) {
    const report = papers[key]();
    if (!flags.json) print(format(report));
    reports.push(report);
  }
  const changed = reports.flatMap(({ findings }) => findings.filter(({ unchanged }) => !unchanged));
  if (flags.json) printJson({ version: 1, unchanged: changed.length === 0, papers: reports });
  if (changed.length > 0) complain(`${changed.length} of the results are not the ones on record`);
  process.exitCode = changed.length === 0 ? EXIT.done : EXIT.notVerified;
}
