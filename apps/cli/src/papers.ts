import { QpError, quote } from '@qp/core/internal';
import { table } from '@qp/io/internal';
import { papers, type Report } from '@qp/papers';
import { complain, EXIT, print, printJson } from './terminal.ts';

function format({ citation, findings, tables, notes }: Report): string {
  const lines = findings.flatMap(({ subject, paper, computed, agrees, why, unchanged }) =>
    agrees && unchanged
      ? `  agrees   ${subject}: ${computed}`
      : [
          `  ${unchanged ? 'differs' : 'CHANGED'}  ${subject}`,
          `             paper     ${paper}`,
          `             computed  ${computed}`,
          ...(why ? [`             why       ${why}`] : []),
        ],
  );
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
  const reports = (name === undefined ? Object.keys(papers) : [name]).map((key) => {
    const report = papers[key]();
    if (!flags.json) print(format(report));
    return report;
  });
  const changed = reports.flatMap(({ findings }) => findings.filter(({ unchanged }) => !unchanged));
  if (flags.json) printJson({ version: 1, unchanged: changed.length === 0, papers: reports });
  if (changed.length > 0) complain(`${changed.length} of the results are not the ones on record`);
  process.exitCode = changed.length === 0 ? EXIT.done : EXIT.notVerified;
}
