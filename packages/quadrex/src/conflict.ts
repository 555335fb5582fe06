import {
  exact as ar,
  type Certificate,
  checkpoint,
  type Fraction,
  fromRows,
  half,
  magnitude,
  ratio,
} from '@qp/core/internal';
import { denseLdl, kernelOf } from '@qp/linalg-rational/internal';
import { Survey } from './candidates.ts';
import { type Conic, type Constraint, degreeOf } from './conic.ts';

const ZERO: Conic = { terms: [0n, 0n, 0n, 0n, 0n, 0n], denominator: 1n };
/** Whole weights up to this are tried, for up to four constraints. */
const MOST_WEIGHT = [0, 1, 60, 14, 6];

/** Constraints that cannot all hold, though they can without any one of them. */
export function irreducibleConflict(constraints: readonly Constraint[]): Constraint[] {
  const isEmpty = (subset: readonly Constraint[]): boolean =>
    new Survey(ZERO, subset).candidates.every(({ violates }) => violates);
  const needed: Constraint[] = [];
  // The last of the shortest run that completes a conflict is needed; so on, among those before it.
  for (let rest = constraints; !isEmpty(needed); ) {
    const end = rest.findIndex((_, k) => isEmpty([...needed, ...rest.slice(0, k + 1)]));
    needed.unshift(rest[end]);
    rest = rest.slice(0, end);
  }
  return needed;
}

/** The least value of Σ weight·conic over the plane, if that is positive. */
function positiveLeast(conflict: readonly Constraint[], weights: readonly Fraction[]): Fraction | undefined {
  const [xx, xy, yy, x, y, one] = ZERO.terms.map((_, k) =>
    ar.dot(
      [...weights],
      conflict.map(({ conic }) => ratio(conic.terms[k])),
    ),
  );
  const rows = [
    [xx, half(ar, xy), half(ar, x)],
    [half(ar, xy), yy, half(ar, y)],
    [half(ar, x), half(ar, y), one],
  ];
  if (ar.sign(xx) < 0 || ar.sign(yy) < 0 || ar.sign(one) <= 0) return undefined;
  const { blocks, inertia } = denseLdl(ar, fromRows(ar, rows, 3), true);
  return inertia.negative === 0 ? blocks.find(({ indices }) => indices[0] === 2)?.block[0][0] : undefined;
}

/** Weights that add the constraints up to one which fails everywhere. Not every conflict has them, and not all are found. */
export function proveConflict(conflict: readonly Constraint[]): Pick<Certificate, 'combination' | 'bound'> | undefined {
  const sizes = conflict.map(({ conic }) =>
    ratio(
      1n,
      conic.terms
        .slice(0, degreeOf(conic) === 2 ? 3 : 5)
        .reduce((most, term) => (magnitude(term) > most ? magnitude(term) : most), 1n),
    ),
  );
  const cancelling = kernelOf(
    ar,
    fromRows(
      ar,
      [3, 4].map((k) => conflict.map(({ conic }) => ratio(conic.terms[k]))),
      conflict.length,
    ),
  ).vectors;
  const tries: Fraction[][] = cancelling.flatMap((v) => [[...v], Array.from(v, ar.neg)]);
  let grid: Fraction[][] = [[]];
  for (const [k, { isEquation }] of conflict.entries()) {
    const values = Array.from({ length: MOST_WEIGHT[conflict.length] ?? 0 }, (_, w) =>
      ar.mul(ar.from(w + 1), sizes[k]),
    );
    grid = grid.flatMap((weights) =>
      (isEquation ? [...values, ...values.map(ar.neg)] : values).map((value) => [...weights, value]),
    );
  }
  for (const weights of [...tries, ...grid]) {
    checkpoint();
    const least = weights.every((weight, k) => conflict[k].isEquation || ar.sign(weight) >= 0)
      ? positiveLeast(conflict, weights)
      : undefined;
    if (!least || conflict.some(({ form }) => form < 0)) continue;
    const combination = conflict.map(
      ({ form, side, conic }, k) =>
        [form, ar.format(ar.mul(weights[k], ratio(BigInt(-side) * conic.denominator)))] as const,
    );
    return { combination, bound: ar.format(least) };
  }
  return undefined;
}
