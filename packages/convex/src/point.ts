import type { Vector } from '@qp/core/internal';

/** A point with its rows' multipliers. */
export interface Point {
  readonly x: Vector<number>;
  readonly y: Vector<number>;
}
