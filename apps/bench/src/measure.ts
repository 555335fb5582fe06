/** A run of fewer seconds than SHORT is made REPEATS times. */
export const [SHORT, REPEATS] = [0.5, 5];

export function timed<R>(work: () => R): [result: R, seconds: number] {
  const began = performance.now();
  return [work(), (performance.now() - began) / 1000];
}

export const median = (values: readonly number[]): number => values.toSorted((a, b) => a - b)[values.length >> 1];

/** The median time of at least `least` runs, unless they are very long, and of more within `budget` seconds. */
export function medianSeconds(work: () => unknown, least = 3, budget = 1): number {
  const times: number[] = [];
  for (let total = 0; (times.length < least && total < 10 * budget) || total < budget; total += times[times.length - 1])
    times.push(timed(work)[1]);
  return median(times);
}

export function shiftedGeometricMean(seconds: readonly number[], shift = 0.01): number {
  return Math.exp(seconds.reduce((sum, value) => sum + Math.log(value + shift), 0) / seconds.length) - shift;
}

/** A time counts only once its answer is checked. */
export function demand(condition: boolean, what: string): asserts condition {
  if (!condition) throw new Error(`a benchmark's answer is wrong: ${what}`);
}

export const isClose = (a: number | undefined, b: number | undefined, tolerance = 1e-6): boolean =>
  a !== undefined && b !== undefined && Math.abs(a - b) <= tolerance * Math.max(1, Math.abs(b));
