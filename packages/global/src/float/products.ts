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

/** The products of one affine function g with others. */
interface Group {
  readonly others: Affine[];
  /** For each: its multiplier, g·h, the reciprocal of its squared norm, and its multiplier's floor. */
  readonly numbers: number[];
}

/**
 * The inequalities gᵀYh ≥ 0 on Y = (1, ξ)(1, ξ)ᵀ, each with its multiplier. Those that share a g are treated together,
 * so the matrix is read and written once for the group and each inequality costs only vector work.
 */
export class Products {
  readonly affines: readonly Affine[];
  private readonly size: number;
  private readonly arena: Arena;
  private readonly groups = new Map<Affine, Group>();
  private readonly image: Float64Array;
  private readonly sum: Float64Array;

  /** What one takes of its arena. */
  static room(size: number, affines: readonly Affine[]): number {
    return affines.reduce((sum, { values }) => sum + values.length, 2 * size);
  }

  /** Every matrix that it is given must be in the arena. */
  constructor(size: number, affines: readonly Affine[], arena: Arena) {
    [this.size, this.arena] = [size, arena];
    [this.image, this.sum] = [arena.take(size), arena.take(size)];
    this.affines = affines.map((affine) => {
      const values = arena.take(affine.values.length);
      values.set(affine.values);
      return { ...affine, values };
    });
  }

  add(first: Affine, second: Affine, multiplier = 0, isEquation = false): void {
    const [g, h] = first.id > second.id ? [first, second] : [second, first];
    const group = this.groups.get(g) ?? { others: [], numbers: [] };
    if (group.others.includes(h)) return;
    const { image } = this;
    image.fill(0);
    for (let p = 0; p < g.indices.length; p++) image[g.indices[p]] = g.values[p];
    const overlap = this.along(h, image);
    // Y₀₀ is fixed, so that entry is no part of the inequality's normal.
    const squaredNorm = (1 + overlap * overlap) / 2 - (g.constant * h.constant) ** 2;
    if (!(squaredNorm > 1e-10)) return;
    this.groups.set(g, group);
    group.others.push(h);
    group.numbers.push(multiplier, overlap, 1 / squaredNorm, isEquation ? -Infinity : 0);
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

  /** One pass of Hildreth's method, which moves Z = (point to project) + Σ multiplier·normal towards the projection. */
  sweep(Z: Float64Array): void {
    const { image, sum } = this;
    Z[0] = 1;
    for (const [g, { others, numbers }] of this.groups) {
      this.multiply(Z, g);
      sum.set(image);
      // As Z changes, Zg stays image + share·g; what the image gains is half of Σ change·h, less the corner's part.
      let corner = 0;
      let share = 0;
      let moved = false;
      for (let k = 0, q = 0; k < others.length; k++, q += 4) {
        const h = others[k];
        const value = share * numbers[q + 1] + this.along(h, image);
        const change = Math.max(numbers[q + 3] - numbers[q], -value * numbers[q + 2]);
        if (change === 0) continue;
        moved = true;
        numbers[q] += change;
        share += (change * numbers[q + 1]) / 2;
        corner += change * g.constant * g.constant * h.constant;
        image[0] -= change * g.constant * g.constant * h.constant;
        this.addTo(image, change / 2, h);
      }
      if (!moved) continue;
      image[0] += corner;
      for (let i = 0; i < sum.length; i++) sum[i] = image[i] - sum[i];
      this.spread(Z, g);
      Z[0] = 1;
    }
  }

  /** M ← M + factor·Σ multiplier·normal. Gives Σ|factor·multiplier|, and that weighed by the factors' errors. */
  accumulate(factor: number, M: Float64Array): { weight: number; error: number } {
    const { sum } = this;
    let [weight, error] = [0, 0];
    for (const [g, { others, numbers }] of this.groups) {
      sum.fill(0);
      for (let k = 0; k < others.length; k++) {
        const h = others[k];
        const multiplier = factor * numbers[4 * k];
        this.addTo(sum, multiplier / 2, h);
        weight += Math.abs(multiplier);
        error += Math.abs(multiplier) * (g.error + h.error);
      }
      this.spread(M, g);
    }
    return { weight, error };
  }

  /** Scales the multipliers, and forgets the inequalities that have none. */
  prune(factor: number): void {
    for (const [g, { others, numbers }] of this.groups) {
      let kept = 0;
      for (let k = 0; k < others.length; k++) {
        if (numbers[4 * k] === 0 && numbers[4 * k + 3] === 0) continue;
        others[kept] = others[k];
        for (let q = 0; q < 4; q++) numbers[4 * kept + q] = numbers[4 * k + q] * (q === 0 ? factor : 1);
        kept++;
      }
      [others.length, numbers.length] = [kept, 4 * kept];
      if (kept === 0) this.groups.delete(g);
    }
  }

  /** Triples of two ids and the multiplier that the product of the undivided functions has. */
  save(): number[] {
    return [...this.groups].flatMap(([g, { others, numbers }]) =>
      others.flatMap((h, k) => [g.id, h.id, numbers[4 * k] / (g.length * h.length)]),
    );
  }

  /** Adds for each function the new product with an earlier one that Y violates most. */
  separate(Y: Float64Array): void {
    const { affines, image } = this;
    for (const g of affines) {
      this.multiply(Y, g);
      const present = this.groups.get(g)?.others;
      let worst = -1e-6;
      let partner: Affine | undefined;
      for (let q = 0; affines[q] !== g; q++) {
        const value = this.along(affines[q], image);
        if (value < worst && !present?.includes(affines[q])) [worst, partner] = [value, affines[q]];
      }
      if (partner) this.add(g, partner);
    }
  }

  private along({ indices, values }: Affine, v: Float64Array): number {
    if (indices.length === this.size) return this.arena.dot(values, v, this.size);
    let sum = 0;
    for (let p = 0; p < indices.length; p++) sum += values[p] * v[indices[p]];
    return sum;
  }

  private addTo(v: Float64Array, factor: number, { indices, values }: Affine): void {
    if (indices.length === this.size) this.arena.axpy(factor, values, v, this.size);
    else for (let p = 0; p < indices.length; p++) v[indices[p]] += factor * values[p];
  }
}
