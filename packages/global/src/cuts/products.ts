/**
 * Products of pairs of constraints (Sherali and Adams, "A reformulation-linearization technique for solving discrete
 * and continuous nonconvex problems"). If the affine functions g and h are not negative in a node, neither is their
 * product, which is the linear inequality gᵀYh ≥ 0 on Y = (1, ξ)(1, ξ)ᵀ. Its normal is ½(ghᵀ + hgᵀ).
 *
 * Products that share a g are treated together, so the matrix is read and written once for the group, and each
 * inequality costs only vector work.
 */
import { type Arena, axpyRuns } from '@qp/linalg-rational/internal';

/** An affine function that is not negative in the node, as a unit vector. Index 0 is the constant. */
export interface Affine {
  /** The same in every node, so that children can take over their parent's cuts. */
  readonly id: number;
  readonly indices: Int32Array;
  readonly values: Float64Array;
  readonly constant: number;
  /** What it was divided by to give it length 1. */
  readonly length: number;
  /** How far below zero rounding may have put it. */
  readonly error: number;
}

/** The inequality g·h ≥ 0, or the equation g·h = 0, for the g of its group. */
interface Product {
  readonly h: Affine;
  multiplier: number;
  /** gᵀh */
  readonly overlap: number;
  /** The reciprocal of the normal's squared norm. */
  readonly stepLength: number;
  /** Zero, or -Infinity for an equation. */
  readonly leastMultiplier: number;
}

/** A normal with a smaller squared norm than this belongs to two functions that are all but constant. */
const LEAST_SQUARED_NORM = 1e-10;
/** The functions have length 1, and a product that is violated by less than this is not worth a cut. */
const LEAST_VIOLATION = 1e-6;

export class Products {
  readonly affines: readonly Affine[];
  private readonly size: number;
  private readonly arena: Arena;
  private readonly groups = new Map<Affine, Product[]>();
  private readonly image: Float64Array;
  private readonly sum: Float64Array;

  /** What one takes of its arena. */
  static room(size: number, affines: readonly Affine[]): number {
    return affines.reduce((sum, { values }) => sum + values.length, 2 * size);
  }

  /** Every matrix that it is given must be in the arena. */
  constructor(size: number, affines: readonly Affine[], arena: Arena) {
    this.size = size;
    this.arena = arena;
    this.image = arena.take(size);
    this.sum = arena.take(size);
    this.affines = affines.map((affine) => {
      const values = arena.take(affine.values.length);
      values.set(affine.values);
      return { ...affine, values };
    });
  }

  add(first: Affine, second: Affine, multiplier = 0, isEquation = false): void {
    const [g, h] = first.id > second.id ? [first, second] : [second, first];
    const group = this.groups.get(g) ?? [];
    if (group.some((product) => product.h === h)) return;
    const { image } = this;
    image.fill(0);
    for (let p = 0; p < g.indices.length; p++) image[g.indices[p]] = g.values[p];
    const overlap = this.along(h, image);
    // Y₀₀ is fixed, so that entry is no part of the inequality's normal.
    const squaredNorm = (1 + overlap * overlap) / 2 - (g.constant * h.constant) ** 2;
    if (!(squaredNorm > LEAST_SQUARED_NORM)) return;
    this.groups.set(g, group);
    group.push({ h, multiplier, overlap, stepLength: 1 / squaredNorm, leastMultiplier: isEquation ? -Infinity : 0 });
  }

  /** image ← Mg */
  private multiply(M: Float64Array, { indices, values }: Affine): void {
    const { image, size } = this;
    if (indices.length === size) {
      this.arena.multiply(M, size, size, values, size, image);
      return;
    }
    image.fill(0);
    for (let p = 0; p < indices.length; p++) axpyRuns(values[p], M, indices[p] * size, image, 0, size);
  }

  /** M ← M + g·sumᵀ + sum·gᵀ */
  private spread(M: Float64Array, { indices, values }: Affine): void {
    const { sum, size } = this;
    if (indices.length === size) {
      this.arena.update(M, size, size, size, values, sum, sum, values);
      return;
    }
    for (let p = 0; p < indices.length; p++) axpyRuns(values[p], sum, 0, M, indices[p] * size, size);
    for (let i = 0; i < size; i++) {
      if (sum[i] === 0) continue;
      for (let p = 0; p < indices.length; p++) M[i * size + indices[p]] += sum[i] * values[p];
    }
  }

  /**
   * Hildreth's steps for one group, without touching Z. While Z would change, Zg is kept as image + share·g. Each step
   * adds half of change·h to the image, less the part that would fall on the fixed corner Z₀₀. True if anything moved.
   */
  private stepGroup(g: Affine, group: readonly Product[]): boolean {
    const { image } = this;
    let corner = 0;
    let share = 0;
    let hasMoved = false;
    for (const product of group) {
      const { h, overlap } = product;
      const value = share * overlap + this.along(h, image);
      const change = Math.max(product.leastMultiplier - product.multiplier, -value * product.stepLength);
      if (change === 0) continue;
      hasMoved = true;
      product.multiplier += change;
      share += (change * overlap) / 2;
      const onCorner = change * g.constant * g.constant * h.constant;
      corner += onCorner;
      image[0] -= onCorner;
      this.addTo(image, change / 2, h);
    }
    image[0] += corner;
    return hasMoved;
  }

  /** One pass of Hildreth's method, which moves Z = (point to project) + Σ multiplier·normal towards the projection. */
  sweep(Z: Float64Array): void {
    const { image, sum } = this;
    Z[0] = 1;
    for (const [g, group] of this.groups) {
      this.multiply(Z, g);
      sum.set(image);
      if (!this.stepGroup(g, group)) continue;
      // What the image gained is half of Σ change·h, which is all that Z needs.
      for (let i = 0; i < sum.length; i++) sum[i] = image[i] - sum[i];
      this.spread(Z, g);
      Z[0] = 1;
    }
  }

  /** M ← M + factor·Σ multiplier·normal. Gives Σ|factor·multiplier|, and that weighted by the functions' errors. */
  accumulate(factor: number, M: Float64Array): { weight: number; error: number } {
    const { sum } = this;
    let weight = 0;
    let error = 0;
    for (const [g, group] of this.groups) {
      sum.fill(0);
      for (const { h, multiplier } of group) {
        const amount = factor * multiplier;
        this.addTo(sum, amount / 2, h);
        weight += Math.abs(amount);
        error += Math.abs(amount) * (g.error + h.error);
      }
      this.spread(M, g);
    }
    return { weight, error };
  }

  /** Scales the multipliers, and forgets the inequalities that have none. */
  prune(factor: number): void {
    for (const [g, group] of this.groups) {
      const kept = group.filter(({ multiplier, leastMultiplier }) => multiplier !== 0 || leastMultiplier !== 0);
      for (const product of kept) product.multiplier *= factor;
      if (kept.length > 0) this.groups.set(g, kept);
      else this.groups.delete(g);
    }
  }

  /** Triples of two ids and the multiplier that the product of the undivided functions has. */
  save(): number[] {
    return [...this.groups].flatMap(([g, group]) =>
      group.flatMap(({ h, multiplier }) => [g.id, h.id, multiplier / (g.length * h.length)]),
    );
  }

  /** Adds for each function the new product with an earlier one that Y violates most. */
  separate(Y: Float64Array): void {
    const { affines, image } = this;
    for (const g of affines) {
      this.multiply(Y, g);
      const present = this.groups.get(g)?.map(({ h }) => h);
      let least = -LEAST_VIOLATION;
      let partner: Affine | undefined;
      for (let q = 0; affines[q] !== g; q++) {
        const value = this.along(affines[q], image);
        if (!(value < least) || present?.includes(affines[q])) continue;
        least = value;
        partner = affines[q];
      }
      if (partner) this.add(g, partner);
    }
  }

  /** hᵀv */
  private along({ indices, values }: Affine, v: Float64Array): number {
    if (indices.length === this.size) return this.arena.dot(values, v, this.size);
    let sum = 0;
    for (let p = 0; p < indices.length; p++) sum += values[p] * v[indices[p]];
    return sum;
  }

  /** v ← v + factor·h */
  private addTo(v: Float64Array, factor: number, { indices, values }: Affine): void {
    if (indices.length === this.size) this.arena.axpy(factor, values, v, this.size);
    else for (let p = 0; p < indices.length; p++) v[indices[p]] += factor * values[p];
  }
}
