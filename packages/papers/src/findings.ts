import { exact, isFraction } from '@qp/core/internal';

/** One statement of a paper beside what the solvers make of it. */
export interface Finding {
  readonly subject: string;
  readonly paper: string;
  readonly computed: string;
  readonly agrees: boolean;
  /** Why the two differ. */
  readonly why?: string;
  /** Whether `computed` is still the value on record. */
  readonly unchanged: boolean;
}

export interface Table {
  readonly title: string;
  readonly columns: readonly string[];
  readonly rows: readonly (readonly (string | number)[])[];
}

export interface Report {
  readonly name: string;
  readonly citation: string;
  readonly findings: readonly Finding[];
  readonly tables: readonly Table[];
  readonly notes: readonly string[];
}

/** Exact numbers, and lists of them, as the papers write them. */
export function spell(value: unknown): string {
  if (Array.isArray(value)) return `(${value.map(spell).join(', ')})`;
  if (isFraction(value)) return exact.format(value);
  if (value === Infinity) return '∞';
  return value === -Infinity ? '-∞' : String(value);
}

/** A statement of the paper that the solvers should confirm. */
export function agrees(subject: string, paper: string, value: unknown): Finding {
  const computed = spell(value);
  return { subject, paper, computed, agrees: computed === paper, unchanged: computed === paper };
}

/** A statement that they do not confirm. `onRecord` is what they are known to give instead. */
export function differs(subject: string, paper: string, value: unknown, onRecord: string, why: string): Finding {
  const computed = spell(value);
  return { subject, paper, computed, agrees: computed === paper, why, unchanged: computed === onRecord };
}

/** The result of some work, and its milliseconds. */
export function timed<R>(work: () => R): [R, number] {
  const began = performance.now();
  const result = work();
  return [result, performance.now() - began];
}
