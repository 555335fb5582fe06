// Converts between integers and their digits in base p, least first. Both ways divide and conquer, splitting at
// p^(2^k), so that the long multiplications and divisions are few.

import { magnitude } from '@qp/core/internal';

export class Radix {
  readonly base: number;
  /** base^(2^k) */
  private readonly powers: bigint[];

  constructor(base: number) {
    this.base = base;
    this.powers = [BigInt(base)];
  }

  private power(level: number): bigint {
    while (this.powers.length <= level) this.powers.push(this.powers[this.powers.length - 1] ** 2n);
    return this.powers[level];
  }

  /** Visits the nonzero digits, which take the value's sign. */
  split(value: bigint, visit: (place: number, digit: number) => void, place = 0): void {
    if (value === 0n) return;
    const size = magnitude(value);
    if (size < this.powers[0]) {
      visit(place, Number(value));
      return;
    }
    let level = 0;
    while (size >= this.power(level + 1)) level++;
    const high = value / this.power(level);
    this.split(value - high * this.power(level), visit, place);
    this.split(high, visit, place + 2 ** level);
  }

  /** Σ digits[k][entry]·base^(k - from), over from ≤ k < to. */
  join(digits: readonly Float64Array[], entry: number, from = 0, to: number = digits.length): bigint {
    // Two digits still fit in a double.
    if (to - from <= 2)
      return BigInt(digits[from][entry] + (to - from === 2 ? this.base * digits[from + 1][entry] : 0));
    // The largest level with 2^level < to - from.
    const level = 31 - Math.clz32(to - from - 1);
    const middle = from + 2 ** level;
    return this.join(digits, entry, from, middle) + this.power(level) * this.join(digits, entry, middle, to);
  }
}
