import { checkpoint, float, type SparseMatrix, transpose } from '@qp/core/internal';
import { analyze, axpyRuns, dotRuns, isThin, Multifrontal, Simplicial } from '@qp/linalg-rational/internal';

const KRYLOV_STEPS = 10;

/** [Q Aᵀ; A 0], both triangles. */
function assemble(Q: SparseMatrix<number>, A: SparseMatrix<number>): SparseMatrix<number> {
  const [n, size] = [A.columns, A.columns + A.rows];
  const At = transpose(float, A);
  const columnStarts = new Int32Array(size + 1);
  const rowIndices = new Int32Array(Q.rowIndices.length + 2 * A.rowIndices.length);
  const values = new Float64Array(rowIndices.length);
  let count = 0;
  const copy = (M: SparseMatrix<number>, j: number, offset: number): void => {
    for (let p = M.columnStarts[j]; p < M.columnStarts[j + 1]; p++) {
      rowIndices[count] = M.rowIndices[p] + offset;
      values[count++] = M.values[p];
    }
  };
  for (let k = 0; k < size; k++) {
    if (k < n) copy(Q, k, 0);
    copy(k < n ? A : At, k < n ? k : k - n, k < n ? n : 0);
    columnStarts[k + 1] = count;
  }
  return { rows: size, columns: size, columnStarts, rowIndices, values };
}

/**
 * The systems [Q + diag(d) Aᵀ; A diag(d)] of one problem, where d ≥ 0 on the variables and d ≤ 0 on the rows. What is
 * factored is regularised, which makes it quasi-definite so that any pivot order will do; a Krylov method then solves the
 * system as it was given.
 */
export class KktSystem {
  readonly diagonal: Float64Array;
  readonly matrix: SparseMatrix<number>;
  readonly largestFront: number;
  factorizations = 0;
  private readonly n: number;
  private readonly factors: Multifrontal | Simplicial;
  private readonly regularized: Float64Array;
  /** Each equation's residual counts times this, since a large diagonal makes a large residual harmless. */
  private readonly weights: Float64Array;
  private readonly basis: Float64Array[] = [];
  private readonly directions: Float64Array[] = [];

  constructor(Q: SparseMatrix<number>, A: SparseMatrix<number>) {
    this.n = A.columns;
    this.matrix = assemble(Q, A);
    const symbolic = analyze(this.matrix);
    this.largestFront = symbolic.largestFront;
    this.factors = new (isThin(symbolic) ? Simplicial : Multifrontal)(this.matrix, symbolic);
    [this.diagonal, this.regularized, this.weights] = [0, 0, 0].map(() => new Float64Array(this.matrix.columns));
  }

  /** Factors for the present diagonal, and gives the number of pivots that rounding spoiled. */
  factor(primal: number, dual: number): number {
    const { n, diagonal, regularized, weights } = this;
    for (let k = 0; k < diagonal.length; k++) {
      regularized[k] = diagonal[k] + (k < n ? primal : -dual);
      const size = Math.abs(diagonal[k]);
      weights[k] = size > 1 ? 1 / Math.sqrt(size) : 1;
    }
    let spoiled = 0;
    this.factorizations++;
    this.factors.factor(this.matrix.values, regularized, (k, pivot) => {
      // In exact arithmetic no pivot is smaller than its own diagonal term.
      if (pivot / regularized[k] > 0.1 && Number.isFinite(pivot)) return pivot;
      spoiled++;
      return Math.sign(regularized[k]) * Math.max(1e-6, Number.isFinite(pivot) ? Math.abs(pivot) : 1);
    });
    return spoiled;
  }

  private vector(list: Float64Array[], k: number): Float64Array {
    list[k] ??= new Float64Array(this.diagonal.length);
    return list[k];
  }

  /** out ← weights·(K·v) */
  private apply(v: Float64Array, out: Float64Array): void {
    const { diagonal, weights } = this;
    float.multiplyTransposed(this.matrix, v, out);
    for (let k = 0; k < v.length; k++) out[k] = weights[k] * (out[k] + diagonal[k] * v[k]);
  }

  /** Solves to a relative residual of `accuracy` if it can. */
  solve(b: Float64Array, x: Float64Array, accuracy: number): void {
    const { weights } = this;
    const size = b.length;
    x.set(b);
    this.factors.solve(x);
    if (accuracy === Infinity) return;
    const residual = this.vector(this.basis, 0);
    this.apply(x, residual);
    let scale = 0;
    for (let k = 0; k < size; k++) {
      const weighed = weights[k] * b[k];
      scale += weighed * weighed;
      residual[k] = weighed - residual[k];
    }
    scale = Math.sqrt(scale) || 1;
    // Generalised conjugate residuals: each new direction's image is made orthogonal to the earlier ones'.
    let left = Math.sqrt(dotRuns(residual, 0, residual, 0, size));
    for (let step = 0, slow = 0; step < KRYLOV_STEPS && left > accuracy * scale && slow < 3; step++) {
      checkpoint();
      const [direction, image] = [this.vector(this.directions, step), this.vector(this.basis, step + 1)];
      for (let k = 0; k < size; k++) direction[k] = residual[k] / weights[k];
      this.factors.solve(direction);
      this.apply(direction, image);
      const whole = Math.sqrt(dotRuns(image, 0, image, 0, size));
      for (let earlier = 0; earlier < step; earlier++) {
        const overlap = dotRuns(image, 0, this.basis[earlier + 1], 0, size);
        axpyRuns(-overlap, this.basis[earlier + 1], 0, image, 0, size);
        axpyRuns(-overlap, this.directions[earlier], 0, direction, 0, size);
      }
      const length = Math.sqrt(dotRuns(image, 0, image, 0, size));
      if (!(length > 1e-10 * whole)) break;
      float.scale(1 / length, image);
      float.scale(1 / length, direction);
      const part = dotRuns(image, 0, residual, 0, size);
      axpyRuns(part, direction, 0, x, 0, size);
      axpyRuns(-part, image, 0, residual, 0, size);
      const before = left;
      left = Math.sqrt(dotRuns(residual, 0, residual, 0, size));
      slow = left > 0.9 * before ? slow + 1 : 0;
    }
  }
}
