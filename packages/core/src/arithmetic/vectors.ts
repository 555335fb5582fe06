/** Small operations on numbers and vectors, in either arithmetic. */
import type { Arithmetic, Vector } from './arithmetic.ts';

export function tabulate<T>(ar: Arithmetic<T>, length: number, entry: (i: number) => T): Vector<T> {
  const vector = ar.vector(length);
  for (let i = 0; i < length; i++) vector[i] = entry(i);
  return vector;
}

export function gather<T>(ar: Arithmetic<T>, x: ArrayLike<T>, indices: ArrayLike<number>): Vector<T> {
  const vector = ar.vector(indices.length);
  for (let k = 0; k < indices.length; k++) vector[k] = x[indices[k]];
  return vector;
}

export function concatenate<T>(ar: Arithmetic<T>, ...parts: ArrayLike<T>[]): Vector<T> {
  const vector = ar.vector(parts.reduce((length, part) => length + part.length, 0));
  let next = 0;
  for (const part of parts) for (let i = 0; i < part.length; i++) vector[next++] = part[i];
  return vector;
}

export const negated = <T>(ar: Arithmetic<T>, x: ArrayLike<T>): Vector<T> =>
  tabulate(ar, x.length, (i) => ar.neg(x[i]));

export function unitVector<T>(ar: Arithmetic<T>, length: number, index: number): Vector<T> {
  const vector = ar.vector(length);
  vector[index] = ar.one;
  return vector;
}

/** The indices below `length` that pass a test. */
export function indicesWhere(length: number, test: (i: number) => boolean): number[] {
  const indices: number[] = [];
  for (let i = 0; i < length; i++) if (test(i)) indices.push(i);
  return indices;
}

export const range = (length: number): number[] => indicesWhere(length, () => true);

/** The same as `Array.from`, which is ten times slower on typed arrays. */
export function toArray<T>(x: ArrayLike<T>): T[] {
  if (Array.isArray(x)) return x.slice();
  // An array that holds a double from the start is not allocated again when the first one is stored.
  const array = [0.5] as T[];
  array.length = x.length;
  for (let i = 0; i < x.length; i++) array[i] = x[i];
  return array;
}

export const min = <T>(ar: Arithmetic<T>, a: T, b: T): T => (ar.compare(a, b) <= 0 ? a : b);
export const max = <T>(ar: Arithmetic<T>, a: T, b: T): T => (ar.compare(a, b) >= 0 ? a : b);
export const clamp = <T>(ar: Arithmetic<T>, a: T, lower: T, upper: T): T => min(ar, max(ar, a, lower), upper);
export const half = <T>(ar: Arithmetic<T>, a: T): T => ar.div(a, ar.add(ar.one, ar.one));

/** A value in another arithmetic; infinities stay infinite. */
export function convert<S, T>(from: Arithmetic<S>, to: Arithmetic<T>, a: S): T {
  if (from.name === to.name) return a as unknown as T;
  if (to.name === 'float') return from.toNumber(a) as T;
  if (from.isFinite(a)) return from.toFraction(a) as T;
  return from.sign(a) > 0 ? to.infinity : to.neg(to.infinity);
}

export function convertVector<S, T>(from: Arithmetic<S>, to: Arithmetic<T>, x: ArrayLike<S>): Vector<T> {
  return tabulate(to, x.length, (i) => convert(from, to, x[i]));
}
