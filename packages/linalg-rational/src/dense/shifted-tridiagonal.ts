// Solves (T - λI)x = b for a symmetric tridiagonal T, by Gaussian elimination with partial pivoting. Row swaps give U
// a second superdiagonal. Inverse iteration chooses λ to make the matrix all but singular, so a tiny pivot is no error.

/** The factors take this many numbers a row, at the offsets below. */
export const BAND_WIDTH = 5;
const INVERSE_PIVOT = 0;
const FIRST_ABOVE = 1;
const SECOND_ABOVE = 2;
const MULTIPLIER = 3;
const SWAPPED = 4;

/** Factors into `band`. off[i] joins i - 1 and i. A pivot below `leastPivot` is replaced by it. */
export function factorShifted(
  diagonal: Float64Array,
  off: Float64Array,
  shift: number,
  leastPivot: number,
  band: Float64Array,
): void {
  const n = diagonal.length;
  // What is left of row i is (first, second, 0), and the row under it is (below, next, far).
  let first = diagonal[0] - shift;
  let second = off[1];
  for (let i = 0; i < n; i++) {
    const row = BAND_WIDTH * i;
    const below = off[i + 1];
    const next = i + 1 < n ? diagonal[i + 1] - shift : 0;
    const far = i + 2 < n ? off[i + 2] : 0;
    const swap = Math.abs(below) > Math.abs(first);
    const pivot = swap ? below : first;
    const inverse = 1 / (Math.abs(pivot) < leastPivot ? leastPivot : pivot);
    const multiplier = (swap ? first : below) * inverse;
    band[row + INVERSE_PIVOT] = inverse;
    band[row + FIRST_ABOVE] = swap ? next : second;
    band[row + SECOND_ABOVE] = swap ? far : 0;
    band[row + MULTIPLIER] = multiplier;
    band[row + SWAPPED] = swap ? 1 : 0;
    first = swap ? second - multiplier * next : next - multiplier * second;
    second = swap ? -multiplier * far : far;
  }
}

/** Overwrites x with the solution. */
export function solveShifted(band: Float64Array, x: Float64Array): void {
  const n = x.length;
  for (let i = 0; i + 1 < n; i++) {
    const row = BAND_WIDTH * i;
    const swap = band[row + SWAPPED] !== 0;
    const top = x[swap ? i + 1 : i];
    x[i + 1] = x[swap ? i : i + 1] - band[row + MULTIPLIER] * top;
    x[i] = top;
  }
  for (let i = n - 1, next = 0, far = 0; i >= 0; i--) {
    const row = BAND_WIDTH * i;
    x[i] = (x[i] - band[row + FIRST_ABOVE] * next - band[row + SECOND_ABOVE] * far) * band[row + INVERSE_PIVOT];
    far = next;
    next = x[i];
  }
}
