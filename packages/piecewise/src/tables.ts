// The paper's tables, for a trace. The method itself needs none of this.

import {
  type BreakpointRecord,
  constraintName,
  indicesWhere,
  inUserSense,
  objectiveAt,
  toArray,
} from '@qp/core/internal';
import type { Basis } from '@qp/simplex/internal';
import type { Model } from './model.ts';

export type Table<T> = Omit<BreakpointRecord<T>, 'move'>;

/** Where η₁, η₂ and η₃ are in a record's list. */
const TO_BREAKPOINT_ABOVE = 0;
const TO_BREAKPOINT_BELOW = 1;
const ENTERING = 2;

/** `reducedCost` gives that of a nonbasic position on one side, or undefined if it cannot move that way. */
export function tableAt<T>(
  { ar, problem, soleVariables }: Model<T>,
  basis: Basis<T>,
  isFeasible: boolean,
  factors: readonly T[],
  reducedCost: (k: number, direction: number) => T | undefined,
): Table<T> {
  const movable = indicesWhere(basis.n, (k) => reducedCost(k, 1) !== undefined || reducedCost(k, -1) !== undefined);
  const x = basis.x.slice(0, basis.n);
  return {
    kind: 'breakpoint',
    phase: isFeasible ? 2 : 1,
    basic: Array.from(basis.basic, (j) => constraintName(problem, j)),
    nonbasic: movable.map((k) => constraintName(problem, basis.nonbasic[k])),
    x: toArray(x),
    activities: toArray(ar.multiply(problem.rows.A, x)),
    objective: inUserSense(problem, objectiveAt(problem, x)),
    factors: soleVariables.map((_, k) => [inUserSense(problem, factors[2 * k]), factors[2 * k + 1]]),
    left: movable.map((k) => reducedCost(k, -1) ?? null),
    right: movable.map((k) => reducedCost(k, 1) ?? null),
  };
}

/**
 * Formula (16), and (19) corrected, for the loaded nonbasic k: the steps at which a basic variable reaches the breakpoint
 * above it, or below it, and the entering one its next.
 */
export function etas<T>(basis: Basis<T>, isFeasible: boolean, k: number, direction: number): (T | number)[] {
  const { ar, x, lower, upper, basic, nonbasic, column, violationCost } = basis;
  const steps = [ar.infinity, ar.infinity, ar.infinity];
  const consider = (which: number, j: number, rate: T, side: number): void => {
    const limit = side > 0 ? upper[j] : lower[j];
    if (!ar.isFinite(limit)) return;
    const step = ar.abs(ar.div(ar.sub(limit, x[j]), rate));
    if (ar.compare(step, steps[which]) < 0) steps[which] = step;
  };
  basic.forEach((j, r) => {
    const heading = direction * ar.sign(column[r], 1);
    const outside = isFeasible ? 0 : ar.sign(violationCost[j]);
    if (heading === 0 || heading === outside) return;
    // An activity that comes back to its row's limit is an artificial variable falling to zero.
    if (outside !== 0) consider(TO_BREAKPOINT_BELOW, j, column[r], outside);
    else consider(heading > 0 ? TO_BREAKPOINT_ABOVE : TO_BREAKPOINT_BELOW, j, column[r], heading);
  });
  consider(ENTERING, nonbasic[k], ar.one, direction);
  return steps.map((step) => (ar.isFinite(step) ? step : Infinity));
}
