// Rules out most edges in floats at a fraction of their cost; it is not in the paper. The diagonal of ZᵀQZ is carried
// from pivot to pivot, as steepest-edge pricing carries its norms, so an edge that starts uphill is dismissed by the first
// row that blocks it before θ₀. Drift in the diagonal can only change which better vertex comes next: local optimality
// rests on the slopes.

import { float, floats, type Vector } from '@qp/core/internal';
import type { Basis } from '@qp/simplex/internal';

/** θ₀ is -2·slope/curvature. Testing just short of it leaves an edge that nearly ties to the full calculation. */
const NEARLY_TWO = 1.999;
/** A smaller entry of the tableau is not trusted to block an edge. */
const LEAST_RATE = 1e-7;
/** An updated curvature that has cancelled to this share of its terms is forgotten, and worked out afresh. */
const CANCELLED = 1e-4;

export class Screen {
  /** zᵀQz for each nonbasic position; NaN until it is first worked out. */
  readonly curvatures: Float64Array;
  private readonly basis: Basis<number>;
  /** The row that last dismissed each position, which is the likeliest to do so again. */
  private readonly blockers: Int32Array;
  /** ZᵀQz for the edge z being taken. */
  private readonly crossed: Float64Array;

  constructor(basis: Basis<number>) {
    this.basis = basis;
    this.curvatures = new Float64Array(basis.n).fill(Number.NaN);
    this.crossed = new Float64Array(basis.n);
    this.blockers = new Int32Array(basis.n);
  }

  /** Whether the edge of position k surely ends no lower than it starts. `load` is called if its column is needed. */
  dismisses(k: number, direction: number, load: () => void): boolean {
    const { basis } = this;
    const curvature = this.curvatures[k];
    if (!(curvature < 0) || direction * basis.slopeSign(k) <= 0) return false;
    const step = (-NEARLY_TWO * basis.reduced[k]) / curvature;
    const { x, lower, upper, basic, tableau, m } = basis;
    const j = basis.nonbasic[k];
    if (x[j] + step < lower[j] || x[j] + step > upper[j]) return true;
    if (!tableau.entry) load();
    const first = this.blockers[k];
    for (let i = first; i < first + m; i++) {
      const r = i < m ? i : i - m;
      const rate = tableau.entry ? tableau.entry(r, k) : basis.column[r];
      const reached = x[basic[r]] + step * rate;
      const staysInside = reached >= lower[basic[r]] && reached <= upper[basic[r]];
      if (staysInside || Math.abs(rate) <= LEAST_RATE) continue;
      this.blockers[k] = r;
      return true;
    }
    return false;
  }

  /**
   * Call with column k loaded, before a step along its edge z that ends at row r. The slopes change by step·ZᵀQz, and
   * then each edge becomes itself less t·z.
   */
  carry(r: number, k: number, step: number, Qz: Vector<number>, curvature: number): void {
    const { basis, curvatures, crossed } = this;
    float.axpy(step, basis.tableau.reducedCosts(Qz, crossed), basis.reduced);
    if (r < 0) return;
    const row = floats(basis.tableau.row(r, basis.row));
    const pivot = basis.column[r];
    for (let q = 0; q < row.length; q++) {
      const t = row[q] / pivot;
      const next = curvatures[q] + t * (t * curvature - 2 * crossed[q]);
      curvatures[q] = next < CANCELLED * (curvatures[q] + t * t * curvature) ? next : Number.NaN;
    }
    curvatures[k] = curvature / (pivot * pivot);
  }
}
