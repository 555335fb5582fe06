import {
  type Arithmetic,
  exact,
  isSymmetric,
  type MatrixInput,
  readArithmetic,
  readMatrix as readMatrixInput,
  type SparseMatrix,
  Triplets,
  type Vector,
  widthOf,
} from '@qp/core/internal';
import { openSource } from '../decode.ts';
import type { Source, SourceOptions } from '../source.ts';
import { type CellSink, isMatrixMarket, readMatrixMarket, writeMatrixMarketText } from './market.ts';
import { readTable } from './table.ts';

export interface ReadOptions<T> extends SourceOptions {
  /** `float` by default. */
  readonly arithmetic?: Arithmetic<T>;
}

interface TableOptions {
  /**
   * Pass one empty array for tables that belong together. The first with row labels fills it, and the others are
   * refused if they have those labels in another order.
   */
  readonly labels?: string[];
}

function readCells(source: Source, isVector: boolean, { labels }: TableOptions, sink: CellSink): void {
  if (isMatrixMarket(source)) readMatrixMarket(source, sink);
  else if (/^[^.]*\.mtx/i.test(source.file?.split(/[\\/]/).at(-1) ?? '') && !isVector)
    throw source.error(0, 'a Matrix Market file must begin with "%%MatrixMarket"');
  else readTable(source, sink, isVector, labels);
}

/** Reads a matrix from Matrix Market, CSV or plain columns of numbers, gzipped or not. */
export function readMatrix<T = number>(
  data: string | Uint8Array,
  options: ReadOptions<T> & TableOptions = {},
): SparseMatrix<NoInfer<T>> {
  const ar = readArithmetic(options.arithmetic);
  const source = openSource(data, options);
  const triplets = new Triplets(ar);
  let size: [number, number] = [0, 0];
  readCells(source, false, options, {
    begin(rows, columns) {
      size = [rows, columns];
    },
    cell(i, j, text, offset, sign) {
      const value = source.number(ar, text, offset);
      if (ar.sign(value) !== 0) triplets.add(i, j, sign > 0 ? value : ar.neg(value));
    },
  });
  return triplets.build(...size);
}

/** Reads one row or one column, from the same formats as `readMatrix`. Entries may be `inf` or `-inf`. */
export function readVector<T = number>(
  data: string | Uint8Array,
  options: ReadOptions<T> & TableOptions = {},
): Vector<NoInfer<T>> {
  const ar = readArithmetic(options.arithmetic);
  const source = openSource(data, options);
  let vector = ar.vector(0);
  readCells(source, true, options, {
    begin(rows, columns) {
      if (rows !== 1 && columns !== 1)
        throw source.error(
          0,
          `expected one row or one column of numbers, but found ${rows} rows of ${columns}`,
          'wrong-length',
        );
      vector = ar.vector(rows * columns);
    },
    cell(i, j, text, offset) {
      const value = /inf/i.test(text) ? source.limit(ar, text, offset) : source.number(ar, text, offset);
      vector[i + j] = ar.isFinite(value) && ar.isFinite(vector[i + j]) ? ar.add(vector[i + j], value) : value;
    },
  });
  return vector;
}

/** Writes a matrix in Matrix Market's coordinate layout, as one triangle if it is symmetric. */
export function writeMatrixMarket(matrix: MatrixInput, options: Pick<SourceOptions, 'onWarning'> = {}): string {
  const A = readMatrixInput(exact, matrix, 'the matrix', widthOf(matrix, 'the matrix') ?? 0);
  return writeMatrixMarketText(A, A.rows === A.columns && isSymmetric(exact, A), options.onWarning ?? (() => {}));
}
