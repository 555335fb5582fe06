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
  /** Bytes that one factorisation, tableau or table may take. */
  memory: 4_000_000_000,
});

/** Refuses work that would not fit, before any of it is allocated. */
export function requireMemory(bytes: number, what: string, allowed: number = limits.memory): void {
  if (bytes <= allowed) return;
  const gigabytes = (count: number): string => `${(count / 1e9).toFixed(1)} GB`;
  throw new QpError('too-large', `${what} would need about ${gigabytes(bytes)}; the limit is ${gigabytes(allowed)}`);
}

/** About the most bytes that solving or writing a problem takes for each variable and each row, even an empty one. */
const BYTES_PER_VARIABLE = 1000;
const BYTES_PER_ROW = 2500;

/**
 * Refuses a size that would not fit, where the input declares it without filling it. Variables and rows up to the
 * number of values given are free of charge, so a problem that really is large is never refused here.
 */
export function requireDeclaredSize(
  variables: number,
  rows: number,
  countValues: () => number,
  whose = 'the input',
): void {
  const bytesBeyond = (free: number): number =>
    BYTES_PER_VARIABLE * Math.max(0, variables - free) + BYTES_PER_ROW * Math.max(0, rows - free);
  if (bytesBeyond(0) <= limits.memory || bytesBeyond(countValues()) <= limits.memory) return;
  const size = `${variables} variables${rows > 0 ? ` and ${rows} rows` : ''}`;
  requireMemory(bytesBeyond(0), `${whose} declares ${size} but leaves most of them empty, and they`);
}
