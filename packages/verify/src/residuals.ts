import {
  exact as ar,
  curvatureAlong,
  type Fraction,
  gradientAt,
  inUserSense,
  max,
  objectiveAt,
  type Problem,
  quadraticAt,
  type Vector,
} from '@qp/core/internal';
import { demand } from './failure.ts';
import type { Parsed } from './parse.ts';
import { System } from './system.ts';

/** How far a float answer is from its conditions, computed exactly. Each is the largest of its kind. */
export interface Residuals {
  /** Of a bound or a row, at the point. */
  readonly violation?: Fraction;
  /** Between the value claimed and the objective at the point. */
  readonly objective?: Fraction;
  /** Of a multiplier that points to a limit which does not exist. */
  readonly stationarity?: Fraction;
  /** Σ|multiplier × slack| */
  readonly gap?: Fraction;
  /** How fast the ray leaves the region. */
  readonly ray?: Fraction;
}

/** A float certificate fails if a residual is above this share of 1 + the size of its terms. */
const ACCEPTED = 1e-6;

const absolute = (v: Vector<Fraction>): Fraction[] => Array.from(v, ar.abs);

/** A ray or a Farkas vector means the same at any length, so it must not pass by being short. */
function normalized(v: Fraction[] | undefined): Fraction[] | undefined {
  const largest = v && absolute(v).reduce((most, value) => max(ar, most, value), ar.zero);
  return largest?.n ? v?.map((value) => ar.div(value, largest)) : v;
}

/** The same data with every sign dropped, whose sums are the sizes of the true sums' terms. */
function magnitudes(problem: Problem<Fraction>): Problem<Fraction> {
  const { Q, c, rows } = problem;
  return {
    ...problem,
    Q: { ...Q, values: absolute(Q.values) },
    c: absolute(c),
    rows: { ...rows, A: { ...rows.A, values: absolute(rows.A.values) } },
  };
}

export function measureResiduals(problem: Problem<Fraction>, certificate: Parsed): Residuals {
  const { claim, x, objective } = certificate;
  const multipliers = claim === 'infeasible' ? normalized(certificate.multipliers) : certificate.multipliers;
  const ray = normalized(certificate.ray);
  const [system, sizes] = [new System(problem), new System(magnitudes(problem))];
  const residuals: { -readonly [K in keyof Residuals]: Fraction } = {};
  const note = (kind: keyof Residuals, residual: Fraction, size: Fraction, where: () => string): void => {
    residuals[kind] = max(ar, residuals[kind] ?? ar.zero, residual);
    demand(
      ar.toNumber(residual) <= ACCEPTED * (1 + Math.abs(ar.toNumber(size))),
      () => `the ${kind} residual of ${where()} is ${ar.toNumber(residual).toPrecision(3)}, far more than rounding`,
    );
  };
  const outside = (value: Fraction, lower: Fraction, upper: Fraction): Fraction =>
    ar.compare(value, lower) < 0 ? ar.sub(lower, value) : ar.compare(value, upper) > 0 ? ar.sub(value, upper) : ar.zero;
  const values = x ? system.values(x) : [];
  const value = x ? objectiveAt(problem, x) : ar.zero;

  if (x) {
    sizes.values(absolute(x)).forEach((size, k) => {
      note('violation', outside(values[k], system.lower[k], system.upper[k]), size, () => system.name(k));
    });
    for (const row of problem.quadraticRows) {
      note(
        'violation',
        outside(quadraticAt(ar, row, x), row.lower, row.upper),
        quadraticAt(ar, magnitudes({ ...problem, Q: row.Q, c: row.c }), absolute(x)),
        () => `row "${row.name}"`,
      );
    }
    if (objective) note('objective', ar.abs(ar.sub(inUserSense(problem, value), objective)), value, () => 'the point');
  }
  if (multipliers && claim !== 'feasible') {
    const farkas = claim === 'infeasible';
    const gradient = farkas || !x ? ar.vector(system.n) : gradientAt(ar, problem, x);
    const gradientSize = farkas || !x ? gradient : gradientAt(ar, sizes.problem, absolute(x));
    const terms = sizes.complete(gradientSize, absolute(multipliers).map(ar.neg));
    let total = ar.zero;
    system.complete(gradient, multipliers).forEach((multiplier, k) => {
      const limit = ar.sign(multiplier) > 0 ? system.lower[k] : system.upper[k];
      const isNoise = !farkas && k < system.n && ar.toNumber(ar.abs(multiplier)) <= 1e-9 * ar.toNumber(terms[k]);
      if (!ar.isFinite(limit) || isNoise)
        note('stationarity', ar.abs(multiplier), k < system.n ? terms[k] : ar.zero, () => system.name(k));
      else
        total = ar.add(
          total,
          farkas ? ar.mul(multiplier, limit) : ar.abs(ar.mul(multiplier, ar.sub(values[k], limit))),
        );
    });
    if (!farkas) note('gap', total, value, () => 'the multipliers');
    else
      demand(
        ar.sign(total) > 0 || system.lower.some((lower, k) => ar.compare(lower, system.upper[k]) > 0),
        'the combined constraints make no contradiction',
      );
  }
  if (x && ray) {
    const rates = system.values(ray);
    sizes.values(absolute(ray)).forEach((size, k) => {
      const blocked = ar.isFinite(ar.sign(rates[k]) > 0 ? system.upper[k] : system.lower[k]);
      note('ray', blocked ? ar.abs(rates[k]) : ar.zero, size, () => system.name(k));
    });
    const curvature = ar.toNumber(curvatureAlong(ar, problem.Q, ray));
    const flat = curvature <= 1e-12 * ar.toNumber(curvatureAlong(ar, sizes.problem.Q, absolute(ray)));
    demand(
      problem.piecewise !== undefined ||
        curvature < 0 ||
        (flat && ar.sign(ar.dot(gradientAt(ar, problem, x), ray)) < 0),
      'the objective does not improve along the ray',
    );
  }
  return residuals;
}
