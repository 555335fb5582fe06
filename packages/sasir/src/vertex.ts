// A vertex and its edges: what steps 1 and 2 of SASIR compute. The paper forms all of Z and ZᵀDZ at each vertex. Only
// the diagonal is needed, and only as far as the first improving edge, so here each edge is worked out when asked for.
// `Q` is always the problem's matrix, the paper's D. Variables may have any bounds, so an edge may run either way.

import { type Arithmetic, half, objectiveSize, type Problem, type Vector } from '@qp/core/internal';
import type { Basis, Block } from '@qp/simplex/internal';
import { Screen } from './screen.ts';

/** The gradient's terms may cancel, and rounding is relative to them. So its size is at least this share of c's. */
const LEAST_GRADIENT_SHARE = 1e-3;
/** These narrow the float tolerance for a curvature: to 1e-11 of its own terms, and at least 1e-24 of |z|². */
const CURVATURE_TERMS_SHARE = 1e-2;
const CURVATURE_FLOOR_SHARE = 1e-15;

/** The way from a vertex along one nonbasic variable. By formula (6), f changes by slope·θ + ½·curvature·θ² on it. */
export interface Edge<T> {
  /** k, the variable's position in the nonbasic list. */
  readonly position: number;
  /** 1 if the variable rises, as it always does in the paper, and -1 if it falls. */
  readonly direction: number;
  /** lₖ, formula (7). */
  readonly slope: T;
  /** qₖₖ, formula (3). */
  readonly curvature: T;
  /** The longest feasible step θ, and the row that ends it: formula (9). */
  readonly block: Block<T>;
  /** Δf at the far end: -infinity on a ray that falls, and zero on one that does not. */
  readonly change: T;
  /** Whether k is in K*, formula (13): the far end is better, or the step is zero and the slope negative. */
  readonly improves: boolean;
}

/** θ₀, the step beyond which an edge improves. This is formula (10), with its sign for qₖₖ = 0 corrected. */
export function threshold<T>(ar: Arithmetic<T>, { slope, curvature }: Edge<T>): T | number {
  if (ar.sign(curvature) < 0) return ar.div(ar.add(slope, slope), ar.neg(curvature));
  return ar.sign(slope) < 0 ? -Infinity : Infinity;
}

/** A basic feasible solution with the objective's gradient there. */
export class Vertex<T> {
  readonly problem: Problem<T>;
  readonly basis: Basis<T>;
  /** With zeros for the row activities. */
  readonly gradient: Vector<T>;
  /** A column of the paper's Z, and the objective's matrix times it. */
  private readonly z: Vector<T>;
  private readonly Qz: Vector<T>;
  private readonly screen?: Screen;
  /** The position whose column of the tableau is in `basis.column`, or -1. */
  private loaded = -1;
  /** The position whose edge is in z and Qz, or -1. */
  private curved = -1;

  constructor(problem: Problem<T>, basis: Basis<T>) {
    this.problem = problem;
    this.basis = basis;
    this.z = basis.ar.vector(basis.n);
    this.Qz = basis.ar.vector(basis.n + basis.m);
    if (basis.ar.name === 'float' && problem.Q.rowIndices.length > 0)
      this.screen = new Screen(basis as unknown as Basis<number>);
    this.gradient = basis.ar.vector(basis.n + basis.m);
    this.reprice();
  }

  /** Step 1: the gradient, and from it the slopes l. Call after the basis has changed. */
  reprice(): void {
    this.screen?.curvatures.fill(Number.NaN);
    const { basis, problem } = this;
    const { ar } = basis;
    const Qx = ar.multiply(problem.Q, basis.x, this.gradient);
    ar.axpy(ar.one, problem.c, Qx);
    basis.price(this.gradient);
    this.arrive();
  }

  /** Forgets the last vertex's edges, once the gradient and the slopes are those of this one. */
  private arrive(): void {
    const { basis, gradient, problem } = this;
    const { rules } = basis;
    basis.costSize = Math.max(rules.sizeOf(gradient), LEAST_GRADIENT_SHARE * rules.sizeOf(problem.c));
    this.loaded = -1;
    this.curved = -1;
  }

  /** Puts āₖ, formula (8), in `basis.column`. */
  load(k: number): void {
    if (this.loaded !== k) this.basis.loadColumn(k);
    this.loaded = k;
  }

  /** qₖₖ = zᵀQz for the edge of position k, with rounding taken for zero. */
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
    return ar.sign(value, CURVATURE_TERMS_SHARE * size + CURVATURE_FLOOR_SHARE * largest) < 0 ? value : ar.zero;
  }

  /** With `bland`, ties in the ratio test go to the lowest variable. */
  edge(k: number, direction: number, bland = false): Edge<T> {
    const { basis } = this;
    const { ar } = basis;
    this.load(k);
    const block = basis.rules.block(basis, k, direction, bland);
    const sign = direction * basis.slopeSign(k);
    const reducedCost = sign === 0 ? ar.zero : basis.reduced[k];
    const slope = direction > 0 ? reducedCost : ar.neg(reducedCost);
    const curvature = this.curvature(k);
    if (this.screen) this.screen.curvatures[k] = curvature as number;
    if (!ar.isFinite(block.step)) {
      const improves = sign < 0 || ar.sign(curvature) < 0;
      const change = improves ? ar.neg(ar.infinity) : ar.zero;
      return { position: k, direction, slope, curvature, block, change, improves };
    }
    // θ₀ < θ says that the mean slope over the edge is negative, which needs no division.
    const meanSlope = ar.add(slope, half(ar, ar.mul(curvature, block.step)));
    const endsLower = ar.sign(block.step, 1) > 0 && ar.sign(meanSlope, basis.costSize) < 0;
    const change = ar.mul(meanSlope, block.step);
    return { position: k, direction, slope, curvature, block, change, improves: sign < 0 || endsLower };
  }

  /** K*, lazily, in the order of the nonbasic list. A variable that rests between its bounds has two edges. */
  *improvingEdges(): Generator<Edge<T>> {
    const { basis, screen } = this;
    let k = 0;
    const load = (): void => this.load(k);
    for (; k < basis.n; k++) {
      for (let direction = 1; direction >= -1; direction -= 2) {
        if (!basis.canMove(basis.nonbasic[k], direction)) continue;
        const isDismissed = screen?.dismisses(k, direction, load);
        if (isDismissed) continue;
        const edge = this.edge(k, direction);
        if (edge.improves) yield edge;
      }
    }
  }

  /** Steps 3 to 5: moves by θ along the direction (14), and changes the basis. Floats update what `exact` recomputes. */
  moveAlong({ position, direction, block, curvature }: Edge<T>): void {
    const { basis, screen, Qz } = this;
    this.load(position);
    if (screen) {
      if (this.curved !== position) this.curvature(position);
      const step = direction * (block.step as number);
      screen.carry(block.row, position, step, Qz as Vector<number>, curvature as number);
      basis.ar.axpy(step as T, Qz, this.gradient);
    }
    const areSlopesCurrent = basis.move(position, direction, block);
    if (areSlopesCurrent && screen) this.arrive();
    else this.reprice();
  }
}
