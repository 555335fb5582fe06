import { type Problem, type ProblemInput, printable, QpError } from '@qp/core/internal';
import { gzipSync } from 'fflate/browser';
import { readBytes, writeWhole } from './files.ts';
import { formatOfName, type ReadProblemOptions, readProblem, type WritableFormat, writeProblem } from './formats.ts';

/** Reads a problem from a file, or from standard input for `-`. */
export function readProblemFile<T = number>(path: string, options: ReadProblemOptions<T> = {}): Problem<NoInfer<T>> {
  return readProblem(readBytes(path), { file: path === '-' ? 'standard input' : path, ...options });
}

/**
 * Writes a problem in the format that the extension names, gzipped after `.gz`. An old file is replaced only by a
 * complete one.
 */
export function writeProblemFile(
  path: string,
  problem: ProblemInput,
  options: { readonly format?: WritableFormat; readonly onWarning?: (message: string) => void } = {},
): void {
  const format = options.format ?? formatOfName(path);
  if (!format || format === 'qplib')
    throw new QpError(
      'invalid-option',
      `cannot tell what to write to ${printable(path)}: end its name in .qp, .lp, .mps or .json`,
    );
  const text = writeProblem(problem, format, options);
  writeWhole(path, /\.gz$/i.test(path) ? gzipSync(new TextEncoder().encode(text), { mtime: 0 }) : text);
}
