import {
  checkpoint,
  exact,
  type Fraction,
  gradientAt,
  inUserSense,
  quadraticAt,
  type Run,
  type SparseMatrix,
  select,
  type Vector,
} from '@qp/core/internal';
import { type Box, FREE, type Holds, LOWER, PINNED, type SupportSolver, UPPER } from './box.ts';

/** For each variable: which way its gradient pushes it if it is held, and which bound it has passed if it is free. */
type Pressures<T> = (box: Box<T>, holds: Holds, x: Vector<T>, out: Int8Array) => void;

/** In floats, a gradient or an overshoot below this share of its row's terms is none. */
const NEGLIGIBLE = 1e-13;

const floatPressures: Pressures<number> = ({ Q, c, lower, upper }, holds, x, out) => {
  const { columnStarts, rowIndices, values }: SparseMatrix<number> = Q;
  for (let j = 0; j < holds.length; j++) {
    out[j] = 0;
    if (holds[j] === FREE ? x[j] >= lower[j] && x[j] <= upper[j] : lower[j] === upper[j]) continue;
    let gradient = c[j];
    let size = Math.abs(gradient);
    let diagonal = 0;
    for (let p = columnStarts[j]; p < columnStarts[j + 1]; p++) {
      gradient += values[p] * x[rowIndices[p]];
      size += Math.abs(values[p] * x[rowIndices[p]]);
      if (rowIndices[p] === j) diagonal = values[p];
    }
    const push = holds[j] === FREE ? diagonal * (x[j] - (x[j] < lower[j] ? lower[j] : upper[j])) : -gradient;
    if (Math.abs(push) > NEGLIGIBLE * size) out[j] = Math.sign(push);
  }
};

const exactPressures: Pressures<Fraction> = (box, holds, x, out) => {
  const { lower, upper } = box;
  const gradient = gradientAt(exact, box, x);
  for (let j = 0; j < holds.length; j++) {
    if (holds[j] === FREE) out[j] = exact.compare(x[j], lower[j]) < 0 ? -1 : Number(exact.compare(x[j], upper[j]) > 0);
    else out[j] = exact.compare(lower[j], upper[j]) === 0 ? 0 : -exact.sign(gradient[j]);
  }
};

/** Changes the holds that equal `from` and feel this pressure to `to`, and gives their number. */
function change(holds: Holds, pressures: Int8Array, from: number, pressure: number, to: number): number {
  let count = 0;
  for (let j = 0; j < holds.length; j++) {
    if (holds[j] !== from || pressures[j] !== pressure) continue;
    holds[j] = to;
    pressures[j] = 0;
    count++;
  }
  return count;
}

/**
 * The loop of Chandrasekaran, Luk and Pagano, from any first support. The solution on any support lies at or below
 * the optimum, so after one correction the support only grows. Upper bounds are an outer loop of the same kind: with
 * any set held there the result lies at or above the optimum, so after one correction that set only shrinks.
 *
 * `anchor` must hold some variable of a singular block when none is held. False if rounding makes the loop circle.
 */
export function growSupport<T>(
  box: Box<T>,
  holds: Holds,
  x: Vector<T>,
  solve: SupportSolver<T>,
  run: Run<T>,
  anchor?: (holds: Holds) => void,
): boolean {
  const { arithmetic: ar, lower, upper } = box;
  const pressures = new Int8Array(holds.length);
  const measure = select<Pressures<T>>(ar, floatPressures, exactPressures);
  for (let round = 0, solves = 0; ar.name === 'exact' || solves < 100 + 4 * holds.length; solves++) {
    run.tick();
    if (anchor && holds.every((hold) => hold === FREE)) anchor(holds);
    for (let j = 0; j < holds.length; j++)
      if (holds[j] !== FREE) x[j] = holds[j] === PINNED ? ar.zero : holds[j] === LOWER ? lower[j] : upper[j];
    solve(holds, x);
    checkpoint();
    measure(box, holds, x, pressures);
    const size = run.trace ? holds.filter((hold) => hold === FREE).length : 0;
    const [falls, rises] = [pressures.includes(-1), pressures.includes(1)];
    const dropped = falls ? change(holds, pressures, FREE, -1, LOWER) : 0;
    const added = rises ? change(holds, pressures, LOWER, 1, FREE) : 0;
    if (dropped === 0) {
      run.trace?.push({
        kind: 'support',
        round,
        size,
        added,
        objective: inUserSense(run.problem, quadraticAt(ar, box, x)),
      });
      run.count('rounds', round++ > 0 ? 1 : 0);
    }
    if (!falls && !rises) return true;
    if (
      dropped + added === 0 &&
      change(holds, pressures, FREE, 1, UPPER) + change(holds, pressures, UPPER, -1, FREE) === 0
    )
      return true;
  }
  return false;
}
