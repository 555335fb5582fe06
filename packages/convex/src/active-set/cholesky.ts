/**
 * The dense Cholesky factorisation Q + shift·I = LLᵀ, computed row by row:
 *
 *     Lᵢⱼ = (Qᵢⱼ - Σₖ LᵢₖLⱼₖ) / Lⱼⱼ  for k < j < i,      Lᵢᵢ² = Qᵢᵢ + shift - Σₖ Lᵢₖ²  for k < i.
 *
 * See Golub and Van Loan, "Matrix Computations".
 */
import { checkpoint } from '@qp/core/internal';
import { axpyRuns, dotRuns } from '@qp/linalg-rational/internal';

const ROWS_PER_CHECKPOINT = 32;

export class Cholesky {
  private readonly n: number;
  /** Row i starts at i·n. The diagonal holds 1/Lᵢᵢ, so that solves multiply instead of dividing. */
  private readonly L: Float64Array;

  constructor(n: number) {
    this.n = n;
    this.L = new Float64Array(n * n);
  }

  /**
   * Reads the lower triangle of Q, stored as L is. False unless each pivot is above `least` times its diagonal entry.
   */
  factor(Q: Float64Array, shift: number, least: number): boolean {
    const { n, L } = this;
    for (let i = 0; i < n; i++) {
      if ((i + 1) % ROWS_PER_CHECKPOINT === 0) checkpoint();
      const row = i * n;
      for (let j = 0; j < i; j++) L[row + j] = (Q[row + j] - dotRuns(L, row, L, j * n, j)) * L[j * n + j];
      const diagonal = Q[row + i] + shift;
      const pivot = diagonal - dotRuns(L, row, L, row, i);
      if (!(pivot > least * diagonal && pivot > 0 && pivot < Infinity)) return false;
      L[row + i] = 1 / Math.sqrt(pivot);
    }
    return true;
  }

  /** v ← L⁻¹v, where v is zero before `from`. */
  forward(v: Float64Array, from: number): void {
    const { n, L } = this;
    for (let i = from; i < n; i++) v[i] = (v[i] - dotRuns(L, i * n + from, v, from, i - from)) * L[i * n + i];
  }

  /** v ← L⁻ᵀv */
  backward(v: Float64Array): void {
    const { n, L } = this;
    for (let i = n - 1; i >= 0; i--) {
      v[i] *= L[i * n + i];
      axpyRuns(-v[i], L, i * n, v, 0, i);
    }
  }
}
