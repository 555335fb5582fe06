/**
 * The thin QR factorisation N = BR of a list of columns that changes: B has orthonormal columns, and R is upper
 * triangular. (The letter Q is taken by the objective.) A column is added by Gram-Schmidt orthogonalisation, and
 * removed by Givens rotations.
 *
 * See Daniel, Gragg, Kaufman and Stewart, "Reorthogonalization and stable algorithms for updating the Gram-Schmidt QR
 * factorization".
 */
import { axpyRuns, dotRuns } from '@qp/linalg-rational/internal';
import { DEPENDENT, SIGNIFICANT_TERM } from './tolerances.ts';

/**
 * Gram-Schmidt loses orthogonality by the factor by which the vector shrinks. If less than this share is left, a second
 * pass restores it.
 */
const REORTHOGONALIZE_BELOW = 0.05;

export const norm = (v: Float64Array): number => Math.sqrt(dotRuns(v, 0, v, 0, v.length));

/** The vector last given to `orthogonalize` is the *candidate*: the column that `append` would add. */
export class ThinQr {
  /** The number of columns. */
  count = 0;
  candidateNorm = 0;
  private readonly n: number;
  /** In B and R, column q starts at q·n. Column `count` of R is the candidate's. */
  private readonly B: Float64Array;
  private readonly R: Float64Array;
  /** Those of the columns of N. */
  private readonly norms: Float64Array;

  constructor(n: number) {
    this.n = n;
    this.B = new Float64Array(n * n);
    this.R = new Float64Array(n * (n + 1) + 1);
    this.norms = new Float64Array(n);
  }

  /** v ← v - BBᵀv. Gives the norm of what is left, or 0 if v depends on the columns. */
  orthogonalize(v: Float64Array): number {
    const { n, R, count } = this;
    this.candidateNorm = norm(v);
    for (let q = 0; q < count; q++) R[count * n + q] = 0;
    let left = this.candidateNorm;
    if (count > 0) left = this.gramSchmidt(v);
    if (left < REORTHOGONALIZE_BELOW * this.candidateNorm) left = this.gramSchmidt(v);
    R[count * n + count] = left;
    return count < n && left > DEPENDENT * this.candidateNorm ? left : 0;
  }

  /** One pass of modified Gram-Schmidt, which adds to the candidate's column of R. Gives the norm of what is left. */
  private gramSchmidt(v: Float64Array): number {
    const { n, B, R, count } = this;
    for (let q = 0; q < count; q++) {
      const component = dotRuns(B, q * n, v, 0, n);
      R[count * n + q] += component;
      if (component !== 0) axpyRuns(-component, B, q * n, v, 0, n);
    }
    return norm(v);
  }

  /** Adds the candidate as a column, given what `orthogonalize` left of it. */
  append(remainder: Float64Array): void {
    const { n, B, count } = this;
    const inverse = 1 / this.R[count * n + count];
    for (let j = 0; j < n; j++) B[count * n + j] = remainder[j] * inverse;
    this.norms[count] = this.candidateNorm;
    this.count++;
  }

  /** v ← R⁻¹v */
  private backSubstitute(v: Float64Array): void {
    const { n, R } = this;
    for (let q = this.count - 1; q >= 0; q--) {
      v[q] /= R[q * n + q];
      axpyRuns(-v[q], R, q * n, v, 0, q);
    }
  }

  /** Writes the w for which Nw is the candidate's projection on the span of the columns. */
  coordinates(w: Float64Array): void {
    for (let q = 0; q < this.count; q++) w[q] = this.R[this.count * this.n + q];
    this.backSubstitute(w);
  }

  /** Whether column q, times its coordinate, adds more than rounding to the candidate. */
  isSignificant(q: number, coordinate: number): boolean {
    return Math.abs(coordinate) * this.norms[q] > SIGNIFICANT_TERM * this.candidateNorm;
  }

  /** Projects v on the plane Nᵀv = target by adding Nw to it, and leaves w = R⁻¹(R⁻ᵀtarget - Bᵀv) in `target`. */
  project(v: Float64Array, target: Float64Array): void {
    const { n, B, R, count } = this;
    for (let q = 0; q < count; q++) target[q] = (target[q] - dotRuns(R, q * n, target, 0, q)) / R[q * n + q];
    for (let q = 0; q < count; q++) {
      target[q] -= dotRuns(B, q * n, v, 0, n);
      axpyRuns(target[q], B, q * n, v, 0, n);
    }
    this.backSubstitute(target);
  }

  /** Removes a column. Each later column of R moves left, and so has one entry below the diagonal to clear. */
  remove(position: number): void {
    const { n, count } = this;
    this.R.copyWithin(position * n, (position + 1) * n, count * n);
    this.norms.copyWithin(position, position + 1, count);
    this.count--;
    for (let q = position; q < this.count; q++) this.rotate(q);
  }

  /** Clears R's entry (q + 1, q) by a Givens rotation of those two rows, and turns the same columns of B to keep BR. */
  private rotate(q: number): void {
    const { n, B, R, count } = this;
    const diagonal = q * n + q;
    const radius = Math.sqrt(R[diagonal] ** 2 + R[diagonal + 1] ** 2);
    const cos = R[diagonal] / radius;
    const sin = R[diagonal + 1] / radius;
    for (let at = diagonal; at < count * n; at += n) {
      const top = R[at];
      R[at] = cos * top + sin * R[at + 1];
      R[at + 1] = cos * R[at + 1] - sin * top;
    }
    for (let at = q * n, end = at + n; at < end; at++) {
      const left = B[at];
      B[at] = cos * left + sin * B[at + n];
      B[at + n] = cos * B[at + n] - sin * left;
    }
  }
}
