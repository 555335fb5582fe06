import { covarianceBrancher } from '../branchers/covariance.ts';
import type { Incumbents } from '../heuristics/incumbents.ts';
import { MomentRounding } from '../heuristics/moments.ts';
import { ellipsoidTightener } from '../propagators/ellipsoid.ts';
import { feasibilityPropagator } from '../propagators/feasibility.ts';
import { gradientPropagator } from '../propagators/gradient.ts';
import { type BoxNode, SemidefiniteRelaxation, type SemidefiniteSolution } from '../relaxations/semidefinite.ts';
import type { Strategy } from '../search/contracts.ts';
import type { UnitModel } from './unit-model.ts';

/** The search for an objective with many concave directions. */
export function semidefiniteStrategy(
  model: UnitModel,
  incumbents: Pick<Incumbents, 'descendFrom'>,
): Strategy<number, BoxNode, SemidefiniteSolution> {
  const { rows, columns } = model.problem.rows.A;
  const relaxation = new SemidefiniteRelaxation(model, new MomentRounding(incumbents, rows > 0));
  return {
    relaxation,
    propagators: [gradientPropagator(relaxation), ...(rows > 0 ? [feasibilityPropagator(model)] : [])],
    tighteners: [ellipsoidTightener(relaxation)],
    branchers: [covarianceBrancher(relaxation)],
    // Every node carries its own warm start, which is two matrices of doubles, so nothing is gained by diving.
    diveLength: 1,
    nodeBytes: 16 * columns ** 2,
  };
}
