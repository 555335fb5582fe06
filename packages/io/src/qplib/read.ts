import { type Arithmetic, half, type Problem, quote, requireDeclaredSize } from '@qp/core/internal';
import { CountedLines, SHORTEST_ENTRY } from '../counted-lines.ts';
import { Model } from '../model.ts';
import type { Source } from '../source.ts';

/** Defaults let a short file declare any size, so that size is held to what a file this long could describe. */
const DECLARED_PER_BYTE = 100;

/** The QPLIB format. Its three-letter type (objective, variables, constraints) says which blocks the file has. */
export function readQplib<T>(source: Source, ar: Arithmetic<T>): Problem<T> {
  const lines = new CountedLines(source, '#%!');
  const { fields, offsets } = lines;
  const model = new Model(ar, source, 'free');
  const each = (what: string, width: number, read: () => void): void => {
    for (
      let left = lines.need(1, `the number of ${what}`).whole(0, Infinity, `the number of ${what}`);
      left > 0;
      left--
    ) {
      lines.need(width, `one of the ${what}`);
      read();
    }
  };
  /** A default, then the entries that differ from it. */
  const vector = (
    what: string,
    length: number,
    read: (field: number) => T,
    set: (index: number, value: T) => void,
  ): void => {
    lines.need(1, `the default for ${what}`);
    const usual = read(0);
    for (let k = 0; k < length; k++) set(k, usual);
    each(what, 2, () => set(lines.index(0, length), read(1)));
  };
  const size = (what: string): number => {
    lines.need(1, what);
    return Math.min(
      lines.dimension(0, what),
      lines.whole(0, 100_000 + DECLARED_PER_BYTE * source.text.length, `for a file of this length, ${what}`),
    );
  };

  lines.next();
  const type = lines.need(1, 'the problem type').fields[0].toUpperCase();
  if (!/^[LDCQ][CBMIG][NBLDCQ]$/.test(type))
    throw source.error(offsets[0], `expected a three-letter problem type such as QCL, but found ${quote(fields[0])}`);
  if (type[1] !== 'C') throw source.unsupported(offsets[0], `the type ${type} has binary or integer variables`);
  if (!/^(min|max)imi[sz]e$/i.test(lines.need(1, 'the sense').fields[0]))
    throw source.error(offsets[0], `expected "minimize" or "maximize", but found ${quote(fields[0])}`);
  model.sense = /^min/i.test(fields[0]) ? 'minimize' : 'maximize';
  const hasRows = !'NB'.includes(type[2]);
  const n = size('the number of variables');
  const m = hasRows ? size('the number of constraints') : 0;
  source.checkAt(offsets[0], () => requireDeclaredSize(n, m, () => source.text.length / SHORTEST_ENTRY));
  for (let j = 0; j < n; j++) model.variable(`x${j + 1}`, offsets[0]);
  for (let i = 0; i < m; i++) model.addRow(undefined, offsets[0]);

  const number = (field: number): T => lines.value(ar, field);
  // Each entry adds ½·v·xᵢ·xⱼ, and is not mirrored.
  if (type[0] !== 'L')
    each('quadratic terms in the objective', 3, () =>
      model.Q.addProduct(lines.index(0, n), lines.index(1, n), half(ar, number(2))),
    );
  vector('linear terms in the objective', n, number, (j, value) => model.c.splice(j, 1, value));
  model.constant = lines.need(1, 'the objective constant').value(ar, 0);
  if ('DCQ'.includes(type[2])) {
    each('quadratic terms in constraints', 4, () =>
      model.quadraticPart(lines.index(0, m)).addProduct(lines.index(1, n), lines.index(2, n), half(ar, number(3))),
    );
  }
  if (hasRows)
    each('linear terms in constraints', 3, () => model.A.add(lines.index(0, m), lines.index(1, n), number(2)));

  const infinity = Number(lines.need(1, 'the value for infinity').fields[0].replace(/d/i, 'e'));
  if (!(infinity > 0))
    throw source.error(offsets[0], `expected a positive value for infinity, but found ${quote(fields[0])}`);
  const limit = (field: number): T => source.limit(ar, fields[field], offsets[field], infinity);
  for (const side of hasRows ? (['lower', 'upper'] as const) : [])
    vector(`${side} limits of constraints`, m, limit, (i, value) => Object.assign(model.rows[i], { [side]: value }));
  for (const side of ['lower', 'upper'] as const)
    vector(`${side} bounds`, n, limit, (j, value) => model[side].splice(j, 1, value));
  for (const [what, length] of [
    ['starting values', n],
    ...(hasRows ? [['starting multipliers', m] as const] : []),
    ['starting bound multipliers', n],
  ] as const) {
    vector(what, length, limit, () => {});
  }
  each('variable names', 2, () => model.names.splice(lines.index(0, n), 1, fields[1]));
  if (hasRows) each('constraint names', 2, () => Object.assign(model.rows[lines.index(0, m)], { name: fields[1] }));
  return model.finish();
}
