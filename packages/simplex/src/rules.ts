import type { Vector } from '@qp/core/internal';
import type { Iterate } from './iterate.ts';

/** Where a move of one nonbasic variable ends. */
export interface Block<T> {
  /** The basic variable that stops it, or -1 if the moving variable reaches its own bound. */
  readonly row: number;
  /** Infinite when nothing stops it. */
  readonly step: T;
  /** The bound at which the stopping variable comes to rest. */
  readonly bound: T;
}

/** A variable's side: at its lower bound, between its bounds, or at its upper. */
export const AT_LOWER = -1;
export const BETWEEN = 0;
export const AT_UPPER = 1;

/** The whole-vector steps of a simplex iteration, which each arithmetic does in its own way. */
export interface Rules<T> {
  /** Sets cost to -1 for basic variables below their bounds, 1 above and 0 elsewhere. False if all are within. */
  violations(basis: Iterate<T>, cost: Vector<T>): boolean;
  /** Pricing: a nonbasic position whose reduced cost says to move it, or -1. With `bland`, that of the lowest variable. */
  entering(basis: Iterate<T>, bland: boolean): number;
  /** The ratio test for `basis.column`. A variable outside its bounds blocks where it comes inside. */
  block(basis: Iterate<T>, k: number, direction: number, bland: boolean): Block<T>;
  /** Moves nonbasic k by `change`, and the basic variables with it. */
  advance(basis: Iterate<T>, k: number, change: T): void;
  /** Brings the reduced costs through the coming exchange of r and k. False if they must be computed again. */
  carryCosts(basis: Iterate<T>, r: number, k: number): boolean;
  /** The side of variable j. A fixed one is AT_LOWER. */
  side(basis: Iterate<T>, j: number): number;
  /** The size against which reduced costs are judged. */
  sizeOf(cost: Vector<T>): number;
}
