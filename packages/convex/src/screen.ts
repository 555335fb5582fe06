/**
 * The judge's charges, worked on the dense data and factor that the active-set method already holds. The drop-in for
 * `quadprog` solves small problems in less time than it takes to build a `Problem`, so it passes only answers whose
 * charge is far inside the gap here, and hands all others to `solveConvex`.
 */
import { LOOSEST_RESIDUAL, ROUNDINGS_IN_A_TIGHT_ROW, roundingOfSum } from '@qp/core/internal';
import type { DualActiveSet } from './active-set/active-set.ts';

/** A hundredth of the default gap. */
const CLEAR_GAP = 1e-8;

/** Σ|multiplier × slack| with its rounding, or Infinity if a row is violated by more than rounding. */
function complementarity({ n, m, A, x, lower, upper, multipliers }: DualActiveSet): number {
  let largest = 0;
  for (let j = 0; j < n; j++) largest = Math.max(largest, Math.abs(x[j]));
  let total = 0;
  for (let k = n; k < n + m; k++) {
    let slack = -lower[k];
    let size = 0;
    let coefficient = 0;
    for (let j = 0, at = (k - n) * n; j < n; j++, at++) {
      slack += A[at] * x[j];
      size += Math.abs(A[at] * x[j]);
      if (Math.abs(A[at]) > coefficient) coefficient = Math.abs(A[at]);
    }
    const rounding = roundingOfSum(n) * size;
    const violation = lower[k] === upper[k] ? Math.abs(slack) : -slack;
    // The largest variable causes noise in every row, but however large it is, that excuses only so much.
    const noise = Math.min(LOOSEST_RESIDUAL, ROUNDINGS_IN_A_TIGHT_ROW * roundingOfSum(1) * coefficient * largest);
    if (!(violation <= ROUNDINGS_IN_A_TIGHT_ROW * rounding + noise)) return Infinity;
    if (multipliers[k] !== 0) total += Math.abs(multipliers[k]) * (Math.abs(slack) + rounding);
  }
  return total;
}

/** ½xᵀQx + cᵀx at the solver's point, or NaN unless that is clearly the minimum. The factor must be that of Q itself. */
export function screenedValue(solver: DualActiveSet): number {
  const { n, Q, A, c, x, multipliers, working, scratch: residuals } = solver;
  let value = 0;
  let valueSize = 0;
  let unit = 1;
  for (let j = 0; j < n; j++) {
    let gradient = c[j];
    let size = Math.abs(gradient);
    for (let i = 0; i < n; i++) {
      const term = (i < j ? Q[j * n + i] : Q[i * n + j]) * x[i];
      gradient += term;
      size += Math.abs(term);
    }
    value += (x[j] * (gradient + c[j])) / 2;
    valueSize += Math.abs(x[j]) * size;
    unit = Math.min(unit, Q[j * n + j]);
    for (const k of working) {
      const term = multipliers[k] * A[(k - n) * n + j];
      gradient -= term;
      size += Math.abs(term);
    }
    if (!(Math.abs(gradient) <= LOOSEST_RESIDUAL * size)) return Number.NaN;
    residuals[j] = gradient;
  }
  const charge = complementarity(solver) + solver.newtonDecrease(residuals) + roundingOfSum(2 * n) * valueSize;
  return charge <= CLEAR_GAP * Math.max(unit, Math.abs(value)) ? value : Number.NaN;
}
