import type { Vector } from '../arithmetic/arithmetic.ts';
import type { Polyhedron, Problem } from '../problem/problem.ts';

/** The optimality conditions at (x, y), measured on the original data. */
export interface Stationarity<T> {
  /** The bounds' multipliers. */
  readonly z: Vector<T>;
  /** How far a convex objective's minimum can lie below its value at x. */
  readonly gap: T;
  readonly fault?: string;
}

/** The tests that every answer passes before a user sees it. Each gives the fault it finds, or undefined. */
export interface Checks<T> {
  feasibility(region: Polyhedron<T>, x: Vector<T>): string | undefined;
  stationarity(problem: Problem<T>, x: Vector<T>, y: Vector<T>): Stationarity<T>;
  /** With z = -Aᵀy: the limits that y and z point to add up to more than zero. Gives z, or the fault. */
  farkas(region: Polyhedron<T>, y: Vector<T>): Vector<T> | string;
  /** x + t·d stays feasible and the objective falls without end. */
  ray(problem: Problem<T>, x: Vector<T>, d: Vector<T>): string | undefined;
}
