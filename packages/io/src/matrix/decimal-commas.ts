import { quote } from '@qp/core/internal';
import type { Cell } from './cells.ts';
import type { Layout } from './layout.ts';

/** 1,234 could be a decimal or a thousand. */
const GROUPED = /^[-+]?[1-9]\d{0,2},\d{3}$/;

/** What the cells of a table show about its commas. */
interface Commas {
  /** The first cell with a comma. */
  first?: Cell;
  count: number;
  hasOtherMarks: boolean;
  areAllGrouped: boolean;
  /** Whether the digits before the commas count up by one, as an index would. */
  countUp: boolean;
}

function surveyCommas(layout: Layout): Commas {
  const { lines } = layout;
  const commas: Commas = { count: 0, hasOtherMarks: false, areAllGrouped: true, countUp: true };
  // Where commas separate cells, only a cell in quotes can hold one.
  const sign = lines.separator === ',' ? '"' : ',';
  if (!lines.source.text.includes(sign, lines.start(layout.lineOf(0)))) return commas;
  for (let i = 0; i < layout.rows; i++) {
    for (const cell of layout.values(i)) {
      const { text } = cell;
      const at = text.indexOf(',');
      commas.hasOtherMarks ||= text.includes('.') || at !== text.lastIndexOf(',');
      if (at < 0) continue;
      commas.first ??= cell;
      commas.areAllGrouped &&= GROUPED.test(text);
      commas.countUp &&= Number.parseInt(text, 10) === commas.count + Number.parseInt(commas.first.text, 10);
      commas.count++;
    }
  }
  return commas;
}

/** Whether commas in the numbers are decimal ones. Anything that could be read two ways is refused. */
export function usesDecimalCommas(layout: Layout): boolean {
  const { source, separator } = layout.lines;
  const { first, count, hasOtherMarks, areAllGrouped, countUp } = surveyCommas(layout);
  if (!first) return false;
  const { text, offset } = first;
  if (hasOtherMarks) {
    throw source.error(
      offset,
      `${quote(text)} has a comma, but other digits in this table are split by points or more commas; remove any thousands separators`,
    );
  }
  if (separator !== ';' && areAllGrouped) {
    throw source.error(
      offset,
      `the comma in ${quote(text)} could mark decimals or thousands; write decimals with a point, and no thousands separator`,
    );
  }
  if (separator === ' ' && count === layout.rows && count > 1 && countUp && /^[01],/.test(text)) {
    throw source.error(
      offset,
      `${quote(text)} could be an index and a value, or a number with a decimal comma; give the values alone, with decimal points`,
    );
  }
  if (separator !== ';') source.warn('comma', offset, `${quote(text)} is read as a number with a decimal comma`);
  return true;
}
