import { isOneEditApart } from '../../one-edit.ts';

/** Cyrillic and Greek letters that are drawn like the Latin ones beside them, and come in with pasted text. */
const LOOKALIKES: Readonly<Record<string, string>> = { а: 'a', с: 'c', е: 'e', о: 'o', р: 'p', х: 'x', у: 'y', ο: 'o' };

/** What is left of a name without its case, accents, subscripts, underscores and leading zeros. */
function plainSpelling(name: string): string {
  if (/^[a-z]+[1-9]\d*$/.test(name)) return name;
  const latin = /^\w+$/.test(name)
    ? name.toLowerCase()
    : name
        .normalize('NFKD')
        .toLowerCase()
        .replace(/\p{M}/gu, '')
        .replace(/./gu, (letter) => LOOKALIKES[letter] ?? letter);
  // An underscore between digits stays, because x1_11 and x11_1 are different entries of a table.
  const joined = latin.replace(/(?<!\d)(?:_|0+(?=\d))|_(?!\d)/g, '');
  // Text that was scanned from print has xl for x1, and xO for x0.
  return joined.length === 2 ? joined.replace(/l$/, '1').replace(/o$/, '0') : joined;
}

/** A last letter that serves as an index, as in `flow_a`, `flowB` and `posx`. */
const LETTER_INDEX = /(?:_\p{L}|(?<=\p{Ll})\p{Lu}|[xyz])(?=[_\d]*$)/u;

/** Whether two names belong to one family, and differ only in a letter that serves as an index. */
function areSiblings(first: string, second: string): boolean {
  const [firstStem, secondStem] = [first, second].map((name) => name.replace(LETTER_INDEX, ''));
  return firstStem === secondStem;
}

/**
 * Each search compares a name with at most this many others, which keeps reading linear. Only names with the same
 * digits are compared, and a model that a person typed has fewer of those.
 */
const MOST_COMPARED = 200;

/** A model with more names than this was written by a program, and its names are not searched for typing errors. */
const MOST_TYPED_NAMES = 2000;

/** Finds the names that a given one could be a slip for. */
export class NearNames {
  private readonly names: readonly string[];
  private readonly spellings: readonly string[];
  /** Names with different digits, such as `plant1` and `plant2`, are never taken for each other. */
  private readonly groups = new Map<string, number[]>();

  constructor(names: readonly string[]) {
    this.names = names;
    this.spellings = names.map(plainSpelling);
    for (let j = 0; j < names.length; j++) {
      const key = this.groupOf(j);
      const group = this.groups.get(key);
      if (!group) this.groups.set(key, [j]);
      else if (group.length < MOST_COMPARED) group.push(j);
    }
  }

  private groupOf(j: number): string {
    const spelling = this.spellings[j];
    if (this.names.length > MOST_TYPED_NAMES) return spelling;
    return spelling.match(/\d+/g)?.join() ?? '';
  }

  /** The other names that are near name `j`, with those of the same plain spelling first. */
  of(j: number): number[] {
    const { names, spellings } = this;
    const group = this.groups.get(this.groupOf(j)) ?? [];
    const respelled = group.filter((k) => k !== j && spellings[k] === spellings[j]);
    const mistyped = group.filter(
      (k) => isOneEditApart(spellings[j], spellings[k]) && !areSiblings(names[j], names[k]),
    );
    return [...respelled, ...mistyped];
  }

  /** Whether two names begin with the same letter. A pair such as `temp` and `dtemp` is usually meant. */
  beginAlike(j: number, k: number): boolean {
    return this.spellings[j][0] === this.spellings[k][0];
  }
}
