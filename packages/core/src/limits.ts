import { QpError } from './errors.ts';

/** Input beyond these sizes is refused with the code `too-large`. */
export const limits = Object.freeze({
  /** Variables, or rows, in one problem. */
  dimension: 20_000_000,
  /** Digits in one number. */
  digits: 100_000,
  /** The size of a decimal exponent. */
  exponent: 5000,
  /** Depth of brackets. */
  nesting: 200,
  /** Terms made by multiplying out a model's brackets. */
  terms: 5_000_000,
  /** Bytes of text, after unzipping. */
  bytes: 400_000_000,
  /** Bytes that one factorisation or tableau may take. */
  memory: 4_000_000_000,
});

/** Refuses work that would not fit, before any of it is allocated. */
export function requireMemory(bytes: number, what: string, allowed: number = limits.memory): void {
  if (bytes <= allowed) return;
  const gigabytes = (count: number): string => `${(count / 1e9).toFixed(1)} GB`;
  throw new QpError('too-large', `${what} would need about ${gigabytes(bytes)}; the limit is ${gigabytes(allowed)}`);
}
