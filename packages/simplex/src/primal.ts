import { checkpoint, floats, seededRandom, type Vector } from '@qp/core/internal';
import type { Basis } from './basis.ts';

export type Verdict<T> =
  { readonly status: 'optimal' | 'infeasible' | 'lost' } | { readonly status: 'unbounded'; readonly ray: Vector<T> };

/** After this many pivots that go nowhere, floats loosen the bounds once, and then Bland's rule takes over. */
const STALL = 30;

/** Widens the bounds of basic variables by small random amounts, so that no vertex nearby is degenerate. */
function loosen(basis: Basis<number>): () => void {
  const { x, lower, upper } = basis;
  const [savedLower, savedUpper] = [lower.slice(), upper.slice()];
  const random = seededRandom(basis.pivots);
  for (const j of basis.basic) {
    const amount = 1e-7 * (1 + random()) * (1 + Math.abs(x[j]));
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
 * The primal simplex method. While variables are out of bounds it minimises their total violation; then `cost`, if
 * given. After `infeasible`, the reduced costs are those of `basis.violationCost`. With `confirm`, a float verdict
 * is given only from a freshly built tableau. `lost` means that rounding kept floats from finishing.
 */
export function primalSimplex<T>(basis: Basis<T>, cost: Vector<T> | undefined, confirm: boolean): Verdict<T> {
  const { ar, rules } = basis;
  const isFloat = ar.name === 'float';
  let tighten: (() => void) | undefined;
  let [stalled, loosened, confirmations, priced] = [0, 0, 0, false];
  for (let steps = 0; !isFloat || steps < 2000 + 100 * (basis.n + basis.m); steps++) {
    if (!isFloat || (steps & 15) === 15) checkpoint();
    const violated = rules.violations(basis, basis.violationCost);
    const current = violated ? basis.violationCost : cost;
    if (current && (violated || !priced)) basis.price(current);
    const bland = stalled > STALL;
    const k = current ? rules.entering(basis, bland) : -1;
    if (k >= 0) {
      const direction = -ar.sign(basis.reduced[k]);
      basis.loadColumn(k);
      const block = rules.block(basis, k, direction, bland);
      if (ar.isFinite(block.step)) {
        priced = basis.move(k, direction, block) && !violated;
        stalled = ar.sign(block.step, 1e-3) === 0 ? stalled + 1 : 0;
        if (isFloat && stalled === STALL && loosened++ < 5) {
          const undo = loosen(basis as unknown as Basis<number>);
          tighten ??= undo;
          stalled = 0;
        }
        continue;
      }
    }
    priced = false;
    if (tighten) {
      tighten();
      tighten = undefined;
    } else if (isFloat && basis.age > 0 && (confirm || k >= 0) && confirmations++ < 5) basis.refresh();
    else if (k < 0) return { status: violated ? 'infeasible' : 'optimal' };
    else return violated ? { status: 'lost' } : { status: 'unbounded', ray: basis.ray(k, -ar.sign(basis.reduced[k])) };
  }
  tighten?.();
  return { status: 'lost' };
}
