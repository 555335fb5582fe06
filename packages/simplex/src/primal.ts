// The primal simplex method with bounded variables, from any basis. While basic variables are out of bounds it minimises
// their total violation (phase one), and then the cost. It cannot cycle in exact arithmetic, thanks to the rule of Bland,
// "New finite pivoting rules for the simplex method".

import { checkpoint, floats, seededRandom, type Vector } from '@qp/core/internal';
import type { Basis } from './basis.ts';

export type Verdict<T> =
  { readonly status: 'optimal' | 'infeasible' | 'lost' } | { readonly status: 'unbounded'; readonly ray: Vector<T> };

/** After this many pivots that go nowhere, floats perturb the bounds. When they may not, Bland's rule takes over. */
const STALL = 30;
/** In floats, a step counts as going nowhere below this times the tolerance: 1e-12. */
const ZERO_STEP = 1e-3;
/** Relative to a value: far above the tolerance, so that ties are broken, yet small enough to undo in a few pivots. */
const PERTURBATION = 1e-7;
/** Perturbing and refreshing each undo some progress, so a solve does each only this often. */
const MOST_PERTURBATIONS = 5;
const MOST_REFRESHES = 5;
/** Float pivots between two looks at the clock. */
export const CHECKPOINT_EVERY = 16;

/** Far more steps than a solve takes. Only rounding can make it cycle, and then this ends it. */
const mostFloatSteps = (variables: number): number => 2000 + 100 * variables;

/** Widens the bounds of basic variables by small random amounts, so that no vertex nearby is degenerate. Gives the undo. */
function perturb(basis: Basis<number>): () => void {
  const { x, lower, upper } = basis;
  const savedLower = lower.slice();
  const savedUpper = upper.slice();
  const random = seededRandom(basis.pivots);
  for (const j of basis.basic) {
    const amount = PERTURBATION * (1 + random()) * (1 + Math.abs(x[j]));
    lower[j] -= amount;
    upper[j] += amount;
  }
  return () => {
    floats(lower).set(savedLower);
    floats(upper).set(savedUpper);
    basis.refresh();
  };
}

/**
 * With no `cost` it only finds a feasible point. After `infeasible`, the reduced costs are those of
 * `basis.violationCost`. With `confirm`, a float verdict is given only from a freshly built tableau. `lost` means that
 * rounding kept floats from finishing.
 */
export function primalSimplex<T>(basis: Basis<T>, cost: Vector<T> | undefined, confirm: boolean): Verdict<T> {
  const { ar, rules } = basis;
  const isFloat = ar.name === 'float';
  const mostSteps = isFloat ? mostFloatSteps(basis.n + basis.m) : Infinity;
  let restoreBounds: (() => void) | undefined;
  let stalled = 0;
  let perturbations = 0;
  let refreshes = 0;
  /** Whether the reduced costs are those of `cost` at this basis. */
  let isPriced = false;
  for (let steps = 1; steps <= mostSteps; steps++) {
    if (!isFloat || steps % CHECKPOINT_EVERY === 0) checkpoint();
    const isPhaseOne = rules.violations(basis, basis.violationCost);
    const current = isPhaseOne ? basis.violationCost : cost;
    if (current && (isPhaseOne || !isPriced)) basis.price(current);
    const bland = stalled > STALL;
    const k = current ? rules.entering(basis, bland) : -1;
    const direction = k < 0 ? 0 : -ar.sign(basis.reduced[k]);
    if (k >= 0) {
      basis.loadColumn(k);
      const block = rules.block(basis, k, direction, bland);
      if (ar.isFinite(block.step)) {
        const areCostsCurrent = basis.move(k, direction, block);
        isPriced = areCostsCurrent && !isPhaseOne;
        stalled = ar.sign(block.step, ZERO_STEP) === 0 ? stalled + 1 : 0;
        if (isFloat && stalled === STALL && perturbations < MOST_PERTURBATIONS) {
          const undo = perturb(basis as unknown as Basis<number>);
          restoreBounds ??= undo;
          perturbations++;
          stalled = 0;
        }
        continue;
      }
    }

    // No variable enters, or nothing blocks the one that does. That is a verdict, if the numbers can be trusted.
    isPriced = false;
    const needsRefresh = isFloat && basis.age > 0 && (confirm || k >= 0);
    if (restoreBounds) {
      restoreBounds();
      restoreBounds = undefined;
    } else if (needsRefresh && refreshes < MOST_REFRESHES) {
      basis.refresh();
      refreshes++;
    } else if (k < 0) return { status: isPhaseOne ? 'infeasible' : 'optimal' };
    // The violation cannot fall for ever, so a ray in phase one is rounding's.
    else return isPhaseOne ? { status: 'lost' } : { status: 'unbounded', ray: basis.ray(k, direction) };
  }
  restoreBounds?.();
  return { status: 'lost' };
}
