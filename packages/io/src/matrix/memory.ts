// Tells from a matrix's text, before any of it is parsed, whether its entries will fit in memory.
import { type Arithmetic, requireMemory } from '@qp/core/internal';
import type { Source } from '../source.ts';

/**
 * A float entry takes 12 bytes, and twice that while it is put in order. An exact one is a `Fraction` of three bigints,
 * which is made again when the problem is checked and when it is written.
 */
const BYTES_PER_ENTRY = { float: 24, exact: 400 } as const;

const LINE_FEED = 0x0a;
const QUOTE = 0x22;
const ONE = 0x31;
const NINE = 0x39;
const DELETE = 0x7f;

/** White space of any kind ends a number, and so does a quote. */
const mayContinueNumber = (code: number): boolean => code > QUOTE && code < DELETE;

/** Never fewer than the nonzero numbers from offset `from` on: it counts the cells that have a digit from 1 to 9. */
export function countNonzeros(text: string, from: number, separator: string): number {
  const separatorCode = separator.charCodeAt(0);
  const isSpaced = separator === ' ';
  let count = 0;
  let isCounted = false;
  for (let at = from; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === separatorCode || code === LINE_FEED) isCounted = false;
    else if (code >= ONE && code <= NINE) {
      if (!isCounted) count++;
      isCounted = true;
    } else if (isSpaced && !mayContinueNumber(code)) isCounted = false;
  }
  return count;
}

export function requireRoomForEntries<T>(source: Source, ar: Arithmetic<T>, count: number): void {
  const what = `${count} nonzero entries${ar.name === 'exact' ? ' in exact arithmetic' : ''}`;
  source.checkAt(0, () => requireMemory(count * BYTES_PER_ENTRY[ar.name], `a matrix of ${what}`));
}
