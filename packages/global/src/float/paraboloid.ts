import { dotRuns } from '@qp/linalg-rational/internal';
import type { Frame } from './frame.ts';

/**
 * A convex function below f in a node: least + |Lᵀξ + l|², with ξ in reverse order. L is the lower triangle of `factor`
 * but for its last row, which is l.
 */
export interface Paraboloid {
  readonly least: number;
  readonly factor: Float64Array;
}

/** The range of variable j, whose limits are `width` apart, over the ellipsoid where the paraboloid is below `level`. */
export function rangeBelow(
  { least, factor }: Paraboloid,
  level: number,
  { size, toModel, reach, drift }: Frame,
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
  const error = drift * width + 4 * size * Number.EPSILON * (radius + 1 + terms * Math.sqrt(reach));
  return [centre - radius - error, centre + radius + error];
}
