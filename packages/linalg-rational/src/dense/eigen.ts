import { checkpoint, range } from '@qp/core/internal';
import type { Arena } from '../simd/arena.ts';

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

  /** What one takes of its arena. */
  static room(n: number): number {
    return 2 * n * n + 2 * (n + 1);
  }

  constructor(n: number, arena: Arena) {
    [this.n, this.arena] = [n, arena];
    [this.matrix, this.vectors] = [arena.take(n * n), arena.take(n * n)];
    [this.matrixRows, this.vectorRows] = [this.matrix, this.vectors].map((M) =>
      range(n).map((i) => M.subarray(i * n, (i + 1) * n)),
    );
    [this.work, this.spare] = [arena.take(n + 1), arena.take(n + 1)];
    [this.values, this.diagonal, this.off] = [n, n, n + 1].map((length) => new Float64Array(length));
    this.band = new Float64Array(5 * n);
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
    const { n, values, vectors, vectorRows, arena } = this;
    const size = Math.max(Math.abs(values[0]), Math.abs(values[n - 1]), Number.MIN_VALUE);
    for (let k = 0, cluster = 0; k < count; k++) {
      const at = k * n;
      if (k > 0 && values[k - 1] - values[k] > 1e-4 * size) cluster = k;
      this.factorShifted(values[k] - (k - cluster) * 1e-15 * size, 1e-16 * size);
      for (let i = 0; i < n; i++) vectors[at + i] = (((i + 1) * (k + 3) * 0.6180339887) % 1) - 0.45;
      for (let pass = 0; pass < 2; pass++) {
        this.solveShifted(at);
        for (let other = cluster; other < k; other++)
          arena.axpy(-arena.dot(vectorRows[other], vectorRows[k], n), vectorRows[other], vectorRows[k], n);
        const inverse = 1 / Math.sqrt(arena.dot(vectorRows[k], vectorRows[k], n));
        for (let i = 0; i < n; i++) vectors[at + i] *= inverse;
      }
    }
    this.reflectBack(count);
  }

  /** After `findVectors`: adds Σ value·vvᵀ over the first `count` to the lower triangle of M, which is in the same arena. */
  addOuterProducts(count: number, M: Float64Array): void {
    const { n, values, vectorRows, work: a, spare: b } = this;
    for (let k = 0; k < count; k += 2) {
      const [x, y] = [vectorRows[k], vectorRows[Math.min(k + 1, count - 1)]];
      const second = k + 1 < count ? values[k + 1] : 0;
      for (let i = 0; i < n; i++) {
        a[i] = values[k] * x[i];
        b[i] = second * y[i];
      }
      this.arena.update(M, n, n, 'lower', a, x, b, y);
    }
  }

  /** Row i is left holding the u of the reflector I - uuᵀ that cleared it. */
  private tridiagonalize(): void {
    const { n, arena, matrix: A, diagonal, off, work: p } = this;
    for (let i = n - 1; i >= 0; i--) {
      if (n > 200) checkpoint();
      const u = this.matrixRows[i];
      diagonal[i] = u[i];
      u[i] = 0;
      const norm = Math.sqrt(arena.dot(u, u, i));
      if (i <= 1 || norm < 1e-150) {
        off[i] = i > 0 ? u[i - 1] : 0;
        u.fill(0);
        continue;
      }
      const last = u[i - 1];
      off[i] = last > 0 ? -norm : norm;
      u[i - 1] = last - off[i];
      const scale = 1 / Math.sqrt(norm * (norm + Math.abs(last)));
      for (let j = 0; j < i; j++) u[j] *= scale;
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
      if (n > 200) checkpoint();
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
