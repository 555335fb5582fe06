// Any new name makes a free variable, so a unit or a mistyped name is read without complaint and changes the problem.
import {
  exact as ar,
  columnLength,
  entryAt,
  type Fraction,
  forEachInColumn,
  type Problem,
  quote,
  variableNames,
} from '@qp/core/internal';
import { NearNames } from './near-names.ts';
import { isUnit } from './units.ts';
import type { Slip, Use } from './use.ts';

/** Names that say that the variable is there to take up the difference in a row. */
const SLACK = /^s[_\d₀-₉]*$|slack|surplus/i;

const PARTS = {
  inObjective: 'stands only in the objective, and no constraint limits it',
  inRow: 'is not in the objective and has no bounds',
  isBounded: 'has a bound, but is not in the objective or in any row',
} as const;

/** The parts of a model in which a variable can stand. */
type Part = keyof typeof PARTS;

/** The part that a variable stands in, if it is just one. A name that is meant usually stands in several. */
function solePart({ inObjective, inRow, isBounded, isConfined, isFree }: Use): Part | undefined {
  const count = Number(inObjective) + Number(inRow) + Number(isBounded || isConfined);
  if (isFree || count > 1) return undefined;
  if (inObjective) return 'inObjective';
  return isBounded ? 'isBounded' : 'inRow';
}

/** Looks for variables that the author of a model probably did not mean to make. */
export class StrayNames {
  private readonly problem: Problem<Fraction>;
  private readonly names: readonly string[];
  private readonly indexOf: ReadonlyMap<string, number>;
  private readonly uses: readonly Use[];
  private readonly hasObjective: boolean;
  private nearNames?: NearNames;

  constructor(problem: Problem<Fraction>, indexOf: ReadonlyMap<string, number>, uses: readonly Use[]) {
    this.problem = problem;
    this.names = variableNames(problem);
    this.indexOf = indexOf;
    this.uses = uses;
    this.hasObjective = uses.some(({ inObjective }) => inObjective);
  }

  /** The first `most` slips, leaving out the names that something else has explained. */
  slips(explained: ReadonlySet<string>, most: number): Slip[] {
    const slips: Slip[] = [];
    const parts = this.uses.map(solePart);
    // Where all variables stand in the same part, as in a model with no constraints, none of them stands out.
    if (parts[0] !== undefined && parts.every((part) => part === parts[0])) return slips;
    for (let j = 0; j < parts.length && slips.length < most; j++) {
      const part = parts[j];
      if (part === undefined || explained.has(this.names[j])) continue;
      const cause = this.causeOf(j, part);
      if (cause === undefined) continue;
      const message = `${cause} If it is meant as it stands, declare ${quote(`${this.names[j]} free`)}`;
      slips.push({ offset: this.uses[j].offset, message });
    }
    return slips;
  }

  private causeOf(j: number, part: Part): string | undefined {
    const name = this.names[j];
    const { mentions, afterNumber, asQuantity } = this.uses[j];
    const asUnit = (): string =>
      `${quote(name)} is read as a variable that multiplies the number before it; if it is a unit or a remark, leave it out.`;
    const asSlipFor = (meant: string): string =>
      `${quote(name)} is read as a variable of its own, which ${PARTS[part]}; did you mean ${quote(meant)}?`;

    if (part === 'inRow' && afterNumber === mentions && isUnit(name)) return asUnit();
    if (part === 'inObjective' && this.isLostSquare(j)) return asSlipFor(`${name.slice(0, -1)}^2`);
    this.nearNames ??= new NearNames(this.names);
    const near = this.nearNames.of(j).find((k) => this.couldBeSlipFor(j, k, part));
    if (near !== undefined) return asSlipFor(this.names[near]);
    if (part !== 'inRow') return undefined;

    const isInOneRow = columnLength(this.problem.rows.A, j) === 1;
    const cancelsRows = this.cancelsInequalities(j);
    if (asQuantity === mentions && (isInOneRow || cancelsRows)) return asUnit();
    if (!cancelsRows || !this.uses[j].inRow || !this.hasObjective || SLACK.test(name)) return undefined;
    return `${quote(name)} ${PARTS.inRow}, so ${isInOneRow ? 'its constraint has' : 'its constraints have'} no effect; check its spelling.`;
  }

  /** Whether variable `j`, which stands in just this part, is used as a slip for the near name `k` would be. */
  private couldBeSlipFor(j: number, k: number, part: Part): boolean {
    const [use, other] = [this.uses[j], this.uses[k]];
    const otherPart = solePart(other);
    // Of two names that both stand out, the later one is taken for the slip, and declaring it settles the pair.
    if (other.isFree && k > j) return false;
    if (otherPart !== undefined) return otherPart !== part && k < j && !this.shareRow(j, k);
    if (!other[part]) return true;
    if (use.mentions > 1) return false;
    if (part === 'inObjective') return this.nearNames?.beginAlike(j, k) === true && !this.isDifference(j, k);
    return !this.shareRow(j, k);
  }

  /** Two names in one row, as in `X = x + y`, were told apart by whoever wrote it. */
  private shareRow(j: number, k: number): boolean {
    const { A } = this.problem.rows;
    let isShared = false;
    forEachInColumn(A, j, (i) => {
      isShared ||= entryAt(ar, A, i, k).n !== 0n;
    });
    return isShared;
  }

  /** So were two names in one square, as in `(x - X)^2`. */
  private isDifference(j: number, k: number): boolean {
    return entryAt(ar, this.problem.Q, j, k).n !== 0n;
  }

  /** Whether this is an `x2` that was `x²` before it was pasted: it is linear, and there is an `x` but no `x1`. */
  private isLostSquare(j: number): boolean {
    const name = this.names[j];
    if (!name.endsWith('2') || columnLength(this.problem.Q, j) > 0) return false;
    const base = name.slice(0, -1);
    return /\D$/.test(base) && this.indexOf.has(base) && !this.indexOf.has(`${base}1`);
  }

  /** Whether a free variable can meet all its rows whatever the others do, and is not just defined by an equation. */
  private cancelsInequalities(j: number): boolean {
    const { rows, quadraticRows } = this.problem;
    if (quadraticRows.length > 0) return false;
    let [mayRise, mayFall, isInEquation] = [true, true, false];
    forEachInColumn(rows.A, j, (i, coefficient) => {
      const [limitOnFall, limitOnRise] =
        ar.sign(coefficient) > 0 ? [rows.lower[i], rows.upper[i]] : [rows.upper[i], rows.lower[i]];
      mayRise &&= !ar.isFinite(limitOnRise);
      mayFall &&= !ar.isFinite(limitOnFall);
      isInEquation ||= ar.compare(limitOnFall, limitOnRise) === 0;
    });
    return mayRise || mayFall || (columnLength(rows.A, j) === 1 && !isInEquation);
  }
}
