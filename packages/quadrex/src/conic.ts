import {
  exact as ar,
  entryAt,
  type Fraction,
  half,
  type Problem,
  type Quadratic,
  rowName,
  toIntegers,
  toRows,
  variableName,
} from '@qp/core/internal';

/** The coefficients of x², xy, y², x, y and 1. */
export type Coefficients<N> = readonly [N, N, N, N, N, N];

/** A quadratic in two variables: whole coefficients over a positive denominator. */
export interface Conic {
  readonly terms: Coefficients<bigint>;
  readonly denominator: bigint;
}

/** conic ≤ 0, or conic = 0. */
export interface Constraint {
  readonly conic: Conic;
  readonly isEquation: boolean;
  /** Its number among the variables, the rows and the quadratic rows; -1 for the stand-in second variable. */
  readonly form: number;
  /** 1 for an upper limit, -1 for a lower. */
  readonly side: number;
  readonly name: string;
}

export function toConic(coefficients: readonly Fraction[]): Conic {
  const { numerators, denominator } = toIntegers(coefficients);
  return { terms: numerators as unknown as Coefficients<bigint>, denominator };
}

export function coefficientsOf({ Q, c }: Quadratic<Fraction>, constant: Fraction): Coefficients<Fraction> {
  const entry = (i: number, j: number): Fraction => (j < Q.columns ? entryAt(ar, Q, i, j) : ar.zero);
  return [half(ar, entry(0, 0)), entry(0, 1), half(ar, entry(1, 1)), c[0], c[1] ?? ar.zero, constant];
}

/** Each finite limit as a constraint. A problem in one variable gets a second, held at zero. */
export function constraintsOf(problem: Problem<Fraction>): Constraint[] {
  const { rows, lower, upper } = problem;
  const { zero, one } = ar;
  const linear = (a: ArrayLike<Fraction>): Coefficients<Fraction> => [zero, zero, zero, a[0], a[1] ?? zero, zero];
  const forms = [
    ...Array.from(
      lower,
      (limit, j) => [linear(j === 0 ? [one] : [zero, one]), limit, upper[j], variableName(problem, j)] as const,
    ),
    ...toRows(ar, rows.A).map((a, i) => [linear(a), rows.lower[i], rows.upper[i], rowName(problem, i)] as const),
    ...problem.quadraticRows.map((row) => [coefficientsOf(row, zero), row.lower, row.upper, row.name] as const),
  ];
  const constraints = forms.flatMap(([terms, from, to, label], form) => {
    const isEquation = ar.compare(from, to) === 0;
    return (isEquation ? [1] : [-1, 1]).flatMap((side): Constraint[] => {
      const limit = side < 0 ? from : to;
      if (!ar.isFinite(limit)) return [];
      const conic = toConic([...terms.slice(0, 5), ar.neg(limit)].map((term) => (side < 0 ? ar.neg(term) : term)));
      const name =
        form < lower.length ? `${label} ${isEquation ? '=' : side < 0 ? '≥' : '≤'} ${ar.format(limit)}` : label;
      return [{ conic, isEquation, form, side, name }];
    });
  });
  if (lower.length === 1)
    constraints.push({ conic: toConic(linear([zero, one])), isEquation: true, form: -1, side: 1, name: 'the axis' });
  return constraints;
}

export const holds = ({ isEquation }: Constraint, sign: number): boolean => (isEquation ? sign === 0 : sign <= 0);

export const degreeOf = ({ terms }: Conic): number =>
  terms.slice(0, 3).some(Boolean) ? 2 : terms[3] || terms[4] ? 1 : 0;

/** The conic in (X, y), where x = X + k·y. */
export function sheared({ terms: [xx, xy, yy, x, y, one], denominator }: Conic, k: bigint): Conic {
  return { terms: [xx, xy + 2n * k * xx, yy + k * (xy + k * xx), x, y + k * x, one], denominator };
}

/** A shear after which no curve has a vertical line or asymptote, so that each is made of graphs over X. */
export function findShear(conics: readonly Conic[]): bigint {
  const suits = (conic: Conic, k: bigint): boolean =>
    degreeOf(conic) === 0 || sheared(conic, k).terms[2 * (3 - degreeOf(conic))] !== 0n;
  let k = 0n;
  while (!conics.every((conic) => suits(conic, k))) k = k > 0n ? -k : 1n - k;
  return k;
}
