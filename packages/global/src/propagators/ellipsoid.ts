/**
 * The dual of the semidefinite relaxation is a convex paraboloid below the objective. Every point that beats the cutoff
 * lies in the ellipsoid where that paraboloid is below the cutoff, so the box can shrink to the ellipsoid's ranges.
 */
import { dotRuns } from '@qp/linalg-rational/internal';
import type { Paraboloid } from '../relaxations/admm.ts';
import type { Frame } from '../relaxations/frame.ts';
import type { BoxNode, SemidefiniteRelaxation, SemidefiniteSolution } from '../relaxations/semidefinite.ts';
import type { Tightener } from '../search/contracts.ts';

/** A node whose widths shrink to this share, on average, is solved again rather than split. */
const SHRUNK = 0.5;
/** The share of a width that is left on each side of a new range, since the iteration crawls in very thin boxes. */
const SPARE = 0.02;

/** The range of variable j, whose limits are `width` apart, over the ellipsoid where the paraboloid is below `level`. */
function rangeBelow(
  { least, factor }: Paraboloid,
  level: number,
  { size, toModel, squaredRadius, drift }: Frame,
  j: number,
  width: number,
): [number, number] {
  const last = size - 1;
  const form = toModel.values.subarray((j + 1) * size, (j + 2) * size);
  // With Lp = a, the variable a₀ + aᵀξ is a₀ - pᵀl + pᵀ(Lᵀξ + l). `terms` bounds what rounding does to that.
  const p = new Float64Array(size);
  let terms = 0;
  for (let i = 0; i < size; i++) {
    if (i < last) p[i] = (form[last - i] - dotRuns(factor, i * size, p, 0, i)) / factor[i * size + i];
    terms += Math.abs(form[last - i]);
    for (let k = 0; k <= i; k++) terms += Math.abs(factor[i * size + k] * p[k]) || 0;
  }
  const centre = form[0] - dotRuns(factor, last * size, p, 0, last);
  const radius = Math.sqrt((level - least) * dotRuns(p, 0, p, 0, last));
  const error = drift * width + 4 * size * Number.EPSILON * (radius + 1 + terms * Math.sqrt(squaredRadius));
  return [centre - radius - error, centre + radius + error];
}

export const ellipsoidTightener = (
  relaxation: SemidefiniteRelaxation,
): Tightener<number, BoxNode, SemidefiniteSolution> => ({
  name: 'dual ellipsoid',
  tighten(node, { minorant }, { cutoff }) {
    if (!minorant || !(minorant.paraboloid.least > -Infinity)) return undefined;
    const { frame, paraboloid } = minorant;
    const level = cutoff / relaxation.model.scale + 2 * relaxation.error;
    const lower = node.lower.slice();
    const upper = node.upper.slice();
    let isCut = false;
    let shareLeft = 0;
    for (const j of frame.free) {
      const width = upper[j] - lower[j];
      const [low, high] = rangeBelow(paraboloid, level, frame, j, width);
      const losesLower = low > lower[j];
      const losesUpper = high < upper[j];
      isCut ||= losesLower || losesUpper;
      if (low > upper[j] || high < lower[j]) return {};
      if (relaxation.isBinary(j)) {
        if (losesLower && losesUpper) return {};
        if (losesLower) lower[j] = upper[j];
        else if (losesUpper) upper[j] = lower[j];
      } else {
        if (low - SPARE * width > lower[j]) lower[j] = low - SPARE * width;
        if (high + SPARE * width < upper[j]) upper[j] = high + SPARE * width;
      }
      shareLeft += (upper[j] - lower[j]) / width / frame.free.length;
    }
    return isCut ? { node: { ...node, lower, upper, hasShrunk: shareLeft < SHRUNK } } : undefined;
  },
});
