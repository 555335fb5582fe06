import { type Arithmetic, exact, float, type ProblemInput } from '@qp/core';
import { inspect } from '@qp/solve';
import { load, type ReadFlags } from './load.ts';
import { print, printJson, warn } from './terminal.ts';

const counted = (counts: Readonly<Record<string, number>>): string => {
  const parts = Object.entries(counts).flatMap(([what, count]) => (count > 0 ? `${count} ${what}` : []));
  return parts.length > 0 ? ` (${parts.join(', ')})` : '';
};

export function inspectCommand(
  path: string,
  flags: ReadFlags & { readonly exact?: boolean; readonly json?: boolean },
): void {
  const arithmetic = (flags.exact ? exact : float) as Arithmetic<unknown>;
  const found = inspect(load(path, flags, arithmetic, warn) as ProblemInput, { arithmetic });
  if (flags.json) {
    printJson({ version: 1, ...found });
    return;
  }
  const { variables, rows, nonzeros, piecewiseProducts } = found;
  const ranges = Object.entries(found.ranges).flatMap(([part, range]) =>
    range ? `${part} ${range.map((size) => Number(size.toPrecision(3))).join(' to ')}` : [],
  );
  const lines = [
    [
      'variables',
      variables.count +
        counted({
          free: variables.free,
          'with one bound': variables.oneSided,
          'with two': variables.boxed,
          fixed: variables.fixed,
        }),
    ],
    ['rows', rows.count + counted({ equations: rows.equations, quadratic: rows.quadratic })],
    [
      'objective',
      `${found.sense}, ${found.method === 'piecewise' ? `piecewise${counted({ products: piecewiseProducts })}` : found.curvature}`,
    ],
    [
      'nonzeros',
      `${nonzeros.Q} in Q${found.blocks > 1 && nonzeros.Q > 0 ? ` (${found.blocks} independent blocks)` : ''}, ${nonzeros.A} in the rows`,
    ],
    ['sizes', ranges.join('; ') || 'all zero'],
    ['method', `${found.method}, because ${found.reason}`],
  ];
  print(lines.map(([label, text]) => `${label.padEnd(11)}${text}\n`).join(''));
}
