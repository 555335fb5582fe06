import { floatChecks, type Outcome, type Run } from '@qp/core/internal';
import { type Relaxation, Search, type SearchNode } from '../search.ts';
import { Incumbents, Polisher } from './incumbents.ts';
import { SecantRelaxation } from './secant.ts';
import { SemidefiniteRelaxation } from './semidefinite.ts';
import { findSpectrum } from './spectrum.ts';
import { toUnitModel, type UnitModel } from './unit-model.ts';

export type FloatRelaxation = Relaxation<number, SearchNode<number>>;

/** Beyond this many variables or rows, an eigendecomposition for each step costs more than the stronger bound saves. */
const SEMIDEFINITE_UP_TO = { variables: 250, rows: 2000 };

function secantRelaxation(model: UnitModel, incumbents: Incumbents): { relaxation: FloatRelaxation; concave: number } {
  const spectrum = findSpectrum(model);
  incumbents.isConcave = spectrum.convex.length === 0;
  return { relaxation: new SecantRelaxation(model, spectrum, incumbents), concave: spectrum.concave.length };
}

/**
 * How many nodes secants get before the semidefinite relaxation takes over. Their nodes are a thousand times cheaper,
 * but their number grows exponentially with the concave directions, and sooner if the objective is also convex.
 */
function secantPatience({ problem }: UnitModel, directions: number, isConcave: boolean): number {
  const { rows, columns } = problem.rows.A;
  if (columns > SEMIDEFINITE_UP_TO.variables || rows > SEMIDEFINITE_UP_TO.rows) return Infinity;
  if (isConcave && rows > 0) return directions <= Math.min(12, columns / 3) ? Infinity : 2000;
  return directions <= 4 ? 5000 : directions <= 10 ? 100 : 1;
}

/** The relaxation of a search that was begun elsewhere. It depends on the problem alone, so it is the same one. */
export function resumeRelaxation(run: Run<number>, name: string): FloatRelaxation {
  const model = toUnitModel(run.problem) as UnitModel;
  const incumbents = new Incumbents(run, model);
  return name === 'secant'
    ? secantRelaxation(model, incumbents).relaxation
    : new SemidefiniteRelaxation(model, incumbents);
}

/**
 * The global minimum in floats, within `mostNodes`. Undefined if floats cannot prove it, because the region is
 * unbounded or so large that rounding would swamp the gap.
 */
export function searchInFloats(run: Run<number>, mostNodes = Infinity): Outcome<number> | undefined {
  const first = new Polisher(run).from(run.start);
  if (
    first.status === 'infeasible' ||
    (first.status === 'unbounded' && typeof floatChecks.ray(run.problem, first.x, first.ray) !== 'string')
  )
    return first;
  const model = toUnitModel(run.problem);
  if (!model) return undefined;
  const incumbents = new Incumbents(run, model);
  const { relaxation, concave } = secantRelaxation(model, incumbents);
  incumbents.scatter(Math.min(2 * concave, 40));
  if (!run.best || 20 * model.objectiveError * model.scale > run.allowedGap(run.best.objective)) return undefined;

  const patience = secantPatience(model, concave, incumbents.isConcave);
  const { onPause } = run;
  if (patience < Infinity) run.onPause = undefined;
  let search = new Search(run, relaxation);
  let finished = search.explore((nodes) => incumbents.isStuck || nodes >= Math.min(patience, mostNodes));
  run.onPause = onPause;
  if (!finished && !incumbents.isStuck && patience < mostNodes) {
    search = new Search<number, SearchNode<number>>(run, new SemidefiniteRelaxation(model, incumbents));
    finished = search.explore((nodes) => incumbents.isStuck || 100 * nodes >= mostNodes);
  }
  if (finished) return search.outcome();
  const known = { x: run.best.x, bound: run.bound };
  return incumbents.isStuck
    ? { status: 'inaccurate', reason: 'the best points of the search are feasible only to within rounding', ...known }
    : { status: 'limit', ...known };
}
