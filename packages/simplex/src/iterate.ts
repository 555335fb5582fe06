import type { Vector } from '@qp/core/internal';
import type { Tableau } from './tableau.ts';

/**
 * The numbers of a simplex iteration: what the rules read and write of a `Basis`. Throughout, j is a variable, r a
 * position in `basic` and so a row of the tableau, and k a position in `nonbasic` and so a column.
 */
export interface Iterate<T> {
  readonly basic: Int32Array;
  readonly nonbasic: Int32Array;
  readonly tableau: Tableau<T>;
  /** By variable: the problem's n, then the m row activities. */
  readonly x: Vector<T>;
  readonly lower: Vector<T>;
  readonly upper: Vector<T>;
  /** The reduced costs, by nonbasic position, and the size of the costs that they came from. */
  readonly reduced: Vector<T>;
  readonly costSize: number;
  /** The tableau's column for the entering variable, and room for its row for the leaving one. */
  readonly column: Vector<T>;
  readonly row: Vector<T>;
  /** Room for the ratio test: the rows that may block, and by row the bound at which each would. */
  readonly candidates: Int32Array;
  readonly targets: Vector<T>;
  /** Devex's estimates of the edges' squared lengths, by nonbasic position. */
  readonly weights: Float64Array;
  /** How far, relative to 1 + |value|, a basic variable may stray outside its bounds. */
  readonly tolerance: number;
}
