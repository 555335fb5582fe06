import { secantErrorBrancher } from '../branchers/secant-error.ts';
import type { Incumbents } from '../heuristics/incumbents.ts';
import { ReducedCostTightener } from '../propagators/reduced-costs.ts';
import { type SecantNode, SecantRelaxation, type SecantSolution } from '../relaxations/secant.ts';
import type { Spectrum } from '../relaxations/spectrum.ts';
import type { Strategy } from '../search/contracts.ts';
import { Schedule } from '../search/schedule.ts';
import type { UnitModel } from './unit-model.ts';

/** A child differs from its parent in one limit, so its solve takes a few pivots, and long dives pay. */
const DIVE_LENGTH = 100;
/** A descent costs some tens of nodes, so one in this many keeps it to a small share of the time. */
const NODES_PER_DESCENT = 256;
/** A node's memory: its objects, and two doubles for each form. */
const NODE_BYTES = 100;
const FORM_BYTES = 16;

/** The search for an objective with few concave directions. */
export function secantStrategy(
  model: UnitModel,
  spectrum: Spectrum,
  incumbents: Incumbents,
): Strategy<number, SecantNode, SecantSolution> {
  const relaxation = new SecantRelaxation(model, spectrum);
  const descents = new Schedule(NODES_PER_DESCENT);
  return {
    relaxation,
    heuristics: [
      {
        name: 'relaxed point',
        look({ point }) {
          if (point) incumbents.consider(point.u, point.value);
        },
      },
      {
        name: 'descent',
        look({ point }, { round }) {
          if (point && round === 0 && descents.isDue()) incumbents.descendFrom(point.u);
        },
      },
    ],
    tighteners: [new ReducedCostTightener(relaxation)],
    branchers: [secantErrorBrancher(relaxation)],
    diveLength: DIVE_LENGTH,
    nodeBytes: NODE_BYTES + FORM_BYTES * spectrum.concave.length,
  };
}
