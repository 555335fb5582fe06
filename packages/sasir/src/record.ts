import { constraintName, indicesWhere, inUserSense, objectiveAt, toArray, type VertexRecord } from '@qp/core/internal';
import { type Edge, threshold, type Vertex } from './vertex.ts';

/** The paper's tables at a vertex. Only a trace forms ZᵀDZ. */
export function recordVertex<T>(vertex: Vertex<T>, chosen: Edge<T> | undefined): VertexRecord<T> {
  const { basis, problem } = vertex;
  const { ar, nonbasic } = basis;
  const name = (j: number): string => constraintName(problem, j);
  const orInfinity = (value: T): T | number => (ar.isFinite(value) ? value : ar.toNumber(value));
  const direction = ({ position, direction: sign }: Edge<T>): T[] => {
    vertex.load(position);
    return toArray(basis.edge(position)).map((value) => (sign > 0 ? value : ar.neg(value)));
  };
  const edges = indicesWhere(basis.n, (k) => !basis.isFixed(nonbasic[k])).map((k) => {
    if (k === chosen?.position) return chosen;
    const downhill = basis.slopeSign(k) > 0 ? -1 : 1;
    return vertex.edge(k, basis.canMove(nonbasic[k], downhill) ? downhill : -downhill);
  });
  const Z = edges.map(direction);
  const x = basis.point();
  return {
    kind: 'vertex',
    basic: Array.from(basis.basic, name),
    nonbasic: edges.map((edge) => name(nonbasic[edge.position])),
    x: toArray(x),
    objective: inUserSense(problem, objectiveAt(problem, x)),
    l: edges.map((edge) => edge.slope),
    Q: Z.map((z) => ar.multiply(problem.Q, z)).map((Dz) => Z.map((z) => ar.dot(Dz, z))),
    theta: edges.map((edge) => orInfinity(edge.block.step)),
    threshold: edges.map((edge) => threshold(ar, edge)),
    ...(chosen && {
      move: {
        entering: name(nonbasic[chosen.position]),
        ...(chosen.block.row >= 0 && { leaving: name(basis.basic[chosen.block.row]) }),
        step: orInfinity(chosen.block.step),
        direction: direction(chosen),
      },
    }),
  };
}
