import {
  exact as ar,
  type Fraction,
  forEachEntry,
  half,
  max,
  min,
  type Problem,
  type Quadratic,
  quote,
} from '@qp/core/internal';
import { demand, Failure } from '../failure.ts';
import type { Parsed } from '../parse.ts';
import { System } from '../system.ts';
import type { Finding } from '../verdict.ts';

/** Coefficients from the constant up. */
type Polynomial = readonly Fraction[];

const MOST_HALVINGS = 3000;

function addProduct(sum: Fraction[], factor: Fraction, p: Polynomial, q: Polynomial = [ar.one]): void {
  for (const [i, a] of p.entries())
    for (const [j, b] of q.entries()) sum[i + j] = ar.add(sum[i + j] ?? ar.zero, ar.mul(factor, ar.mul(a, b)));
}

/** The least and greatest values that Horner's rule allows p on an interval. */
function enclose(p: Polynomial, ends: readonly Fraction[]): Fraction[] {
  return p.reduceRight(
    (range, coefficient) => {
      const products = range.flatMap((a) => ends.map((b) => ar.mul(a, b)));
      return [min, max].map((pick) =>
        ar.add(
          products.reduce((a, b) => pick(ar, a, b)),
          coefficient,
        ),
      );
    },
    [ar.zero],
  );
}

/** Checks an irrational point's feasibility and value. Its coordinates are polynomials in a root t of `polynomial`. */
function checkAlgebraicPoint(
  problem: Problem<Fraction>,
  { polynomial, interval, x, objective }: NonNullable<Parsed['algebraic']>,
): void {
  demand(
    x.length === problem.c.length,
    `the point has ${x.length} coordinates, and the problem has ${problem.c.length} variables`,
  );
  const signAt = (t: Fraction): number => ar.sign(enclose(polynomial, [t])[0]);
  const ends = [...interval];
  const degree = polynomial.length - 1;
  demand(
    degree > 0 && polynomial[degree].n !== 0n && signAt(ends[0]) * signAt(ends[1]) < 0,
    'the polynomial does not change sign on the interval',
  );

  /** The sign of p(t) - limit: zero if the polynomial divides it, and otherwise found by closing in on t. */
  const compare = (p: Polynomial, limit: Fraction): number => {
    if (!ar.isFinite(limit)) return -ar.sign(limit);
    const rest = [ar.sub(p[0] ?? ar.zero, limit), ...p.slice(1)];
    for (let k = rest.length - 1; k >= degree; k--)
      addProduct(rest, ar.neg(ar.div(rest[k], polynomial[degree])), [...ar.vector(k - degree), ...polynomial]);
    if (rest.every((coefficient) => coefficient.n === 0n)) return 0;
    for (let halvings = 0; halvings < MOST_HALVINGS; halvings++) {
      const [low, high = low] = enclose(rest, ends).map((value) => ar.sign(value));
      if (low === high && low !== 0) return low;
      const middle = half(ar, ar.add(ends[0], ends[1]));
      ends[signAt(middle) === signAt(ends[0]) ? 0 : 1] = middle;
    }
    throw new Failure('a sign at the point cannot be decided');
  };
  const polynomialOf = ({ Q, c }: Quadratic<Fraction>): Fraction[] => {
    const sum: Fraction[] = [];
    forEachEntry(Q, (i, j, entry) => addProduct(sum, half(ar, entry), x[i], x[j]));
    for (let j = 0; j < c.length; j++) addProduct(sum, c[j], x[j]);
    return sum;
  };
  const within = (p: Polynomial, lower: Fraction, upper: Fraction, name: string): void =>
    demand(compare(p, lower) >= 0 && compare(p, upper) <= 0, `the point violates ${name}`);

  const system = new System(problem);
  system.forms.forEach((form, k) => {
    const sum: Fraction[] = [];
    for (const [j, a] of form) addProduct(sum, a, x[j]);
    within(sum, system.lower[k], system.upper[k], system.name(k));
  });
  for (const row of problem.quadraticRows) within(polynomialOf(row), row.lower, row.upper, `row ${quote(row.name)}`);
  const difference = polynomialOf(problem);
  addProduct(difference, ar.neg(ar.one), objective);
  demand(compare(difference, ar.neg(problem.constant)) === 0, 'the objective at the point is not the value claimed');
}

export function checkAlgebraicClaim(
  problem: Problem<Fraction>,
  certificate: Parsed,
  point: NonNullable<Parsed['algebraic']>,
): Finding {
  demand(
    certificate.claim === 'feasible' && !problem.piecewise,
    'an irrational point can be checked only for its feasibility and value',
  );
  demand(!certificate.x && !certificate.objective, 'an irrational point stands in place of "x" and "objective"');
  checkAlgebraicPoint(problem, point);
  return {
    proved: 'feasible',
    message: 'the irrational point is feasible, with the value claimed; nothing is proved of optimality',
  };
}
