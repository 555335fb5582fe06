// Interval arithmetic in doubles: a filter that decides most signs before any exact arithmetic is needed.

import type { Polynomial } from './polynomial.ts';

/** Doubles that a real number is sure to lie between. Overflow leaves infinities or NaN, which decide nothing. */
export type Interval = readonly [number, number];

/** Outward rounding: two epsilons cover an operation's error and this step's own, and MIN_VALUE covers underflow. */
const down = (a: number): number => a - Math.abs(a) * 2 * Number.EPSILON - Number.MIN_VALUE;
const up = (a: number): number => a + Math.abs(a) * 2 * Number.EPSILON + Number.MIN_VALUE;

export const around = (low: number, high: number = low): Interval => [down(low), up(high)];
export const intervalSum = (a: Interval, b: Interval): Interval => around(a[0] + b[0], a[1] + b[1]);
export const intervalRoot = (a: Interval): Interval => around(Math.sqrt(Math.max(0, a[0])), Math.sqrt(a[1]));

export function intervalProduct(a: Interval, b: Interval): Interval {
  const p = a[0] * b[0];
  const q = a[0] * b[1];
  const r = a[1] * b[0];
  const s = a[1] * b[1];
  return around(Math.min(p, q, r, s), Math.max(p, q, r, s));
}

/** Encloses p(x), by Horner's rule. */
export function intervalValue(p: Polynomial, x: Interval): Interval {
  let value: Interval = [0, 0];
  for (let k = p.length - 1; k >= 0; k--) value = intervalSum(intervalProduct(value, x), around(Number(p[k])));
  return value;
}
