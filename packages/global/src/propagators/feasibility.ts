import { floats } from '@qp/core/internal';
import { Basis, farkasMultipliers, optimize } from '@qp/simplex/internal';
import { SafeBounds } from '../relaxations/safe-bounds.ts';
import type { BoxNode } from '../relaxations/semidefinite.ts';
import type { Propagator } from '../search/contracts.ts';
import type { UnitModel } from '../strategies/unit-model.ts';

/** Discards a box in which the simplex method finds no point that meets the rows, if its multipliers bear that out. */
export function feasibilityPropagator({ problem, rowErrors }: UnitModel): Propagator<BoxNode> {
  const basis = new Basis(problem).begin();
  const safe = new SafeBounds(problem.rows.A, problem.upper, rowErrors);
  return {
    name: 'row feasibility',
    propagate(node) {
      floats(basis.lower).set(node.lower);
      floats(basis.upper).set(node.upper);
      basis.settle();
      if (optimize(basis, undefined, false).status !== 'infeasible') return node;
      return safe.least(undefined, farkasMultipliers(basis), basis.lower, basis.upper) > 0 ? undefined : node;
    },
  };
}
