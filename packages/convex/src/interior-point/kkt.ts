/**
 * Solves the KKT systems of one problem, in which only the diagonal d changes:
 *
 *     K = [Q Aᵀ; A 0] + diag(d),   with d ≥ 0 on the variables and d ≤ 0 on the rows.
 *
 * What is factored as LDLᵀ is K with d moved away from zero. That is quasi-definite, so any pivot order will do, and
 * one symbolic analysis serves every system: see Vanderbei, "Symmetric quasidefinite matrices". The factors then
 * precondition the method of generalised conjugate residuals, which solves K as it was given: see Eisenstat, Elman and
 * Schultz, "Variational iterative methods for nonsymmetric systems of linear equations".
 */
import { checkpoint, float, type SparseMatrix, transpose } from '@qp/core/internal';
import { analyze, axpyRuns, dotRuns, isThin, Multifrontal, Simplicial } from '@qp/linalg-rational/internal';

/**
 * In exact arithmetic no pivot is smaller than its own entry of d. One below this share of it is spoiled by rounding.
 */
const SOUND_PIVOT = 0.1;
/**
 * A spoiled pivot gets the right sign and at least this size, so that dividing by it does not spoil those that follow.
 */
const LEAST_REPLACED_PIVOT = 1e-6;

/** Each Krylov step costs a solve and keeps two more vectors. */
const MOST_KRYLOV_STEPS = 10;
/** A step that leaves more than this share of the residual is slow, and this many in a row show stagnation. */
const SLOW_STEP = 0.9;
const MOST_SLOW_STEPS = 3;
/** If orthogonalisation leaves less than this share of a new vector, what is left is mostly rounding. */
const BREAKDOWN = 1e-10;

const dot = (x: Float64Array, y: Float64Array): number => dotRuns(x, 0, y, 0, x.length);
const norm = (x: Float64Array): number => Math.sqrt(dot(x, x));
const axpy = (a: number, x: Float64Array, y: Float64Array): void => axpyRuns(a, x, 0, y, 0, x.length);

/** [Q Aᵀ; A 0], both triangles. */
function assemble(Q: SparseMatrix<number>, A: SparseMatrix<number>): SparseMatrix<number> {
  const n = A.columns;
  const size = n + A.rows;
  const At = transpose(float, A);
  const columnStarts = new Int32Array(size + 1);
  const rowIndices = new Int32Array(Q.rowIndices.length + 2 * A.rowIndices.length);
  const values = new Float64Array(rowIndices.length);
  let count = 0;

  function appendColumn(block: SparseMatrix<number>, j: number, firstRow: number): void {
    for (let p = block.columnStarts[j]; p < block.columnStarts[j + 1]; p++) {
      rowIndices[count] = block.rowIndices[p] + firstRow;
      values[count] = block.values[p];
      count++;
    }
  }

  for (let j = 0; j < n; j++) {
    appendColumn(Q, j, 0);
    appendColumn(A, j, n);
    columnStarts[j + 1] = count;
  }
  for (let i = 0; i < A.rows; i++) {
    appendColumn(At, i, 0);
    columnStarts[n + i + 1] = count;
  }
  return { rows: size, columns: size, columnStarts, rowIndices, values };
}

export class KktSystem {
  /** d, for the caller to fill before `factor`. */
  readonly diagonal: Float64Array;
  /** K without d. */
  readonly matrix: SparseMatrix<number>;
  readonly largestFront: number;
  factorizations = 0;
  private readonly n: number;
  private readonly factors: Multifrontal | Simplicial;
  /** d as it was factored. */
  private readonly regularized: Float64Array;
  /** The diagonal of W. Residuals are measured as W(b - Kx), since a large d makes a large residual harmless. */
  private readonly weights: Float64Array;
  private readonly residual: Float64Array;
  /**
   * The Krylov method's directions p, and their images WKp, which are orthonormal. They are allocated when first used.
   */
  private readonly directions: Float64Array[] = [];
  private readonly images: Float64Array[] = [];

  constructor(Q: SparseMatrix<number>, A: SparseMatrix<number>) {
    const size = A.columns + A.rows;
    this.n = A.columns;
    this.matrix = assemble(Q, A);
    const symbolic = analyze(this.matrix);
    const Factorization = isThin(symbolic) ? Simplicial : Multifrontal;
    this.largestFront = symbolic.largestFront;
    this.factors = new Factorization(this.matrix, symbolic);
    this.diagonal = new Float64Array(size);
    this.regularized = new Float64Array(size);
    this.weights = new Float64Array(size);
    this.residual = new Float64Array(size);
  }

  /**
   * Factors K with d moved away from zero by `regularization`, and gives the number of pivots that rounding spoiled.
   */
  factor(regularization: number): number {
    const { n, diagonal, regularized, weights } = this;
    for (let k = 0; k < diagonal.length; k++) {
      regularized[k] = diagonal[k] + (k < n ? regularization : -regularization);
      const size = Math.abs(diagonal[k]);
      weights[k] = size > 1 ? 1 / Math.sqrt(size) : 1;
    }
    let spoiled = 0;
    this.factorizations++;
    this.factors.factor(this.matrix.values, regularized, (k, pivot) => {
      if (pivot / regularized[k] > SOUND_PIVOT && Number.isFinite(pivot)) return pivot;
      spoiled++;
      const size = Number.isFinite(pivot) ? Math.abs(pivot) : 1;
      return Math.sign(regularized[k]) * Math.max(LEAST_REPLACED_PIVOT, size);
    });
    return spoiled;
  }

  /**
   * Solves Kx = b, to a relative residual of `accuracy` if it can. With Infinity, the factors' answer is not refined.
   */
  solve(b: Float64Array, x: Float64Array, accuracy: number): void {
    x.set(b);
    this.factors.solve(x);
    if (accuracy === Infinity) return;
    const { weights, residual } = this;
    this.multiply(x, residual);
    let sumOfSquares = 0;
    for (let k = 0; k < b.length; k++) {
      const weighted = weights[k] * b[k];
      sumOfSquares += weighted * weighted;
      residual[k] = weighted - residual[k];
    }
    this.refine(x, accuracy * (Math.sqrt(sumOfSquares) || 1));
  }

  /** out ← WKv */
  private multiply(v: Float64Array, out: Float64Array): void {
    const { diagonal, weights } = this;
    float.multiplyTransposed(this.matrix, v, out);
    for (let k = 0; k < v.length; k++) out[k] = weights[k] * (out[k] + diagonal[k] * v[k]);
  }

  /**
   * Minimises the residual along one new direction after another, until its norm is within `tolerance` or stagnates.
   */
  private refine(x: Float64Array, tolerance: number): void {
    const { residual, directions, images } = this;
    let residualNorm = norm(residual);
    let slowSteps = 0;
    for (let step = 0; step < MOST_KRYLOV_STEPS && residualNorm > tolerance && slowSteps < MOST_SLOW_STEPS; step++) {
      checkpoint();
      const isIndependent = this.addDirection(step);
      if (!isIndependent) return;
      const stepLength = dot(images[step], residual);
      axpy(stepLength, directions[step], x);
      axpy(-stepLength, images[step], residual);
      const before = residualNorm;
      residualNorm = norm(residual);
      slowSteps = residualNorm > SLOW_STEP * before ? slowSteps + 1 : 0;
    }
  }

  /** Preconditions the residual, and makes its image orthonormal to the earlier ones. False if it depends on them. */
  private addDirection(step: number): boolean {
    const { residual, weights, directions, images } = this;
    directions[step] ??= new Float64Array(residual.length);
    images[step] ??= new Float64Array(residual.length);
    const direction = directions[step];
    const image = images[step];
    for (let k = 0; k < residual.length; k++) direction[k] = residual[k] / weights[k];
    this.factors.solve(direction);
    this.multiply(direction, image);
    const fullNorm = norm(image);
    for (let earlier = 0; earlier < step; earlier++) {
      const component = dot(image, images[earlier]);
      axpy(-component, images[earlier], image);
      axpy(-component, directions[earlier], direction);
    }
    const normLeft = norm(image);
    if (!(normLeft > BREAKDOWN * fullNorm)) return false;
    float.scale(1 / normLeft, image);
    float.scale(1 / normLeft, direction);
    return true;
  }
}
