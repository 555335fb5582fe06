import { checkpoint, gradientAt, type Outcome, type Problem, quadraticAt } from '@qp/core/internal';
import { type Basis, solveFrom } from '@qp/simplex/internal';
import { longestStep, secondOrderTest } from './critical-cone.ts';
import { bland, type Edge, type EnteringRule, Vertex } from './edges.ts';

/** After this many steps of length zero, Bland's rule chooses until the objective falls again. */
const STALL = 12;

const LOST = { status: 'inaccurate', reason: 'rounding kept the descent from finishing' } as const;

/** Whether some edge has no slope, curves downward, and is blocked at once. Only then can descent hide between edges. */
function hasDoubtfulEdge<T>(vertex: Vertex<T>): boolean {
  const { basis } = vertex;
  return basis.nonbasic.some(
    (j, k) => !basis.isFixed(j) && basis.slopeSign(k) === 0 && basis.ar.sign(vertex.curvature(k)) < 0,
  );
}

/**
 * Ends the descent at a vertex with no improving edge, or gives undefined after moving to a better vertex. A
 * concave f lies below its tangent plane, so the best vertex for the tangent at a better point is better still.
 */
function finishOrEscape<T>(vertex: Vertex<T>): Outcome<T> | undefined {
  const { basis, problem } = vertex;
  const { ar } = basis;
  const x = basis.point();
  const test = hasDoubtfulEdge(vertex)
    ? secondOrderTest(basis, problem.Q)
    : ({ kind: 'minimum', y: basis.multipliers() } as const);
  if (test.kind === 'minimum') return { status: 'local', x, y: test.y, certified: true };
  if (test.kind === 'undecided') return { ...LOST, x };
  const step = longestStep(basis, test.direction);
  if (!ar.isFinite(step)) return { status: 'unbounded', x, ray: test.direction };
  const better = x.slice();
  ar.axpy(step, test.direction, better);
  const outcome = solveFrom(basis, gradientAt(ar, problem, better));
  if (outcome.status === 'unbounded') return outcome;
  if (outcome.status !== 'optimal' || ar.compare(quadraticAt(ar, problem, outcome.x), quadraticAt(ar, problem, x)) >= 0)
    return { ...LOST, x };
  vertex.reprice();
  return undefined;
}

/** Walks from a feasible basis to better adjacent vertices until it stands at a local minimum of a concave objective. */
export function descend<T>(
  problem: Problem<T>,
  basis: Basis<T>,
  rule: EnteringRule,
  visit?: (vertex: Vertex<T>, edge: Edge<T> | undefined) => void,
): Outcome<T> {
  const { ar } = basis;
  const vertex = new Vertex(problem, basis);
  let confirmed = basis.pivots;
  for (let steps = 0, stalled = 0; ar.name === 'exact' || steps < 1000 + 200 * (basis.n + basis.m); steps++) {
    checkpoint();
    const edge = (stalled < STALL ? rule : bland)(vertex);
    const ends = !edge || !ar.isFinite(edge.block.step);
    if (ends && ar.name === 'float' && (basis.age > 0 || basis.pivots > confirmed)) {
      basis.refresh();
      const repaired = solveFrom(basis, undefined);
      if (repaired.status !== 'optimal') return LOST;
      vertex.reprice();
      confirmed = basis.pivots;
      continue;
    }
    visit?.(vertex, edge);
    if (!edge) {
      const outcome = finishOrEscape(vertex);
      if (outcome) return outcome;
    } else if (ends) {
      vertex.load(edge.position);
      return { status: 'unbounded', x: basis.point(), ray: basis.ray(edge.position, edge.direction) };
    } else {
      vertex.moveAlong(edge);
      stalled = ar.sign(edge.block.step, 1) === 0 ? stalled + 1 : 0;
    }
  }
  return { ...LOST, x: basis.point() };
}
