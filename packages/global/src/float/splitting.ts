import { checkpoint, float } from '@qp/core/internal';
import { type Arena, cholesky, SymmetricEigen } from '@qp/linalg-rational/internal';
import { mirror, norm } from './dense.ts';
import type { Frame } from './frame.ts';
import type { Paraboloid } from './paraboloid.ts';
import { Products } from './products.ts';
import { Triangles } from './triangles.ts';

/** Over-relaxation of each step, which may be anything below 2. */
const RELAXATION = 1.7;

/**
 * Minimises ⟨C, Y⟩ over semidefinite Y with Y₀₀ = 1 that meet the cuts, by alternating directions. Z meets the cuts,
 * Y is semidefinite, and ρU is the multiplier of Z = Y. The cuts' multipliers are kept divided by ρ, as U is.
 */
export class Splitting {
  readonly products: Products;
  readonly triangles: Triangles;
  readonly Y: Float64Array;
  readonly U: Float64Array;
  rho: number;
  private readonly frame: Frame;
  private readonly arena: Arena;
  private readonly C: Float64Array;
  /** Σ multiplier·normal over the cuts, less C/ρ. */
  private readonly pull: Float64Array;
  private readonly Z: Float64Array;
  private readonly eigen: SymmetricEigen;
  private readonly before: readonly [Float64Array, Float64Array];
  /** The multiple of the ball that last gave the best bound. */
  private shift = 0;

  /** What one takes of its arena. */
  static room({ size, affines }: Frame): number {
    return 5 * size * size + SymmetricEigen.room(size) + Products.room(size, affines);
  }

  constructor(frame: Frame, rho: number, arena: Arena) {
    const { size } = frame;
    [this.frame, this.rho, this.arena] = [frame, rho, arena];
    [this.Y, this.U, this.Z, this.pull, this.C] = [0, 0, 0, 0, 0].map(() => arena.take(size * size));
    this.C.set(frame.C);
    this.before = [this.Y.slice(), this.U.slice()];
    this.products = new Products(size, frame.affines, arena);
    this.triangles = new Triangles(size);
    this.eigen = new SymmetricEigen(size, arena);
  }

  iterate(steps: number): void {
    const { Y, U, Z, C, pull, products, triangles, eigen, arena } = this;
    const { size } = this.frame;
    const { matrix, values } = eigen;
    const all = size * size;
    this.before[0].set(Y);
    this.before[1].set(U);
    products.accumulate(1, pull.fill(0));
    triangles.apply(pull, 1);
    arena.axpy(-1 / this.rho, C, pull, all);
    for (let step = 0; step < steps; step++) {
      checkpoint();
      // Y becomes Y - U meanwhile, which is what `pull` is measured from.
      arena.axpy(-1, U, Y, all);
      Z.set(pull);
      arena.axpy(1, Y, Z, all);
      // One pass from the last multipliers is projection enough.
      triangles.apply(Z);
      products.sweep(Z);
      pull.set(Z);
      arena.axpy(-1, Y, pull, all);
      arena.axpy(1, U, Y, all);
      arena.axpy(RELAXATION, Z, U, all);
      arena.axpy(1 - RELAXATION, Y, U, all);
      matrix.set(U);
      eigen.findValues();
      let rank = 0;
      while (rank < size && values[rank] > 1e-11 * values[0]) rank++;
      eigen.findVectors(rank);
      eigen.addOuterProducts(rank, Y.fill(0));
      mirror(Y, size);
      arena.axpy(-1, Y, U, all);
    }
  }

  /** Moves ρ towards the value at which Y and U change equally fast, and drops the idle cuts. */
  rebalance(): void {
    const [primal, dual] = [this.Y, this.U].map((now, k) => {
      float.axpy(-1, now, this.before[k]);
      return norm(this.before[k]);
    });
    const factor = Math.min(2, Math.max(0.5, (dual / primal) ** 0.3)) || 1;
    this.rho *= factor;
    float.scale(1 / factor, this.U);
    this.products.prune(1 / factor);
    this.triangles.prune(1 / factor);
  }

  get value(): number {
    return float.dot(this.frame.C, this.Y);
  }

  /**
   * A bound that holds whatever the multipliers are. Taking the cuts and a multiple of the ball from C leaves a form
   * below f. If that is convex in ξ, its least value is the last pivot of a Cholesky factorisation that ends with the 1.
   */
  bound(): Paraboloid {
    const { Z: M, rho } = this;
    const { C, ball, size, reach } = this.frame;
    const { matrix } = this.eigen;
    M.set(C);
    const cuts = this.products.accumulate(-rho, M);
    this.triangles.apply(M, -rho);
    const weight = cuts.weight + 2 * rho * this.triangles.multipliers.reduce((sum, value) => sum + value, 0);
    const margin =
      this.frame.error +
      2 * Math.sqrt(reach) * cuts.error +
      4 * size * Number.EPSILON * reach * (weight + norm(C.subarray(1)));
    const withShift = (shift: number): number => {
      for (let q = 0, last = M.length - 1; q <= last; q++) matrix[last - q] = M[q] - shift * ball[q];
      const pivot = cholesky(matrix, size);
      return Number.isNaN(pivot)
        ? -Infinity
        : pivot - 4 * size * Number.EPSILON * (Math.abs(pivot) + Math.abs(C[0]) + shift * reach * norm(ball));
    };
    // The bound is concave in the shift, so a few steps from the last best one climb to the top.
    let shift = this.shift || 1e-3 * norm(C.subarray(1)) + 1e-30;
    let best = withShift(shift);
    for (let tries = 0; best === -Infinity && tries < 60; tries++) [shift, best] = [2 * shift, withShift(2 * shift)];
    for (const factor of [1 / 4, 1 / 2, 2, 0.8, 1.25]) {
      for (let tries = 0, next = withShift(shift * factor); next > best && tries < 4; tries++)
        [shift, best, next] = [shift * factor, next, withShift(shift * factor * factor)];
    }
    this.shift = shift;
    withShift(shift);
    return { least: Number.isNaN(best - margin) ? -Infinity : best - margin, factor: matrix.slice() };
  }
}
