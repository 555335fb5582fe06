import { type Fraction, forEachEntry, quote, type SparseMatrix } from '@qp/core/internal';
import { CountedLines, SHORTEST_ENTRY } from '../counted-lines.ts';
import type { Source } from '../source.ts';
import { Decimals, type Warn } from '../writing.ts';
import { countNonzeros } from './memory.ts';

/** The entries of a matrix file as they are found, so that matrices and vectors of limits can read them differently. */
export interface CellSink {
  /** `mostNonzeros` is how many nonzero entries the file can hold. */
  begin(rows: number, columns: number, mostNonzeros: number): void;
  /** `sign` is -1 for the mirror of a skew-symmetric entry. */
  cell(i: number, j: number, text: string, offset: number, sign: number): void;
}

export const isMatrixMarket = (source: Source): boolean => /^\s*%%?MatrixMarket/i.test(source.text.slice(0, 200));

export function readMatrixMarket(source: Source, sink: CellSink): void {
  const bannerAt = source.text.indexOf('%');
  const [, object, layout = '', field = '', symmetry = 'general'] = source.text
    .slice(bannerAt, bannerAt + 200)
    .split('\n')[0]
    .toLowerCase()
    .trim()
    .split(/\s+/);
  const require = (word: string | undefined, choices: readonly string[]): void => {
    if (!choices.includes(word ?? ''))
      throw source.error(
        bannerAt,
        `the banner has ${quote(word ?? '')} where qp reads ${choices.join(', ')}`,
        'unsupported',
      );
  };
  require(object, ['matrix']);
  require(layout, ['coordinate', 'array']);
  require(field, ['real', 'double', 'integer', 'unsigned-integer', ...(layout === 'array' ? [] : ['pattern'])]);
  require(symmetry, ['general', 'symmetric', 'skew-symmetric']);

  const lines = new CountedLines(source, '%');
  const { fields, offsets } = lines;
  lines.need(layout === 'array' ? 2 : 3, 'the size line');
  const [rows, columns] = [lines.dimension(0, 'the number of rows'), lines.dimension(1, 'the number of columns')];
  if (symmetry !== 'general' && rows !== columns) throw source.error(offsets[0], `a ${symmetry} matrix must be square`);
  const count = layout === 'array' ? 0 : lines.whole(2, Infinity, 'the number of entries');
  const mostListed =
    layout === 'array'
      ? countNonzeros(source.text, lines.end, ' ')
      : Math.min(count, Math.ceil(source.text.length / SHORTEST_ENTRY));
  sink.begin(rows, columns, symmetry === 'general' ? mostListed : 2 * mostListed);
  const put = (i: number, j: number, text: string, offset: number): void => {
    sink.cell(i, j, text, offset, 1);
    if (i !== j && symmetry !== 'general') sink.cell(j, i, text, offset, symmetry === 'symmetric' ? 1 : -1);
  };
  if (layout === 'array') {
    for (let j = 0; j < columns; j++) {
      for (let i = symmetry === 'general' ? 0 : symmetry === 'symmetric' ? j : j + 1; i < rows; i++)
        put(i, j, lines.need(1, 'an entry').fields[0], offsets[0]);
    }
  }
  for (let k = 0, triangle = 0; k < count; k++) {
    lines.need(field === 'pattern' ? 2 : 3, 'one of the entries that the size line declares');
    const [i, j] = [lines.index(0, rows), lines.index(1, columns)];
    triangle ||= Math.sign(i - j);
    if (symmetry !== 'general' && triangle * (i - j) < 0)
      throw source.error(
        offsets[0],
        `a ${symmetry} file holds one triangle, but this one has entries in both; call it general if it is the whole matrix`,
      );
    put(i, j, field === 'pattern' ? '1' : fields[2], offsets[field === 'pattern' ? 0 : 2]);
  }
  if (lines.next()) throw source.error(offsets[0], 'there are more entries than the size line declares');
}

export function writeMatrixMarketText(A: SparseMatrix<Fraction>, symmetric: boolean, warn: Warn): string {
  const decimals = new Decimals(warn);
  const lines: string[] = [];
  forEachEntry(A, (i, j, value) => {
    if (!symmetric || i >= j) lines.push(`${i + 1} ${j + 1} ${decimals.of(value)}\n`);
  });
  return `%%MatrixMarket matrix coordinate real ${symmetric ? 'symmetric' : 'general'}\n${A.rows} ${A.columns} ${lines.length}\n${lines.join('')}`;
}
