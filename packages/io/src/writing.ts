import {
  exact as ar,
  type Fraction,
  forEachEntry,
  forEachInColumn,
  freshName,
  half,
  type Problem,
  quote,
  rowName,
  type SparseMatrix,
  toFiniteDecimal,
  transpose,
  variableNames,
} from '@qp/core/internal';
import { INFINITE_FROM } from './source.ts';

export type Warn = (message: string) => void;

/** A row of either kind, as writers want it. */
export interface WrittenRow {
  readonly name: string;
  readonly linear: readonly (readonly [number, Fraction])[];
  readonly Q?: SparseMatrix<Fraction>;
  readonly lower: Fraction;
  readonly upper: Fraction;
}

/** Names that a format can hold. Those that it cannot are changed as little as will do, and stay distinct. */
function safeNames(names: readonly string[], isSafe: (name: string) => boolean, warn: Warn): string[] {
  const taken = new Set(names.filter(isSafe));
  const kept = new Set<string>();
  const changes: string[] = [];
  const safe = names.map((name) => {
    if (taken.has(name) && isSafe(name) && !kept.has(name)) {
      kept.add(name);
      return name;
    }
    const [letters, plain] = [/[^\p{L}\p{Nd}]/gu, /\W/g].map((others) =>
      name.normalize('NFC').slice(0, 100).replace(others, '_'),
    );
    const changed = freshName([letters, plain].find(isSafe) ?? `_${plain}`, taken);
    changes.push(`${quote(name)} to ${changed}`);
    return changed;
  });
  if (changes.length > 0)
    warn(
      `${changes.length} of the names cannot be written in this format and were changed: ${changes.slice(0, 3).join(', ')}${changes.length > 3 ? ', …' : ''}`,
    );
  return safe;
}

export function prepare(
  problem: Problem<Fraction>,
  isSafe: (name: string) => boolean,
  warn: Warn,
): { names: string[]; rows: WrittenRow[] } {
  const { A, lower, upper } = problem.rows;
  const byRow = transpose(ar, A);
  const rows: WrittenRow[] = [];
  for (let i = 0; i < A.rows; i++) {
    const linear: [number, Fraction][] = [];
    forEachInColumn(byRow, i, (j, value) => linear.push([j, value]));
    rows.push({ name: rowName(problem, i), linear, lower: lower[i], upper: upper[i] });
  }
  for (const row of problem.quadraticRows)
    rows.push({
      ...row,
      linear: Array.from(row.c, (value, j) => [j, value] as const).filter(([, value]) => value.n !== 0n),
    });
  const rowNames = safeNames(
    rows.map((row) => row.name),
    isSafe,
    warn,
  );
  return {
    names: safeNames(variableNames(problem), isSafe, warn),
    rows: rows.map((row, i) => ({ ...row, name: rowNames[i] })),
  };
}

/** The coefficients of xᵢ·xⱼ, i ≤ j, in ½xᵀQx. */
export function monomials(Q: SparseMatrix<Fraction> | undefined): [number, number, Fraction][] {
  const terms: [number, number, Fraction][] = [];
  if (Q) forEachEntry(Q, (j, i, value) => i <= j && terms.push([i, j, i === j ? half(ar, value) : value]));
  return terms;
}

/** Spells numbers for the formats that have only decimals, and warns once of each kind of loss. */
export class Decimals {
  private readonly warn: Warn;
  private readonly warned = new Set<string>();

  constructor(warn: Warn) {
    this.warn = warn;
  }

  private once(kind: string, message: string): void {
    if (!this.warned.has(kind)) this.warn(message);
    this.warned.add(kind);
  }

  of(value: Fraction): string {
    const decimal = toFiniteDecimal(value);
    if (decimal !== undefined) return decimal;
    this.once(
      'rounded',
      `${quote(ar.format(value))} and any like it cannot be written as decimals, and were rounded; .qp and JSON keep fractions`,
    );
    const double = ar.toNumber(value);
    if (double !== 0 && Number.isFinite(double)) return String(double);
    const places = Math.max(0, 20 + value.d.toString().length - value.n.toString().length);
    return `${(value.s * value.n * 10n ** BigInt(places)) / value.d}e-${places}`;
  }

  limit(value: Fraction): string {
    if (!ar.isFinite(value)) return value.s < 0n ? '-1e30' : '1e30';
    if (Math.abs(ar.toNumber(value)) >= INFINITE_FROM)
      this.once('huge', `a limit of ${quote(this.of(value))} will be read back as infinite; .qp and JSON keep it`);
    return this.of(value);
  }
}

/** Terms that each begin with their sign, in lines of moderate length. */
export function wrap(start: string, terms: readonly string[], indent: string): string {
  const lines = [start];
  for (const term of terms) {
    if (lines[lines.length - 1].length + term.length > 100) lines.push(indent + term);
    else lines[lines.length - 1] += ` ${term}`;
  }
  return lines.join('\n');
}

export const signed = (text: string): string => (text.startsWith('-') ? `- ${text.slice(1)}` : `+ ${text}`);
