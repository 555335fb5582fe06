// The plain forms of the two innermost loops. A run is `length` consecutive entries of an array, from a given offset.

/** The dot product of two runs inside larger arrays. Four sums at once keep the adders busy. */
export function dotRuns(x: Float64Array, xAt: number, y: Float64Array, yAt: number, length: number): number {
  let a = 0;
  let b = 0;
  let c = 0;
  let d = 0;
  let i = 0;
  for (; i + 3 < length; i += 4) {
    a += x[xAt + i] * y[yAt + i];
    b += x[xAt + i + 1] * y[yAt + i + 1];
    c += x[xAt + i + 2] * y[yAt + i + 2];
    d += x[xAt + i + 3] * y[yAt + i + 3];
  }
  for (; i < length; i++) a += x[xAt + i] * y[yAt + i];
  return a + b + (c + d);
}

/** y ← y + a·x, on runs inside larger arrays. */
export function axpyRuns(a: number, x: Float64Array, xAt: number, y: Float64Array, yAt: number, length: number): void {
  let i = 0;
  for (; i + 3 < length; i += 4) {
    y[yAt + i] += a * x[xAt + i];
    y[yAt + i + 1] += a * x[xAt + i + 1];
    y[yAt + i + 2] += a * x[xAt + i + 2];
    y[yAt + i + 3] += a * x[xAt + i + 3];
  }
  for (; i < length; i++) y[yAt + i] += a * x[xAt + i];
}
