import { axpyRuns, dotRuns } from '@qp/linalg-rational/internal';

/** N = BR for a changing list of columns N: B has orthonormal columns, and R is upper triangular. */
export class ThinQr {
  count = 0;
  /** The length of the vector last split. */
  whole = 0;
  private readonly n: number;
  /** Column q of each is the run from q·n. R's column `count` holds the parts of the vector last split. */
  private readonly B: Float64Array;
  private readonly R: Float64Array;
  private readonly lengths: Float64Array;

  constructor(n: number) {
    this.n = n;
    this.B = new Float64Array(n * n);
    this.R = new Float64Array(n * (n + 1) + 1);
    this.lengths = new Float64Array(n);
  }

  /** Takes from v its part in the span, and gives the length left: 0 if that is below `negligible` of the whole. */
  split(v: Float64Array, negligible: number): number {
    const { n, B, R, count } = this;
    const at = count * n;
    this.whole = Math.sqrt(dotRuns(v, 0, v, 0, n));
    let length = this.whole;
    for (let q = 0; q < count; q++) R[at + q] = 0;
    // Gram-Schmidt loses orthogonality as far as the vector shrinks, and a second pass restores it.
    for (let pass = 0; pass < 2 && count > 0 && (pass === 0 || length < 0.05 * this.whole); pass++) {
      for (let q = 0; q < count; q++) {
        const part = dotRuns(B, q * n, v, 0, n);
        R[at + q] += part;
        if (part !== 0) axpyRuns(-part, B, q * n, v, 0, n);
      }
      length = Math.sqrt(dotRuns(v, 0, v, 0, n));
    }
    R[at + count] = length;
    return count < n && length > negligible * this.whole ? length : 0;
  }

  /** Adds the vector last split as a column, given what `split` left of it. */
  append(rest: Float64Array): void {
    const { n, B, count } = this;
    const inverse = 1 / this.R[count * n + count];
    for (let j = 0; j < n; j++) B[count * n + j] = rest[j] * inverse;
    this.lengths[this.count++] = this.whole;
  }

  /** v ← R⁻¹v */
  private backSubstitute(v: Float64Array): void {
    const { n, R } = this;
    for (let q = this.count - 1; q >= 0; q--) {
      v[q] /= R[q * n + q];
      axpyRuns(-v[q], R, q * n, v, 0, q);
    }
  }

  /** The weights of the columns that give the part taken by the last `split`. */
  coordinates(out: Float64Array): void {
    for (let q = 0; q < this.count; q++) out[q] = this.R[this.count * this.n + q];
    this.backSubstitute(out);
  }

  /** Whether a column's weight among those coordinates is more than rounding. */
  isSignificant(q: number, weight: number): boolean {
    return Math.abs(weight) * this.lengths[q] > 1e-12 * this.whole;
  }

  /** Adds Nw to v so that Nᵀv = target, and leaves w in `target`. */
  project(v: Float64Array, target: Float64Array): void {
    const { n, B, R, count } = this;
    for (let q = 0; q < count; q++) target[q] = (target[q] - dotRuns(R, q * n, target, 0, q)) / R[q * n + q];
    for (let q = 0; q < count; q++) {
      target[q] -= dotRuns(B, q * n, v, 0, n);
      axpyRuns(target[q], B, q * n, v, 0, n);
    }
    this.backSubstitute(target);
  }

  /** Removes a column. Rotations clear the entries that this leaves below the diagonal of R. */
  remove(position: number): void {
    const { n, B, R } = this;
    const count = --this.count;
    R.copyWithin(position * n, (position + 1) * n, (count + 1) * n);
    this.lengths.copyWithin(position, position + 1, count + 1);
    for (let q = position; q < count; q++) {
      const size = Math.sqrt(R[q * n + q] ** 2 + R[q * n + q + 1] ** 2);
      const c = R[q * n + q] / size;
      const s = R[q * n + q + 1] / size;
      for (let at = q * n + q; at < count * n; at += n) {
        const top = R[at];
        R[at] = c * top + s * R[at + 1];
        R[at + 1] = c * R[at + 1] - s * top;
      }
      for (let at = q * n, end = at + n; at < end; at++) {
        const left = B[at];
        B[at] = c * left + s * B[at + n];
        B[at + n] = c * B[at + n] - s * left;
      }
    }
  }
}
