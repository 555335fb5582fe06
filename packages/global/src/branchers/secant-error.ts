import type { SecantNode, SecantRelaxation, SecantSolution } from '../relaxations/secant.ts';
import type { Brancher } from '../search/contracts.ts';

/** The share of its squared width that every form counts, so that wide intervals are split even if the point is at an end. */
const WIDTH_SHARE = 0.01;
/** Secants that are off by less than this share of the rounding error cannot raise the bound by being split. */
const NEGLIGIBLE_ERROR = 0.01;
/** A form is split this far from the middle of its interval towards the relaxation's point. */
const TOWARDS_POINT = 0.2;

/** Splits the interval of the form whose secant is furthest off at the relaxation's point. */
export const secantErrorBrancher = ({ weights, error }: SecantRelaxation): Brancher<SecantNode, SecantSolution> => ({
  name: 'largest secant error',
  branch({ bound, limits }, { values }) {
    const count = weights.length;
    let chosen = -1;
    let worst = 0;
    for (let k = 0; k < count; k++) {
      const low = limits[k];
      const high = limits[count + k];
      const atPoint = Math.max(0, (values[k] - low) * (high - values[k]));
      const score = weights[k] * (atPoint + WIDTH_SHARE * (high - low) ** 2);
      if (!(score > worst)) continue;
      chosen = k;
      worst = score;
    }
    if (chosen < 0 || worst < NEGLIGIBLE_ERROR * error) return undefined;

    const low = limits[chosen];
    const high = limits[count + chosen];
    const value = Math.min(high, Math.max(low, values[chosen]));
    const at = TOWARDS_POINT * value + ((1 - TOWARDS_POINT) * (low + high)) / 2;
    const below = { bound, limits: limits.with(count + chosen, at) };
    const above = { bound, limits: limits.with(chosen, at) };
    return { children: values[chosen] < at ? [above, below] : [below, above] };
  },
});
