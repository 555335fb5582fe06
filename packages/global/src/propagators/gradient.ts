import { columnLength, forEachInColumn } from '@qp/core/internal';
import type { BoxNode, SemidefiniteRelaxation } from '../relaxations/semidefinite.ts';
import type { Propagator } from '../search/contracts.ts';

/** A range is replaced only if it shrinks below this share of its width, so that the passes end. */
const WORTH_NARROWING = 0.9;

/** The t in [0, 1] that minimises slope·t + ½·curvature·t². It falls as the slope rises. */
function bestValue(slope: number, curvature: number): number {
  if (curvature > 0) return Math.min(1, Math.max(0, -slope / curvature));
  return slope + curvature / 2 < 0 ? 1 : 0;
}

/**
 * At a minimiser, a variable that is in no row has its best value for the others' values. The others' box limits its
 * slope, and so limits where that best value can be.
 */
export const gradientPropagator = ({ model, diagonal, error }: SemidefiniteRelaxation): Propagator<BoxNode> => ({
  name: 'gradient signs',
  propagate(node) {
    const { Q, c, rows } = model.problem;
    const lower = node.lower.slice();
    const upper = node.upper.slice();
    let narrowings = 0;
    for (let before = -1; before < narrowings; ) {
      before = narrowings;
      for (let j = 0; j < c.length; j++) {
        if (columnLength(rows.A, j) > 0) continue;
        let leastSlope = c[j] - error;
        let greatestSlope = c[j] + error;
        forEachInColumn(Q, j, (i, value) => {
          if (i === j) return;
          leastSlope += value * (value > 0 ? lower[i] : upper[i]);
          greatestSlope += value * (value > 0 ? upper[i] : lower[i]);
        });
        const low = Math.max(lower[j], bestValue(greatestSlope, diagonal[j]));
        const high = Math.min(upper[j], bestValue(leastSlope, diagonal[j]));
        if (low > high) return undefined;
        if (!(high - low < WORTH_NARROWING * (upper[j] - lower[j]))) continue;
        lower[j] = low;
        upper[j] = high;
        narrowings++;
      }
    }
    return narrowings === 0 ? node : { ...node, lower, upper };
  },
});
