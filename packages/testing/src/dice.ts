import { range, seededRandom } from '@qp/core/internal';

export class Dice {
  readonly next: () => number;

  constructor(seed: number) {
    this.next = seededRandom(seed);
  }

  /** A whole number from `low` to `high`. */
  roll(low: number, high: number): number {
    return low + Math.floor(this.next() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  pick<R>(choices: readonly R[]): R {
    return choices[this.roll(0, choices.length - 1)];
  }

  /** Small whole numbers, many of them zero. */
  sparse(length: number, size: number): number[] {
    return range(length).map(() => (this.chance(0.3) ? 0 : this.roll(-size, size)));
  }

  shuffled<R>(items: readonly R[]): R[] {
    return items
      .map((item) => [this.next(), item] as const)
      .sort((a, b) => a[0] - b[0])
      .map(([, item]) => item);
  }
}
