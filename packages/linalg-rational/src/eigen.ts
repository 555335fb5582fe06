import { checkpoint } from '@qp/core/internal';
import { axpyRuns, dotRuns } from './runs.ts';

/** Eigenvalues and eigenvectors of dense symmetric float matrices of one size, with no allocation per call. */
export class SymmetricEigen {
  readonly n: number;
  /** The matrix, row by row. Only its lower triangle is read, and it is overwritten with Householder reflectors. */
  readonly matrix: Float64Array;
  readonly values: Float64Array;
  /** Row k is the unit eigenvector for values[k]. */
  readonly vectors: Float64Array;
  /** The tridiagonal form; off[i] joins i - 1 and i. */
  private readonly diagonal: Float64Array;
  private readonly off: Float64Array;
  private readonly work: Float64Array;
  private readonly band: Float64Array;

  constructor(n: number) {
    this.n = n;
    [this.matrix, this.vectors] = [new Float64Array(n * n), new Float64Array(n * n)];
    [this.values, this.diagonal, this.off, this.work] = [n, n, n + 1, n + 1].map((length) => new Float64Array(length));
    this.band = new Float64Array(5 * n);
  }

  /** All eigenpairs, in no particular order. */
  decompose(): void {
    const { n, vectors } = this;
    this.tridiagonalize();
    vectors.fill(0);
    for (let k = 0; k < n; k++) vectors[k * n + k] = 1;
    this.diagonalize(true);
    for (let k = 0; k < n; k++) this.reflectBack(k * n);
  }

  /** All eigenvalues, from the largest down. */
  findValues(): void {
    this.tridiagonalize();
    this.diagonalize(false);
    this.values.sort().reverse();
  }

  /** After `findValues`: the vectors of the first `count` values, by inverse iteration. */
  findVectors(count: number): void {
    const { n, values, vectors } = this;
    const size = Math.max(Math.abs(values[0]), Math.abs(values[n - 1]), Number.MIN_VALUE);
    for (let k = 0, cluster = 0; k < count; k++) {
      const at = k * n;
      if (k > 0 && values[k - 1] - values[k] > 1e-4 * size) cluster = k;
      this.factorShifted(values[k] - (k - cluster) * 1e-15 * size, 1e-16 * size);
      for (let i = 0; i < n; i++) vectors[at + i] = (((i + 1) * (k + 3) * 0.6180339887) % 1) - 0.45;
      for (let pass = 0; pass < 2; pass++) {
        this.solveShifted(at);
        for (let other = cluster * n; other < at; other += n) {
          axpyRuns(-dotRuns(vectors, other, vectors, at, n), vectors, other, vectors, at, n);
        }
        const inverse = 1 / Math.sqrt(dotRuns(vectors, at, vectors, at, n));
        for (let i = 0; i < n; i++) vectors[at + i] *= inverse;
      }
    }
    for (let k = 0; k < count; k++) this.reflectBack(k * n);
  }

  /** Row i is left holding the u of the reflector I - uuᵀ that cleared it. */
  private tridiagonalize(): void {
    const { n, matrix: A, diagonal, off, work: p } = this;
    for (let i = n - 1; i >= 0; i--) {
      if (n > 200) checkpoint();
      const u = i * n;
      diagonal[i] = A[u + i];
      const norm = Math.sqrt(dotRuns(A, u, A, u, i));
      if (i <= 1 || norm < 1e-150) {
        off[i] = i > 0 ? A[u + i - 1] : 0;
        A.fill(0, u, u + i);
        continue;
      }
      const last = A[u + i - 1];
      off[i] = last > 0 ? -norm : norm;
      A[u + i - 1] = last - off[i];
      const scale = 1 / Math.sqrt(norm * (norm + Math.abs(last)));
      for (let j = 0; j < i; j++) A[u + j] *= scale;
      for (let j = 0; j < i; j++) {
        const row = j * n;
        const uj = A[u + j];
        let sum = A[row + j] * uj;
        for (let k = 0; k < j; k++) {
          const entry = A[row + k];
          sum += entry * A[u + k];
          p[k] += entry * uj;
        }
        p[j] = sum;
      }
      const half = dotRuns(p, 0, A, u, i) / 2;
      for (let j = 0; j < i; j++) p[j] -= half * A[u + j];
      for (let j = 0; j < i; j++) {
        const row = j * n;
        const uj = A[u + j];
        const pj = p[j];
        for (let k = 0; k <= j; k++) A[row + k] -= uj * p[k] + pj * A[u + k];
      }
    }
  }

  private reflectBack(at: number): void {
    const { n, matrix: A, vectors } = this;
    if (n > 200) checkpoint();
    for (let i = 2; i < n; i++) {
      axpyRuns(-dotRuns(A, i * n, vectors, at, i), A, i * n, vectors, at, i);
    }
  }

  /** Implicit QR steps with Wilkinson's shift, each chasing a bulge down the last unreduced block. */
  private diagonalize(withVectors: boolean): void {
    const { n, values: d, work: e, vectors } = this;
    d.set(this.diagonal);
    e.set(this.off);
    let size = 0;
    for (let i = 0; i < n; i++) size = Math.max(size, Math.abs(d[i]) + Math.abs(e[i]));
    const negligible = 1e-16 * size;
    for (let high = n - 1, steps = 0; high > 0 && steps < 60 * n; ) {
      if (!(Math.abs(e[high]) > negligible)) {
        high--;
        continue;
      }
      if (n > 200) checkpoint();
      steps++;
      let low = high - 1;
      while (low > 0 && Math.abs(e[low]) > negligible) low--;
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
        x = e[k + 1] = c * t - e[k + 1];
        if (k + 1 < high) {
          bulge = s * e[k + 2];
          e[k + 2] *= c;
        }
        if (!withVectors) continue;
        for (let i = k * n, end = i + n; i < end; i++) {
          const upper = vectors[i];
          vectors[i] = c * upper + s * vectors[i + n];
          vectors[i + n] = c * vectors[i + n] - s * upper;
        }
      }
    }
  }

  /** LU of the shifted tridiagonal with row swaps: five numbers a row (three of U, the multiplier, the swap). */
  private factorShifted(shift: number, tiny: number): void {
    const { n, diagonal, off, band } = this;
    let first = diagonal[0] - shift;
    let second = off[1];
    for (let i = 0; i < n; i++) {
      const below = off[i + 1];
      const next = i + 1 < n ? diagonal[i + 1] - shift : 0;
      const far = i + 2 < n ? off[i + 2] : 0;
      const swap = Math.abs(below) > Math.abs(first);
      const pivot = swap ? below : first;
      band[5 * i] = 1 / (Math.abs(pivot) < tiny ? tiny : pivot);
      band[5 * i + 1] = swap ? next : second;
      band[5 * i + 2] = swap ? far : 0;
      const factor = (swap ? first : below) * band[5 * i];
      band[5 * i + 3] = factor;
      band[5 * i + 4] = swap ? 1 : 0;
      first = swap ? second - factor * next : next - factor * second;
      second = swap ? -factor * far : far;
    }
  }

  private solveShifted(at: number): void {
    const { n, band, vectors: v } = this;
    for (let i = 0; i + 1 < n; i++) {
      const swap = band[5 * i + 4] !== 0;
      const top = v[at + i + (swap ? 1 : 0)];
      v[at + i + 1] = v[at + i + (swap ? 0 : 1)] - band[5 * i + 3] * top;
      v[at + i] = top;
    }
    for (let i = n - 1, next = 0, far = 0; i >= 0; i--) {
      v[at + i] = (v[at + i] - band[5 * i + 1] * next - band[5 * i + 2] * far) * band[5 * i];
      far = next;
      next = v[at + i];
    }
  }
}
