import { floats, type SparseMatrix } from '@qp/core/internal';
import type { Basis } from '@qp/simplex/internal';

/**
 * Rules out most edges in floats at a fraction of their cost. It carries the diagonal of ZᵀQZ from pivot to pivot, so
 * an edge that starts uphill is dismissed by the first row that blocks it before θ₀. Drift in the diagonal can only
 * change which better vertex comes next: local optimality rests on the slopes.
 */
export class Screen {
  /** zᵀQz for each nonbasic position; NaN until it is first worked out. */
  readonly curvatures: Float64Array;
  private readonly basis: Basis<number>;
  private readonly Q: SparseMatrix<number>;
  private readonly z: Float64Array;
  private readonly Qz: Float64Array;
  private readonly crossed: Float64Array;

  constructor(basis: Basis<number>, Q: SparseMatrix<number>) {
    [this.basis, this.Q] = [basis, Q];
    [this.curvatures, this.z, this.crossed] = [0, 1, 2].map(() => new Float64Array(basis.n).fill(Number.NaN));
    this.Qz = new Float64Array(basis.n + basis.m);
  }

  /** Whether the edge of position k surely ends no lower than it starts. `load` is called if its column is needed. */
  dismisses(k: number, direction: number, load: () => void): boolean {
    const { basis } = this;
    const curvature = this.curvatures[k];
    if (!(curvature < 0) || direction * basis.slopeSign(k) <= 0) return false;
    const step = (-1.999 * basis.reduced[k]) / curvature;
    const { x, lower, upper, basic } = basis;
    const j = basis.nonbasic[k];
    if (x[j] + step < lower[j] || x[j] + step > upper[j]) return true;
    load();
    const column = floats(basis.column);
    for (let r = 0; r < basic.length; r++) {
      const reached = x[basic[r]] + step * column[r];
      if ((reached < lower[basic[r]] || reached > upper[basic[r]]) && Math.abs(column[r]) > 1e-7) return true;
    }
    return false;
  }

  /** Call with column k loaded, before it is exchanged with row r: each edge z becomes z - t·zₖ. */
  carry(r: number, k: number, curvature: number): void {
    const { basis, curvatures, crossed } = this;
    basis.ar.multiply(this.Q, basis.edge(k, basis.n, this.z), this.Qz);
    basis.tableau.reducedCosts(this.Qz, crossed);
    const row = floats(basis.tableau.row(r, basis.row));
    const pivot = basis.column[r];
    for (let q = 0; q < row.length; q++) {
      const t = row[q] / pivot;
      const next = curvatures[q] + t * (t * curvature - 2 * crossed[q]);
      // What is left after much cancellation is not to be trusted.
      curvatures[q] = next < 1e-4 * (curvatures[q] + t * t * curvature) ? next : Number.NaN;
    }
    curvatures[k] = curvature / (pivot * pivot);
  }
}
