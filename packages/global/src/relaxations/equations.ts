import { axpyRuns, dotRuns } from '@qp/linalg-rational/internal';
import { norm } from './dense.ts';

/** A normal that keeps less than this share of its length is left out, which only weakens a relaxation. */
const DEPENDENT = 1e-6;
/** So is one whose solutions rounding may have moved by more than this, which would cost every bound as much. */
const MOST_DRIFT = 1e-9;
/** Unit vectors complete the basis if they keep half their length, then an eighth, and so on down to this. */
const LEAST_REMAINDER = 1e-6;

/** Equations a·s = b on the box [-1, 1], made orthonormal, with a bound on what rounding does to them. */
export class Equations {
  readonly normals: Float64Array[] = [];
  /** The solution nearest to zero. */
  readonly origin: Float64Array;
  /** Bounds on |normal·(s - origin)| at feasible points. */
  private readonly errors: number[] = [];

  constructor(n: number) {
    this.origin = new Float64Array(n);
  }

  /** Takes from v its parts along some orthonormal vectors, and gives the error that these parts carry. */
  private strip(v: Float64Array, basis: readonly Float64Array[]): number {
    let error = 0;
    // Gram-Schmidt needs a second pass to be orthogonal to within rounding.
    for (let pass = 0; pass < 2; pass++) {
      for (const [k, e] of basis.entries()) {
        const part = dotRuns(e, 0, v, 0, v.length);
        if (part !== 0) axpyRuns(-part, e, 0, v, 0, v.length);
        error += Math.abs(part) * (this.errors[k] ?? 0);
      }
    }
    return error;
  }

  /** `error` is how far a feasible point may miss the equation. */
  add(a: Float64Array, b: number, error: number): void {
    const { origin } = this;
    const n = a.length;
    const normal = a.slice();
    const total =
      error +
      this.strip(normal, this.normals) +
      4 * (n + this.normals.length) * Number.EPSILON * norm(a) * Math.sqrt(n);
    const length = norm(normal);
    if (!(length > DEPENDENT * norm(a)) || total > MOST_DRIFT * length) return;
    for (let j = 0; j < n; j++) normal[j] /= length;
    axpyRuns((b - dotRuns(a, 0, origin, 0, n)) / length, normal, 0, origin, 0, n);
    this.normals.push(normal);
    this.errors.push(total / length);
  }

  /** How far a feasible point can be from the solutions. */
  get distance(): number {
    return Math.hypot(...this.errors);
  }

  /** An orthonormal basis of the directions that keep the equations. */
  complement(): Float64Array[] {
    const n = this.origin.length;
    const basis = [...this.normals];
    for (let least = 0.5; basis.length < n && least > LEAST_REMAINDER; least /= 4) {
      for (let j = 0; j < n && basis.length < n; j++) {
        const v = new Float64Array(n).fill(1, j, j + 1);
        if (this.normals.length > 0) this.strip(v, basis);
        const length = norm(v);
        if (length > least) basis.push(v.map((value) => value / length));
      }
    }
    return basis.slice(this.normals.length);
  }
}
