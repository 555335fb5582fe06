import { existsSync } from 'node:fs';
import {
  type Arithmetic,
  createProblem,
  type LimitsInput,
  type Problem,
  type ProblemInput,
  printable,
  QpError,
} from '@qp/core/internal';
import { type Format, readMatrix, readProblem, readVector } from '@qp/io';
import { isSameFile, readBytes } from '@qp/io/internal/node';

export interface ReadFlags {
  readonly format?: Format;
  readonly c?: string;
  readonly lower?: string;
  readonly upper?: string;
}

const nameOf = (path: string): string => (path === '-' ? 'standard input' : path);

/** A problem from one file, or from a matrix and vectors. */
export function load<T>(
  path: string,
  flags: ReadFlags,
  arithmetic: Arithmetic<T>,
  onWarning: (message: string) => void,
): Problem<T> {
  const labels: string[] = [];
  const from = (file: string) => [readBytes(file), { file: nameOf(file), arithmetic, onWarning, labels }] as const;
  if (flags.c === undefined) {
    if (flags.lower !== undefined || flags.upper !== undefined)
      throw new QpError('invalid-option', '--lower and --upper go with --c, when the file is a matrix');
    const [bytes, options] = from(path);
    return readProblem(bytes, { ...options, format: flags.format });
  }
  const Q = readMatrix(...from(path));
  if (Q.rows !== Q.columns)
    throw new QpError(
      'wrong-length',
      `${printable(nameOf(path))} has ${Q.rows} rows and ${Q.columns} columns, and Q must be square`,
    );
  const vector = (file: string): ArrayLike<T> => {
    const values = readVector(...from(file));
    if (values.length === Q.columns) return values;
    throw new QpError(
      'wrong-length',
      `${printable(nameOf(file))} has ${values.length} numbers, and the matrix has ${Q.columns} columns${values.length === Q.columns + 1 ? '; if the first is a heading, remove it' : ''}`,
    );
  };
  const limits = (given: string | undefined): unknown =>
    given === undefined || (/^[-+]?(\d|\.\d|inf)[\d.e/+-]*(inity)?$/i.test(given) && !existsSync(given))
      ? given
      : vector(given);
  return createProblem(
    {
      Q,
      c: vector(flags.c),
      lower: limits(flags.lower ?? '0') as LimitsInput,
      upper: limits(flags.upper) as LimitsInput,
    } as ProblemInput,
    arithmetic,
  );
}

/** Refuses to write over any file that the command reads, or twice to one file. */
export function protectInputs(
  outputs: readonly (string | undefined)[],
  path: string,
  { c, lower, upper }: ReadFlags,
): void {
  const named = outputs.filter((output) => output !== undefined);
  for (const [k, output] of named.entries()) {
    if ([path, c, lower, upper].some((input) => input !== undefined && isSameFile(input, output)))
      throw new QpError('file', `${printable(output)} is one of the inputs, and will not be written over`);
    if (named.slice(0, k).some((other) => other === output || isSameFile(other, output)))
      throw new QpError('file', `${printable(output)} is named for two outputs`);
  }
}
