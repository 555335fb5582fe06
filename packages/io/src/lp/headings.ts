/** Finds where the sections of an LP file begin. No keyword is reserved, so what surrounds a word decides. */
import { isRelation, isSign, type Tokens } from '../tokens.ts';
import { SECTIONS, type Section } from './keywords.ts';

/** No heading begins with a longer word than "generals", so most names need no look-up. */
const LONGEST_KEYWORD = 8;

export interface Heading {
  readonly section: Section;
  /** In tokens. */
  readonly length: number;
}

/** Whether a keyword of one word, at the current token, is used there as the name of a variable or a row. */
function isUsedAsName(tokens: Tokens, section: Section, within: Section | 'objective', isVariable: boolean): boolean {
  const { current, previous } = tokens;
  const next = tokens.peek();
  // No section follows itself, except that there are several kinds of integer.
  if (section === within && (section !== 'integer' || isVariable)) return true;
  if (section === 'constraints' && within !== 'objective') return true;
  // `bounds: x + y <= 1` is a row, but `st:` is a heading.
  if (next.kind === ':') return section !== 'constraints';
  if (isRelation(next) || ['^', '*', ']'].includes(next.kind)) return true;
  if (isSign(next)) {
    const mayOpenWithSign = section === 'constraints' || section === 'bounds';
    const isAlone = current.opensLine && next.opensLine;
    if (!mayOpenWithSign || (isVariable && !isAlone)) return true;
  }
  // In the objective, `3 st` is a term if a sign or another line follows it.
  const mayBeTerm = within === 'objective' && !current.opensLine && ['number', ':'].includes(previous.kind);
  if (mayBeTerm && (isSign(next) || (next.opensLine && next.kind !== 'end'))) return true;
  return within === 'bounds' && !next.opensLine && /^free$/i.test(next.text);
}

/** The heading at the current token, if there is one. */
export function findHeading(
  tokens: Tokens,
  within: Section | 'objective',
  variables: ReadonlyMap<string, number>,
): Heading | undefined {
  const { kind, text } = tokens.current;
  if (kind !== 'name' || text.length > LONGEST_KEYWORD) return undefined;
  const word = text.toLowerCase();
  const next = tokens.peek();
  const ofTwoWords = next.kind === 'name' ? SECTIONS.get(`${word} ${next.text.toLowerCase()}`) : undefined;
  if (ofTwoWords) return { section: ofTwoWords, length: 2 };
  if (word === 'semi' && next.kind === '-' && /^continuous$/i.test(tokens.peek(2).text))
    return { section: 'semi-continuous', length: 3 };
  const section = SECTIONS.get(word);
  if (!section || isUsedAsName(tokens, section, within, variables.has(text))) return undefined;
  return { section, length: 1 };
}
