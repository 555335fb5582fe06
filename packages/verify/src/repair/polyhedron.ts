import { exact as ar, type Fraction, forEachEntry, type SparseMatrix, Triplets } from '@qp/core/internal';
import type { Limits } from '../system.ts';

/** The z with lower ≤ (z, matrix·z) ≤ upper. As in a `System`, the limits of the unknowns come before those of rows. */
export interface Polyhedron extends Limits {
  readonly matrix: SparseMatrix<Fraction>;
}

export type Interval = readonly [lower: Fraction, upper: Fraction];

export const ANYTHING: Interval = [ar.neg(ar.infinity), ar.infinity];
export const ONLY_ZERO: Interval = [ar.zero, ar.zero];

/** Some rows of a polyhedron: the sum of blocks, each with its first column at some unknown, and the rows' limits. */
export interface RowGroup {
  readonly blocks: readonly (readonly [block: SparseMatrix<Fraction>, firstColumn: number])[];
  readonly limits: readonly Interval[];
}

/** Puts a polyhedron together. Rows with no limit say nothing, and are left out. */
export function polyhedronOf(unknowns: readonly Interval[], groups: readonly RowGroup[]): Polyhedron {
  const entries = new Triplets(ar);
  const rowLimits: Interval[] = [];
  for (const { blocks, limits } of groups) {
    const places = limits.map((interval) => (interval.some(ar.isFinite) ? rowLimits.push(interval) - 1 : undefined));
    for (const [block, firstColumn] of blocks) {
      forEachEntry(block, (i, j, value) => {
        if (places[i] !== undefined) entries.add(places[i], firstColumn + j, value);
      });
    }
  }
  const all = [...unknowns, ...rowLimits];
  return {
    matrix: entries.build(rowLimits.length, unknowns.length),
    lower: all.map(([lower]) => lower),
    upper: all.map(([, upper]) => upper),
  };
}
