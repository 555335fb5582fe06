import type { Arithmetic } from './arithmetic.ts';
import { toDouble, toFraction } from './decimals.ts';

/** A sum below this share of its terms counts as zero. That leaves seven of a double's sixteen digits for rounding. */
const TOLERANCE = 1e-9;

/** IEEE doubles in typed arrays. */
export const float: Arithmetic<number> = {
  name: 'float',
  zero: 0,
  one: 1,
  infinity: Infinity,
  tolerance: TOLERANCE,

  from: toDouble,
  toNumber: (a) => a,
  toFraction,
  format: (a) => String(a),

  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  // Unlike -a, this never gives -0.
  neg: (a) => 0 - a,
  abs: (a) => Math.abs(a),
  compare(a, b) {
    if (a < b) return -1;
    return a > b ? 1 : 0;
  },
  sign(a, size = 0) {
    if (a > TOLERANCE * size) return 1;
    return a < -TOLERANCE * size ? -1 : 0;
  },
  isFinite: (a) => Number.isFinite(a),

  vector: (length, fill = 0) => (fill === 0 ? new Float64Array(length) : new Float64Array(length).fill(fill)),

  dot(x, y) {
    let sum = 0;
    for (let i = 0; i < x.length; i++) sum += x[i] * y[i];
    return sum;
  },

  axpy(a, x, y) {
    if (a !== 0) for (let i = 0; i < x.length; i++) y[i] += a * x[i];
  },

  scale(a, x) {
    for (let i = 0; i < x.length; i++) x[i] *= a;
  },

  multiply({ rows, columns, columnStarts, rowIndices, values }, x, out) {
    const y = out ? out.fill(0) : new Float64Array(rows);
    for (let j = 0; j < columns; j++) {
      const xj = x[j];
      if (xj === 0) continue;
      for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) y[rowIndices[p]] += values[p] * xj;
    }
    return y;
  },

  multiplyTransposed({ columns, columnStarts, rowIndices, values }, y, out = new Float64Array(columns)) {
    for (let j = 0; j < columns; j++) {
      let sum = 0;
      for (let p = columnStarts[j], end = columnStarts[j + 1]; p < end; p++) sum += values[p] * y[rowIndices[p]];
      out[j] = sum;
    }
    return out;
  },
};

/** ‖x‖∞, which is NaN if any entry is. */
export function largestMagnitude(x: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < x.length; i++) {
    const size = Math.abs(x[i]);
    if (size <= largest) continue;
    if (Number.isNaN(size)) return size;
    largest = size;
  }
  return largest;
}
