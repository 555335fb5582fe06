/**
 * The triangle inequalities 1 + a·Yᵢⱼ + b·Yᵢₖ + ab·Yⱼₖ ≥ 0, with a and b each ±1, that hold for any three variables of a
 * box [-1, 1] (Padberg, "The Boolean quadric polytope: some characteristics, facets and relatives"). Each is kept as its
 * *corners* i, ±j, ±k, where i > j > k > 0 and the signs are a and b, with its multiplier.
 */

/** Violations are sorted into this many classes, four for each halving, which picks the worst with no sort. */
const CLASSES = 64;
const CLASSES_PER_HALVING = 4;
/** The iterate is no more accurate than this, so a smaller violation is not worth a cut. */
const LEAST_VIOLATION = 1e-4;
/** A normal has six entries of ±½. */
const SQUARED_NORM = 1.5;

export class Triangles {
  readonly corners: number[] = [];
  readonly multipliers: number[] = [];
  private readonly size: number;
  private readonly present = new Set<number>();

  constructor(size: number) {
    this.size = size;
  }

  private key(i: number, j: number, k: number): number {
    return (i * 2 * this.size + j) * 2 * this.size + k;
  }

  add(i: number, j: number, k: number, multiplier = 0): void {
    if (this.present.has(this.key(i, j, k))) return;
    this.present.add(this.key(i, j, k));
    this.corners.push(i, j, k);
    this.multipliers.push(multiplier);
  }

  /** Z ← Z + amount·normal, apart from the constant's entry. */
  private addNormal(t: number, amount: number, Z: Float64Array): void {
    const { size, corners } = this;
    const i = corners[3 * t];
    const a = corners[3 * t + 1] < 0 ? -1 : 1;
    const b = corners[3 * t + 2] < 0 ? -1 : 1;
    const j = a * corners[3 * t + 1];
    const k = b * corners[3 * t + 2];
    Z[i * size + j] += (a * amount) / 2;
    Z[i * size + k] += (b * amount) / 2;
    Z[j * size + k] += (a * b * amount) / 2;
    Z[j * size + i] = Z[i * size + j];
    Z[k * size + i] = Z[i * size + k];
    Z[k * size + j] = Z[j * size + k];
  }

  /** M ← M + factor·Σ multiplier·normal */
  accumulate(factor: number, M: Float64Array): void {
    const { multipliers } = this;
    for (let t = 0; t < multipliers.length; t++) {
      M[0] += factor * multipliers[t];
      this.addNormal(t, factor * multipliers[t], M);
    }
  }

  /** One pass of Hildreth's method: each multiplier in turn takes the value that is best for the others' values. */
  sweep(Z: Float64Array): void {
    const { size, corners, multipliers } = this;
    for (let t = 0; t < multipliers.length; t++) {
      const i = corners[3 * t];
      const a = corners[3 * t + 1] < 0 ? -1 : 1;
      const b = corners[3 * t + 2] < 0 ? -1 : 1;
      const j = a * corners[3 * t + 1];
      const k = b * corners[3 * t + 2];
      const slack = 1 + a * Z[i * size + j] + b * Z[i * size + k] + a * b * Z[j * size + k];
      const change = Math.max(-multipliers[t], -slack / SQUARED_NORM);
      if (change === 0) continue;
      multipliers[t] += change;
      this.addNormal(t, change, Z);
    }
  }

  /** Scales the multipliers, and forgets the inequalities that have none. */
  prune(factor: number): void {
    const { corners, multipliers } = this;
    let kept = 0;
    for (let t = 0; t < multipliers.length; t++) {
      if (multipliers[t] === 0) this.present.delete(this.key(corners[3 * t], corners[3 * t + 1], corners[3 * t + 2]));
      else {
        for (let q = 0; q < 3; q++) corners[3 * kept + q] = corners[3 * t + q];
        multipliers[kept++] = factor * multipliers[t];
      }
    }
    corners.length = 3 * kept;
    multipliers.length = kept;
  }

  /** Adds about `most` of those that Y violates most, at most one for each pair i, j so that they are spread out. */
  separate(Y: Float64Array, most: number): void {
    const { size } = this;
    const classes: number[][] = Array.from({ length: CLASSES }, () => []);
    for (let i = 3; i < size; i++) {
      for (let j = 2; j < i; j++) {
        const ij = Y[i * size + j];
        let leastSlack = -LEAST_VIOLATION;
        let second = 0;
        let third = 0;
        for (let k = 1; k < j; k++) {
          const sum = Y[i * size + k] + Y[j * size + k];
          const difference = Y[i * size + k] - Y[j * size + k];
          if (1 + ij - Math.abs(sum) < leastSlack) {
            leastSlack = 1 + ij - Math.abs(sum);
            second = j;
            third = sum > 0 ? -k : k;
          }
          if (1 - ij - Math.abs(difference) < leastSlack) {
            leastSlack = 1 - ij - Math.abs(difference);
            second = -j;
            third = difference > 0 ? -k : k;
          }
        }
        if (second === 0) continue;
        const rank = Math.floor(-CLASSES_PER_HALVING * Math.log2(-leastSlack));
        classes[Math.max(0, Math.min(CLASSES - 1, rank))].push(i, second, third);
      }
    }
    const enough = this.multipliers.length + most;
    for (const found of classes)
      for (let q = 0; q < found.length && this.multipliers.length < enough; q += 3)
        this.add(found[q], found[q + 1], found[q + 2]);
  }
}
