import { float, largestMagnitude } from '@qp/core/internal';
import type { Point } from '../presolve.ts';
import type { InteriorPoint } from './interior-point.ts';

/** A diagonal entry that takes its unknown out of the system. */
const PINNED = 1e30;
const MOST_ROUNDS = 3;

/**
 * Holds the limits that the interior point is near, drops the others, and solves for the rest from where it stands.
 * That puts x exactly on its bounds and the idle multipliers at zero. A wrong guess is mended for a few rounds.
 */
export function polish(method: InteriorPoint): Point | undefined {
  const { n, kkt, form, sign, limit, otherSide, t, z, problem } = method;
  const { rows, c } = problem;
  const size = kkt.diagonal.length;
  const active = new Uint8Array(t.length);
  for (let k = 0; k < t.length; k++) {
    const other = otherSide[k];
    if (z[k] > t[k] && (other < 0 || z[k] > z[other] || (z[k] === z[other] && other < k))) active[k] = 1;
  }
  const [v, product, right, step, target] = [0, 0, 0, 0, 0].map(() => new Float64Array(size));
  for (let k = 0; k < size; k++) v[k] = k < n ? method.values[k] : -method.multipliers[k];
  for (let round = 0, wrongBefore = Infinity; round < MOST_ROUNDS; round++) {
    target.fill(Number.NaN);
    for (let k = n; k < size; k++) if (rows.lower[k - n] === rows.upper[k - n]) target[k] = rows.lower[k - n];
    for (let k = 0; k < form.length; k++) if (active[k]) target[form[k]] = limit[k];
    const isPinned = (k: number): boolean => k < n !== Number.isNaN(target[k]);
    for (let k = 0; k < size; k++) {
      if (isPinned(k)) v[k] = k < n ? target[k] : 0;
      kkt.diagonal[k] = (k < n ? 1 : -1) * (isPinned(k) ? PINNED : 1e-15);
    }
    for (let extra = method.floor; kkt.factor(extra, extra) > 0 && extra < 1e-7; ) extra = Math.max(1e-10, 100 * extra);
    let error = Infinity;
    for (let pass = 0; ; pass++) {
      float.multiplyTransposed(kkt.matrix, v, product);
      for (let k = 0; k < size; k++) right[k] = isPinned(k) ? 0 : (k < n ? -c[k] : target[k]) - product[k];
      const before = error;
      error = Math.max(
        largestMagnitude(right.subarray(0, n)) / Math.max(1e-6, largestMagnitude(c), largestMagnitude(v)),
        largestMagnitude(right.subarray(n)) / Math.max(1e-6, largestMagnitude(v.subarray(0, n))),
      );
      if (pass === 4 || error < 1e-15 || !(error < before / 2)) break;
      kkt.solve(right, step, Math.max(1e-10, 1e-16 / error));
      for (let k = 0; k < size; k++) if (!isPinned(k)) v[k] += step[k];
    }
    const [xSize, ySize] = [
      largestMagnitude(v.subarray(0, n)),
      Math.max(largestMagnitude(v.subarray(n)), largestMagnitude(c)),
    ];
    let wrong = 0;
    for (let k = 0; k < form.length; k++) {
      const j = form[k];
      const multiplier = sign[k] * (j < n ? product[j] + c[j] : -v[j]);
      const slack = sign[k] * ((j < n ? v[j] : product[j]) - limit[k]);
      if (active[k] ? multiplier >= -1e-13 * ySize : slack >= -1e-14 * xSize) continue;
      active[k] ^= 1;
      wrong++;
    }
    if (!(error < 1e-13) || wrong > wrongBefore) return undefined;
    wrongBefore = wrong;
    if (wrong > 0) continue;
    const x = v
      .slice(0, n)
      .map((value, j) =>
        Math.min(
          problem.upper[j],
          Math.max(problem.lower[j], Math.abs(value) < 1e-15 * Math.max(1e-3, xSize) ? 0 : value),
        ),
      );
    const y = v.slice(n).map((value) => (Math.abs(value) < 1e-15 * ySize ? 0 : -value));
    for (let k = 0; k < form.length; k++)
      if (form[k] >= n && active[k] && sign[k] * y[form[k] - n] < 0) y[form[k] - n] = 0;
    return { x, y };
  }
  return undefined;
}
