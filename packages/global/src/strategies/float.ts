/** The float search: it finds first points, chooses between the two relaxations, and runs the tree. */
import { floatChecks, type Outcome, type Run } from '@qp/core/internal';
import { Incumbents, Polisher } from '../heuristics/incumbents.ts';
import { findSpectrum, type Spectrum } from '../relaxations/spectrum.ts';
import type { FloatStrategy } from '../search/contracts.ts';
import { Search } from '../search/tree.ts';
import { secantStrategy } from './secant.ts';
import { semidefiniteStrategy } from './semidefinite.ts';
import { toUnitModel, type UnitModel } from './unit-model.ts';

/** Beyond this many variables or rows, an eigendecomposition for each step costs more than the stronger bound saves. */
const SEMIDEFINITE_UP_TO = { variables: 250, rows: 2000 };
/** Each concave direction earns two random starts before the search, up to this many. */
const MOST_STARTS = 40;
/** A bound loses several times the objective's rounding error, so the gap must be this many times larger to close. */
const ROUNDINGS_IN_THE_GAP = 20;
/** Against a limit on nodes, a semidefinite one counts as this many secant ones. */
const SEMIDEFINITE_NODE_COST = 100;

/** A concave problem with rows is left to secants if it has at most this many directions, and a third of its variables. */
const FEW_CONCAVE_DIRECTIONS = 12;
/** With more, secants get this many nodes. */
const CONCAVE_TRIAL_NODES = 2000;
/** For any other problem, secants get the nodes of the first line that has enough directions. */
const TRIALS = [
  { directions: 4, nodes: 5000 },
  { directions: 10, nodes: 100 },
];

/**
 * How many nodes secants get before the semidefinite relaxation takes over. Their nodes are a thousand times cheaper,
 * but their number grows exponentially with the concave directions, and sooner if the objective is also convex.
 */
function secantTrial({ problem }: UnitModel, { concave, convex }: Spectrum): number {
  const { rows, columns } = problem.rows.A;
  if (columns > SEMIDEFINITE_UP_TO.variables || rows > SEMIDEFINITE_UP_TO.rows) return Infinity;
  if (convex.length === 0 && rows > 0)
    return concave.length <= Math.min(FEW_CONCAVE_DIRECTIONS, columns / 3) ? Infinity : CONCAVE_TRIAL_NODES;
  return TRIALS.find(({ directions }) => concave.length <= directions)?.nodes ?? 1;
}

/** Whether a float search can close the gap at this value, when rounding may change the objective by `error`. */
export const canCloseGap = (run: Run<number>, value: number, error: number): boolean =>
  ROUNDINGS_IN_THE_GAP * error <= run.allowedGap(value);

/** The strategy with the named relaxation. It depends on the problem alone, so it can go on with nodes from elsewhere. */
export function strategyNamed(run: Run<number>, relaxation: string): FloatStrategy {
  const model = toUnitModel(run.problem) as UnitModel;
  if (relaxation !== 'secant') return semidefiniteStrategy(model, new Incumbents(run, model, false));
  const spectrum = findSpectrum(model);
  return secantStrategy(model, spectrum, new Incumbents(run, model, spectrum.convex.length === 0));
}

/**
 * The global minimum in floats, within `mostNodes`. Undefined if floats cannot prove it, because the region is
 * unbounded or so large that rounding would swamp the gap.
 */
export function searchInFloats(run: Run<number>, mostNodes = Infinity): Outcome<number> | undefined {
  const first = new Polisher(run).from(run.start);
  if (first.status === 'infeasible') return first;
  if (first.status === 'unbounded' && typeof floatChecks.ray(run.problem, first.x, first.ray) !== 'string')
    return first;
  const model = toUnitModel(run.problem);
  if (!model) return undefined;
  const spectrum = findSpectrum(model);
  const incumbents = new Incumbents(run, model, spectrum.convex.length === 0);
  incumbents.multistart(Math.min(2 * spectrum.concave.length, MOST_STARTS));
  if (!run.best || !canCloseGap(run, run.best.objective, model.objectiveError * model.scale)) return undefined;

  const trial = secantTrial(model, spectrum);
  const { onPause } = run;
  // A search that may yet be abandoned is not handed to other threads.
  if (trial < Infinity) run.onPause = undefined;
  let search = new Search(run, secantStrategy(model, spectrum, incumbents) as FloatStrategy);
  let isFinished = search.explore((nodes) => incumbents.isStuck || nodes >= Math.min(trial, mostNodes));
  run.onPause = onPause;
  if (!isFinished && !incumbents.isStuck && trial < mostNodes) {
    search = new Search(run, semidefiniteStrategy(model, incumbents) as FloatStrategy);
    isFinished = search.explore((nodes) => incumbents.isStuck || SEMIDEFINITE_NODE_COST * nodes >= mostNodes);
  }
  if (isFinished) return search.outcome();
  const known = { x: run.best.x, bound: run.bound };
  return incumbents.isStuck
    ? { status: 'inaccurate', reason: 'the best points of the search are feasible only to within rounding', ...known }
    : { status: 'limit', ...known };
}
