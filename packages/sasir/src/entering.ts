// Step 2 of SASIR: which of the improving edges, the paper's set K*, to take. Each rule gives undefined if K* is empty,
// which is the stopping condition (11) of Theorem 2.

import type { Edge, Vertex } from './vertex.ts';

export type EnteringRule = <T>(vertex: Vertex<T>) => Edge<T> | undefined;

/** r = min K*: the first by *position* in the nonbasic list. That is not Bland's rule, and it can cycle. */
export const smallestIndex: EnteringRule = (vertex) => vertex.improvingEdges().next().value;

/** Remark 2, corrected: the edge with the most negative change Δf. */
export function bestImprovement<T>(vertex: Vertex<T>): Edge<T> | undefined {
  let best: Edge<T> | undefined;
  for (const edge of vertex.improvingEdges())
    if (!best || vertex.basis.ar.compare(edge.change, best.change) < 0) best = edge;
  return best;
}

/** Bland's rule on the slopes, which cannot cycle. Once no slope is negative, only edges of positive length remain. */
export const bland: EnteringRule = (vertex) => {
  const { basis } = vertex;
  const k = basis.rules.entering(basis, true);
  if (k < 0) return smallestIndex(vertex);
  const downhill = -basis.ar.sign(basis.reduced[k]);
  return vertex.edge(k, downhill, true);
};
