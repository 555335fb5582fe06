/** Violations are sorted into this many classes, which picks the worst with no sort. */
const CLASSES = 64;

/**
 * The inequalities 1 + a·Yᵢⱼ + b·Yᵢₖ + ab·Yⱼₖ ≥ 0, with a and b each ±1, that hold for any three variables of a box
 * [-1, 1]. Each is kept as i, ±j, ±k (i > j > k > 0) with its multiplier.
 */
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

  /** With `factor`, adds factor·Σ multiplier·normal to Z. Without, makes one pass of Hildreth's method on it. */
  apply(Z: Float64Array, factor?: number): void {
    const { size, corners, multipliers } = this;
    for (let t = 0; t < multipliers.length; t++) {
      const i = corners[3 * t];
      const a = corners[3 * t + 1] < 0 ? -1 : 1;
      const b = corners[3 * t + 2] < 0 ? -1 : 1;
      const j = a * corners[3 * t + 1];
      const k = b * corners[3 * t + 2];
      let change: number;
      if (factor === undefined) {
        change = Math.max(
          -multipliers[t],
          -(1 + a * Z[i * size + j] + b * Z[i * size + k] + a * b * Z[j * size + k]) / 1.5,
        );
        if (change === 0) continue;
        multipliers[t] += change;
      } else {
        change = factor * multipliers[t];
        Z[0] += change;
      }
      Z[j * size + i] = Z[i * size + j] += (a * change) / 2;
      Z[k * size + i] = Z[i * size + k] += (b * change) / 2;
      Z[k * size + j] = Z[j * size + k] += (a * b * change) / 2;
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
    [corners.length, multipliers.length] = [3 * kept, kept];
  }

  /** Adds about `most` of those that Y violates most, at most one for each pair i, j so that they are spread out. */
  separate(Y: Float64Array, most: number): void {
    const { size } = this;
    const classes: number[][] = Array.from({ length: CLASSES }, () => []);
    for (let i = 3; i < size; i++) {
      for (let j = 2; j < i; j++) {
        const ij = Y[i * size + j];
        let [worst, second, third] = [-1e-4, 0, 0];
        for (let k = 1, p = i * size + 1, q = j * size + 1; k < j; k++, p++, q++) {
          const sum = Y[p] + Y[q];
          const difference = Y[p] - Y[q];
          if (1 + ij - Math.abs(sum) < worst) [worst, second, third] = [1 + ij - Math.abs(sum), j, sum > 0 ? -k : k];
          if (1 - ij - Math.abs(difference) < worst)
            [worst, second, third] = [1 - ij - Math.abs(difference), -j, difference > 0 ? -k : k];
        }
        if (second !== 0)
          classes[Math.max(0, Math.min(CLASSES - 1, Math.floor(-4 * Math.log2(-worst))))].push(i, second, third);
      }
    }
    const enough = this.multipliers.length + most;
    for (const found of classes)
      for (let q = 0; q < found.length && this.multipliers.length < enough; q += 3)
        this.add(found[q], found[q + 1], found[q + 2]);
  }
}
