// The symmetric eigenproblem A = Σ λ·vvᵀ in floats. Householder reflectors reduce A to a tridiagonal matrix, whose
// eigenvalues come from the implicit QR algorithm. The vectors come from accumulating its rotations or, where only a few
// are wanted, from inverse iteration. See Golub and Van Loan, "Matrix Computations", chapter 8.

import { checkpoint, range } from '@qp/core/internal';
import type { Arena } from '../simd/arena.ts';
import { BAND_WIDTH, factorShifted, solveShifted } from './shifted-tridiagonal.ts';

/** About the unit roundoff: an entry below this share of the matrix's norm is lost in the rounding of the others. */
const ROUNDOFF = 1e-16;
/** Inverse iteration does not make vectors orthogonal whose values are closer than this share of the norm. */
const CLUSTER_GAP = 1e-4;
/** The shifts within a cluster are moved apart by a few roundoffs each, so that equal values get different solves. */
const SHIFT_SPACING = 1e-15;
/** The shifts are accurate to rounding, so one solve nearly finds the vector, and a second cleans it. */
const INVERSE_ITERATIONS = 2;
/** The square of a smaller norm is close to underflow, so its row counts as zero. */
const LEAST_NORM = 1e-150;
/** QR takes two or three steps for each eigenvalue. This limit only makes sure that the loop ends. */
const MOST_STEPS_PER_VALUE = 60;
/** A smaller matrix is decomposed too quickly to be worth a look at the clock. */
const CHECKPOINT_ABOVE = 200;

/**
 * Entry i of the vector from which inverse iteration seeks eigenvector k. Multiples of the golden ratio modulo 1 share
 * no pattern with a structured matrix, and the offset leaves a mean that is small but not zero.
 */
const startingEntry = (k: number, i: number): number => (((i + 1) * (k + 3) * 0.6180339887) % 1) - 0.45;

/** Eigenvalues and eigenvectors of dense symmetric float matrices of one size, with no allocation per call. */
export class SymmetricEigen {
  readonly n: number;
  /** The matrix, row by row. Only its lower triangle is read, and it is overwritten with Householder reflectors. */
  readonly matrix: Float64Array;
  readonly values: Float64Array;
  /** Row k is the unit eigenvector for values[k]. */
  readonly vectors: Float64Array;
  private readonly arena: Arena;
  private readonly matrixRows: Float64Array[];
  private readonly vectorRows: Float64Array[];
  /** The tridiagonal form; off[i] joins i - 1 and i. */
  private readonly diagonal: Float64Array;
  private readonly off: Float64Array;
  private readonly work: Float64Array;
  private readonly spare: Float64Array;
  private readonly band: Float64Array;

  /** How many doubles the constructor takes from its arena. */
  static room(n: number): number {
    return 2 * n * n + 2 * (n + 1);
  }

  constructor(n: number, arena: Arena) {
    const rowsOf = (M: Float64Array): Float64Array[] => range(n).map((i) => M.subarray(i * n, (i + 1) * n));
    this.n = n;
    this.arena = arena;
    this.matrix = arena.take(n * n);
    this.vectors = arena.take(n * n);
    this.matrixRows = rowsOf(this.matrix);
    this.vectorRows = rowsOf(this.vectors);
    this.work = arena.take(n + 1);
    this.spare = arena.take(n + 1);
    this.values = new Float64Array(n);
    this.diagonal = new Float64Array(n);
    this.off = new Float64Array(n + 1);
    this.band = new Float64Array(BAND_WIDTH * n);
  }

  /** All eigenpairs, in no particular order. */
  decompose(): void {
    const { n, vectors } = this;
    this.tridiagonalize();
    vectors.fill(0);
    for (let k = 0; k < n; k++) vectors[k * n + k] = 1;
    this.diagonalize(true);
    this.reflectBack(n);
  }

  /** All eigenvalues, from the largest down. */
  findValues(): void {
    this.tridiagonalize();
    this.diagonalize(false);
    this.values.sort().reverse();
  }

  /** After `findValues`: the vectors of the first `count` values, by inverse iteration. */
  findVectors(count: number): void {
    const { n, values, vectorRows, diagonal, off, band } = this;
    const norm = Math.max(Math.abs(values[0]), Math.abs(values[n - 1]), Number.MIN_VALUE);
    let clusterStart = 0;
    for (let k = 0; k < count; k++) {
      const v = vectorRows[k];
      if (k > 0 && values[k - 1] - values[k] > CLUSTER_GAP * norm) clusterStart = k;
      const shift = values[k] - (k - clusterStart) * SHIFT_SPACING * norm;
      factorShifted(diagonal, off, shift, ROUNDOFF * norm, band);
      for (let i = 0; i < n; i++) v[i] = startingEntry(k, i);
      for (let pass = 0; pass < INVERSE_ITERATIONS; pass++) {
        solveShifted(band, v);
        this.orthonormalize(k, clusterStart);
      }
    }
    this.reflectBack(count);
  }

  /** Modified Gram-Schmidt: makes vector k a unit vector orthogonal to the vectors from `first` up to k. */
  private orthonormalize(k: number, first: number): void {
    const { n, vectorRows, arena } = this;
    const v = vectorRows[k];
    for (let other = first; other < k; other++)
      arena.axpy(-arena.dot(vectorRows[other], v, n), vectorRows[other], v, n);
    const inverse = 1 / Math.sqrt(arena.dot(v, v, n));
    for (let i = 0; i < n; i++) v[i] *= inverse;
  }

  /**
   * After `findVectors`: adds Σ value·vvᵀ over the first `count` to the lower triangle of M, which is in the same
   * arena.
   */
  addOuterProducts(count: number, M: Float64Array): void {
    const { n, values, vectorRows, work: a, spare: b } = this;
    for (let k = 0; k < count; k += 2) {
      const x = vectorRows[k];
      const y = vectorRows[Math.min(k + 1, count - 1)];
      const second = k + 1 < count ? values[k + 1] : 0;
      for (let i = 0; i < n; i++) {
        a[i] = values[k] * x[i];
        b[i] = second * y[i];
      }
      this.arena.update(M, n, n, 'lower', a, x, b, y);
    }
  }

  /**
   * Householder's reduction, from the last row up. Row i is left holding the u of the reflector I - uuᵀ that cleared
   * it.
   */
  private tridiagonalize(): void {
    const { n, arena, matrix: A, diagonal, off, work: p } = this;
    for (let i = n - 1; i >= 0; i--) {
      if (n > CHECKPOINT_ABOVE) checkpoint();
      const u = this.matrixRows[i];
      diagonal[i] = u[i];
      u[i] = 0;
      const norm = Math.sqrt(arena.dot(u, u, i));
      if (i <= 1 || norm < LEAST_NORM) {
        off[i] = i > 0 ? u[i - 1] : 0;
        u.fill(0);
        continue;
      }
      const last = u[i - 1];
      off[i] = last > 0 ? -norm : norm;
      u[i - 1] = last - off[i];
      const scale = 1 / Math.sqrt(norm * (norm + Math.abs(last)));
      for (let j = 0; j < i; j++) u[j] *= scale;
      // Reflecting both sides is A ← A + upᵀ + puᵀ, with p = ½(uᵀAu)u - Au.
      arena.multiplyLower(A, n, i, u, p);
      const half = arena.dot(p, u, i) / 2;
      for (let j = 0; j < i; j++) p[j] = half * u[j] - p[j];
      arena.update(A, n, i, 'lower', u, p, p, u);
    }
  }

  /** Applies the reflectors to the first `count` vectors, two at a time. */
  private reflectBack(count: number): void {
    const { n, arena, vectors, matrixRows, work: a, spare: b } = this;
    // The first two reflectors are zero, so either may begin the pairs.
    for (let i = 2 - (n & 1); i < n; i += 2) {
      if (n > CHECKPOINT_ABOVE) checkpoint();
      const u = matrixRows[i];
      const w = matrixRows[i + 1];
      arena.multiply(vectors, n, count, u, i + 1, a);
      arena.multiply(vectors, n, count, w, i + 1, b);
      const overlap = arena.dot(u, w, i + 1);
      for (let k = 0; k < count; k++) {
        b[k] = overlap * a[k] - b[k];
        a[k] = -a[k];
      }
      arena.update(vectors, n, count, i + 1, a, u, b, w);
    }
  }

  /** QR steps on the last unreduced block, until every entry off the diagonal is negligible. */
  private diagonalize(withVectors: boolean): void {
    const { n, values: d, work: e } = this;
    d.set(this.diagonal);
    e.set(this.off);
    let norm = 0;
    for (let i = 0; i < n; i++) norm = Math.max(norm, Math.abs(d[i]) + Math.abs(e[i]));
    const negligible = ROUNDOFF * norm;
    let high = n - 1;
    let steps = 0;
    while (high > 0 && steps < MOST_STEPS_PER_VALUE * n) {
      let low = high;
      while (low > 0 && Math.abs(e[low]) > negligible) low--;
      if (low === high) {
        high--;
        continue;
      }
      if (n > CHECKPOINT_ABOVE) checkpoint();
      qrStep(d, e, low, high, withVectors ? this.vectors : undefined);
      steps++;
    }
  }
}

/**
 * One implicit QR step on rows `low` to `high` of the tridiagonal matrix with diagonal d and off-diagonal e. Givens
 * rotations chase a bulge down the block, and are applied to the rows of `vectors` too.
 */
function qrStep(d: Float64Array, e: Float64Array, low: number, high: number, vectors?: Float64Array): void {
  const n = d.length;
  // x is d[low] less Wilkinson's shift: the eigenvalue of the last 2×2 block that is nearer to d[high].
  const gap = (d[high - 1] - d[high]) / 2;
  const root = Math.sqrt(gap * gap + e[high] * e[high]);
  let x = d[low] - d[high] + (e[high] * e[high]) / (gap >= 0 ? gap + root : gap - root);
  let bulge = e[low + 1];
  for (let k = low; k < high; k++) {
    const r = Math.sqrt(x * x + bulge * bulge);
    const c = r === 0 ? 1 : x / r;
    const s = r === 0 ? 0 : bulge / r;
    if (k > low) e[k] = r;
    const t = s * (d[k + 1] - d[k]) + 2 * c * e[k + 1];
    d[k] += s * t;
    d[k + 1] -= s * t;
    x = c * t - e[k + 1];
    e[k + 1] = x;
    if (k + 1 < high) {
      bulge = s * e[k + 2];
      e[k + 2] *= c;
    }
    if (!vectors) continue;
    for (let i = k * n, end = i + n; i < end; i++) {
      const upper = vectors[i];
      vectors[i] = c * upper + s * vectors[i + n];
      vectors[i + n] = c * vectors[i + n] - s * upper;
    }
  }
}
