import { half, objectiveSize, type Problem, type Vector } from '@qp/core/internal';
import type { Basis, Block } from '@qp/simplex/internal';
import { Screen } from './screen.ts';

/** The way from a vertex along one nonbasic variable, on which f changes by slope·θ + ½·curvature·θ². */
export interface Edge<T> {
  readonly position: number;
  readonly direction: number;
  readonly slope: T;
  readonly curvature: T;
  readonly block: Block<T>;
  /** The change of f at the far end: -infinity on a ray that falls, and zero on one that does not. */
  readonly change: T;
  /** The paper's test θ₀ < θ: the far end is better, or the step is zero and the slope negative. */
  readonly improves: boolean;
}

/** A basic feasible solution with the objective's gradient there. Edges are worked out only when asked for. */
export class Vertex<T> {
  readonly problem: Problem<T>;
  readonly basis: Basis<T>;
  /** With zeros for the row activities. */
  readonly gradient: Vector<T>;
  private readonly z: Vector<T>;
  private readonly Qz: Vector<T>;
  private readonly screen?: Screen;
  /** The position whose column is in the basis, and the one whose edge is in z and Qz. */
  private loaded = -1;
  private curved = -1;

  constructor(problem: Problem<T>, basis: Basis<T>) {
    this.problem = problem;
    this.basis = basis;
    [this.z, this.Qz] = [basis.ar.vector(basis.n), basis.ar.vector(basis.n + basis.m)];
    if (basis.ar.name === 'float' && problem.Q.rowIndices.length > 0)
      this.screen = new Screen(basis as unknown as Basis<number>);
    this.gradient = basis.ar.vector(basis.n + basis.m);
    this.reprice();
  }

  /** Call after the basis has changed. */
  reprice(): void {
    this.screen?.curvatures.fill(Number.NaN);
    const { basis, problem } = this;
    const { ar } = basis;
    ar.axpy(ar.one, problem.c, ar.multiply(problem.Q, basis.x, this.gradient));
    basis.price(this.gradient);
    this.arrive();
  }

  private arrive(): void {
    const { basis } = this;
    // The gradient's terms may have cancelled, and it is their size that rounding is relative to.
    basis.costSize = Math.max(basis.rules.sizeOf(this.gradient), 1e-3 * basis.rules.sizeOf(this.problem.c));
    this.loaded = this.curved = -1;
  }

  load(k: number): void {
    if (this.loaded !== k) this.basis.loadColumn(k);
    this.loaded = k;
  }

  /** zᵀQz for the edge of position k, with rounding taken for zero. */
  curvature(k: number): T {
    const { basis, z, problem } = this;
    const { ar } = basis;
    if (problem.Q.rowIndices.length === 0) return ar.zero;
    this.load(k);
    basis.edge(k, basis.n, z);
    const value = ar.dot(z, ar.multiply(problem.Q, z, this.Qz));
    this.curved = k;
    if (ar.name === 'exact') return value;
    // Scaled coefficients are at most about 1, so only a value this small can be rounding.
    const largest = basis.rules.sizeOf(z) ** 2;
    if (ar.sign(value, largest * basis.n) < 0) return value;
    const size = objectiveSize(
      { Q: problem.Q, c: ar.vector(basis.n) } as unknown as Problem<number>,
      z as Vector<number>,
    );
    return ar.sign(value, 1e-2 * size + 1e-15 * largest) < 0 ? value : ar.zero;
  }

  edge(k: number, direction: number, bland = false): Edge<T> {
    const { basis } = this;
    const { ar } = basis;
    this.load(k);
    const block = basis.rules.block(basis, k, direction, bland);
    const sign = direction * basis.slopeSign(k);
    const slope = sign === 0 ? ar.zero : direction > 0 ? basis.reduced[k] : ar.neg(basis.reduced[k]);
    const curvature = this.curvature(k);
    if (this.screen) this.screen.curvatures[k] = curvature as number;
    if (!ar.isFinite(block.step)) {
      const improves = sign < 0 || ar.sign(curvature) < 0;
      return {
        position: k,
        direction,
        slope,
        curvature,
        block,
        change: improves ? ar.neg(ar.infinity) : ar.zero,
        improves,
      };
    }
    const meanSlope = ar.add(slope, half(ar, ar.mul(curvature, block.step)));
    const reaches = ar.sign(block.step, 1) > 0 && ar.sign(meanSlope, basis.costSize) < 0;
    const change = ar.mul(meanSlope, block.step);
    return { position: k, direction, slope, curvature, block, change, improves: sign < 0 || reaches };
  }

  /** The improving edges in the order of the nonbasic list. A variable that rests between its bounds has two edges. */
  *improvingEdges(): Generator<Edge<T>> {
    const { basis, screen } = this;
    let k = 0;
    const load = (): void => this.load(k);
    for (; k < basis.n; k++) {
      for (let direction = 1; direction >= -1; direction -= 2) {
        if (!basis.canMove(basis.nonbasic[k], direction) || screen?.dismisses(k, direction, load)) continue;
        const edge = this.edge(k, direction);
        if (edge.improves) yield edge;
      }
    }
  }

  moveAlong({ position, direction, block, curvature }: Edge<T>): void {
    const { basis, screen, Qz } = this;
    this.load(position);
    if (screen) {
      if (this.curved !== position) this.curvature(position);
      const step = direction * (block.step as number);
      screen.carry(block.row, position, step, Qz as Vector<number>, curvature as number);
      basis.ar.axpy(step as T, Qz, this.gradient);
    }
    if (basis.move(position, direction, block) && screen) this.arrive();
    else this.reprice();
  }
}

export type EnteringRule = <T>(vertex: Vertex<T>) => Edge<T> | undefined;

/** The first improving edge by position in the nonbasic list. */
export const smallestIndex: EnteringRule = (vertex) => vertex.improvingEdges().next().value;

/** The edge with the most negative change. */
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
  return k < 0 ? smallestIndex(vertex) : vertex.edge(k, -basis.ar.sign(basis.reduced[k]), true);
};
