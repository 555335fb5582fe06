import type { Vector } from '@qp/core/internal';

/** The m×n matrix T = -B⁻¹N, with which basic variables follow nonbasic ones: x_B = T·x_N. */
export interface Tableau<T> {
  /** Starts afresh from the partition. Where its basis is singular, row activities are exchanged in. */
  rebuild(): void;
  column(k: number, out: Vector<T>): Vector<T>;
  /** Only where one entry costs less than its column. */
  entry?(r: number, k: number): T;
  row(r: number, out: Vector<T>): Vector<T>;
  /** cost_N + Tᵀcost_B */
  reducedCosts(cost: Vector<T>, out: Vector<T>): Vector<T>;
  /** Sets x_B from x_N. */
  complete(x: Vector<T>): void;
  /** Follows an exchange of r and k, given the old column k. False if it is time to rebuild instead. */
  pivot(r: number, k: number, column: Vector<T>): boolean;
}
