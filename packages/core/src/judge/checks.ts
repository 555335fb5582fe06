import type { Vector } from '../arithmetic/arithmetic.ts';
import type { Polyhedron, Problem } from '../problem/problem.ts';

/** The first-order conditions at (x, y), measured on the original data. */
export interface Stationarity<T> {
  /** The bounds' multipliers. */
  readonly z: Vector<T>;
  /** Σ|multiplier × slack| */
  readonly gap: T;
  readonly fault?: string;
}

/** A check that passed. */
export interface Finding {
  /** False if it took a sum that cancels to within rounding for zero. */
  readonly isProved: boolean;
}

export interface Conflict<T> extends Finding {
  /** The bounds' Farkas multipliers. */
  readonly z: Vector<T>;
}

/** The tests that every answer passes before a user sees it. A string is the fault that a test found. */
export interface Checks<T> {
  feasibility(region: Polyhedron<T>, x: Vector<T>): string | undefined;
  stationarity(problem: Problem<T>, x: Vector<T>, y: Vector<T>): Stationarity<T>;
  /** With z = -Aᵀy, the limits that y and z point to add up to more than zero. */
  farkas(region: Polyhedron<T>, y: Vector<T>): Conflict<T> | string;
  /** x + t·d stays feasible and the objective falls without end. */
  ray(problem: Problem<T>, x: Vector<T>, d: Vector<T>): Finding | string;
}
