import {
  exact as ar,
  type Certificate,
  createExactProblem,
  type Entries,
  type Fraction,
  forEachEntry,
  forMinimizing,
  gradientAt,
  indicesWhere,
  inUserSense,
  objectiveAt,
  type Problem,
  type ProblemInput,
  quadraticAt,
  quote,
  Triplets,
  type Vector,
} from '@qp/core/internal';
import { checkAlgebraicPoint } from './algebraic.ts';
import { checkWitness, isConvexWithin } from './convexity.ts';
import { demand, Failure } from './failure.ts';
import { type Parsed, parseCertificate } from './parse.ts';
import { measureResiduals, type Residuals } from './residuals.ts';
import { brief, System } from './system.ts';
import { checkTree } from './tree.ts';

export interface Verdict {
  /** Whether the certificate passed: every condition exactly, or for a float one, every residual near zero. */
  readonly valid: boolean;
  /** What is now certain. `bound` means that the optimum lies between the point's value and a bound. */
  readonly proved: 'optimal' | 'bound' | 'local' | 'feasible' | 'infeasible' | 'unbounded' | 'nothing';
  /** The same in words, or the condition that failed and where. */
  readonly message: string;
  /** For a float certificate. */
  readonly residuals?: Residuals;
}

function given<R>(value: R | undefined, key: string): R {
  demand(value !== undefined, `the claim needs "${key}", which the certificate lacks`);
  return value;
}

function demandFeasible(system: System, x: Vector<Fraction>): void {
  const within = (value: Fraction, lower: Fraction, upper: Fraction, name: () => string): void =>
    demand(
      ar.compare(value, lower) >= 0 && ar.compare(value, upper) <= 0,
      () => `the point violates ${name()}: its value ${brief(value)} is outside [${brief(lower)}, ${brief(upper)}]`,
    );
  for (const [k, value] of system.values(x).entries())
    within(value, system.lower[k], system.upper[k], () => system.name(k));
  for (const row of system.problem.quadraticRows)
    within(quadraticAt(ar, row, x), row.lower, row.upper, () => `row ${quote(row.name)}`);
}

/** The first-order conditions: each nonzero multiplier belongs to a limit that x reaches. Gives all multipliers. */
function demandStationary(system: System, x: Vector<Fraction>, y: Vector<Fraction>): Fraction[] {
  demand(!system.problem.piecewise, 'multipliers prove nothing of a piecewise objective');
  const values = system.values(x);
  const multipliers = system.complete(gradientAt(ar, system.problem, x), y);
  multipliers.forEach((multiplier, k) => {
    const holds = multiplier.n === 0n || ar.compare(system.side(system, multiplier, k), values[k]) === 0;
    demand(
      holds,
      () => `${system.name(k)} has the multiplier ${brief(multiplier)}, but is not at the limit that this points to`,
    );
  });
  return multipliers;
}

/** Along a ray that no limit blocks, the objective is a parabola, since piecewise variables are bounded and stay put. */
function demandRay(system: System, x: Vector<Fraction>, d: Vector<Fraction>): void {
  const { problem } = system;
  const parabola = (f: (point: Vector<Fraction>) => Fraction): number => {
    const [at0, at1, at2] = [0, 1, 2].map((t) =>
      f(Array.from(x, (value, j) => ar.add(value, ar.mul(ar.from(t), d[j])))),
    );
    return ar.sign(ar.sub(ar.add(at0, at2), ar.add(at1, at1))) || ar.compare(at1, at0);
  };
  for (const [k, rate] of system.values(d).entries()) {
    demand(
      rate.n === 0n || !ar.isFinite(ar.sign(rate) > 0 ? system.upper[k] : system.lower[k]),
      () => `the ray runs into the limit of ${system.name(k)}`,
    );
  }
  for (const row of problem.quadraticRows) {
    const trend = parabola((point) => quadraticAt(ar, row, point));
    demand(
      trend === 0 || !ar.isFinite(trend > 0 ? row.upper : row.lower),
      `the ray runs into the limit of row ${quote(row.name)}`,
    );
  }
  demand(
    parabola((point) => objectiveAt(problem, point)) < 0,
    'the objective does not improve without end along the ray',
  );
}

/** Σ multiplier·(limit - form) - least, as a quadratic form in (x, 1), must be semidefinite. */
function demandContradiction(system: System, combination: Entries<Fraction>, least: Fraction): void {
  const { n, forms, problem } = system;
  const H = new Triplets(ar);
  H.addProduct(n, n, ar.neg(least));
  for (const [k, multiplier] of combination) {
    const row = problem.quadraticRows[k - forms.length];
    demand(k < forms.length || row !== undefined, `there is no constraint ${k}`);
    const limit = row ? (ar.sign(multiplier) > 0 ? row.lower : row.upper) : system.side(system, multiplier, k);
    demand(ar.isFinite(limit), `the multiplier of constraint ${k} points to a limit that it lacks`);
    H.addProduct(n, n, ar.mul(multiplier, limit));
    for (const [j, a] of row ? Array.from(row.c).entries() : forms[k])
      H.addProduct(j, n, ar.neg(ar.mul(multiplier, a)));
    if (row) forEachEntry(row.Q, (i, j, value) => H.add(i, j, ar.neg(ar.mul(multiplier, value))));
  }
  demand(
    ar.sign(least) > 0 && isConvexWithin(H.build(n + 1, n + 1), [], []),
    'the combined constraints can hold somewhere',
  );
}

function checkExact(system: System, certificate: Parsed): Pick<Verdict, 'proved' | 'message'> {
  const { problem } = system;
  const { claim } = certificate;
  if (claim === 'infeasible') {
    if (certificate.combination)
      demandContradiction(system, certificate.combination, given(certificate.bound, 'bound'));
    else system.demandEmpty(system, given(certificate.multipliers, 'multipliers'));
    return { proved: claim, message: 'no point meets all the constraints' };
  }
  const x = given(certificate.x, 'x');
  demandFeasible(system, x);
  const value = objectiveAt(problem, x);
  const objective = certificate.objective ?? inUserSense(problem, value);
  demand(
    ar.compare(inUserSense(problem, value), objective) === 0,
    () => `the objective at the point is ${brief(inUserSense(problem, value))}, not ${brief(objective)}`,
  );
  if (claim === 'unbounded') {
    demandRay(system, x, given(certificate.ray, 'ray'));
    return { proved: claim, message: 'the objective improves without end along the ray, within the constraints' };
  }
  const withValue = `with the value ${brief(objective)}`;
  if (claim === 'feasible')
    return { proved: claim, message: `the point is feasible, ${withValue}; nothing is proved of optimality` };
  if (claim === 'local') {
    const multipliers = demandStationary(system, x, given(certificate.multipliers, 'multipliers'));
    const held = indicesWhere(
      multipliers.length,
      (k) => multipliers[k].n !== 0n || ar.compare(system.lower[k], system.upper[k]) === 0,
    );
    demand(
      isConvexWithin(
        problem.Q,
        [],
        held.map((k) => system.forms[k]),
      ),
      'the objective curves the wrong way along the limits that have multipliers',
    );
    return { proved: claim, message: `the point is locally optimal, ${withValue}; nothing is proved globally` };
  }
  const bound = claim === 'bound' ? given(certificate.bound, 'bound') : objective;
  if (certificate.tree || claim === 'bound')
    checkTree(problem, certificate.directions, given(certificate.tree, 'tree'), inUserSense(problem, bound));
  else {
    demandStationary(system, x, given(certificate.multipliers, 'multipliers'));
    checkWitness(problem.Q, given(certificate.convexity, 'convexity'), (j) => system.name(j));
  }
  if (claim === 'optimal') return { proved: claim, message: `the point is globally optimal, ${withValue}` };
  return {
    proved: claim,
    message: `the point is feasible, ${withValue}, and no point is better than ${brief(bound)}: a gap of ${brief(ar.abs(ar.sub(objective, bound)))}`,
  };
}

function check(original: Problem<Fraction>, certificate: Parsed): Omit<Verdict, 'valid'> {
  const [n, m] = [original.c.length, original.rows.A.rows];
  for (const [key, length] of [
    ['x', n],
    ['ray', n],
    ['multipliers', m],
  ] as const) {
    const count = certificate[key]?.length ?? length;
    demand(
      count === length,
      `"${key}" has ${count} entries, and the problem has ${length} ${key === 'multipliers' ? 'rows' : 'variables'}`,
    );
  }
  if (certificate.algebraic) {
    demand(
      certificate.claim === 'feasible' && !original.piecewise,
      'an irrational point can be checked only for its feasibility and value',
    );
    demand(!certificate.x && !certificate.objective, 'an irrational point stands in place of "x" and "objective"');
    checkAlgebraicPoint(original, certificate.algebraic);
    return {
      proved: 'feasible',
      message: 'the irrational point is feasible, with the value claimed; nothing is proved of optimality',
    };
  }
  const problem = forMinimizing(original);
  if (certificate.arithmetic === 'exact') return checkExact(new System(problem), certificate);

  const needs = {
    infeasible: ['multipliers'],
    unbounded: ['x', 'ray'],
    optimal: ['x', 'multipliers'],
    local: ['x', 'multipliers'],
    feasible: ['x'],
  } as const;
  demand(certificate.claim !== 'bound', 'a float certificate cannot show a bound');
  for (const key of needs[certificate.claim]) given(certificate[key], key);
  const residuals = measureResiduals(problem, certificate);
  const isFeasible = residuals.violation?.n === 0n;
  const listed = Object.entries(residuals).map(
    ([kind, value]: [string, Fraction]) => `${kind} ${value.n === 0n ? 0 : ar.toNumber(value).toPrecision(3)}`,
  );
  const message = `this is a float result, whose exact residuals are: ${listed.join(', ') || 'none'}. ${isFeasible ? 'The point is exactly feasible; nothing more' : 'Nothing'} is proved; exact arithmetic gives a proof`;
  return { proved: isFeasible ? 'feasible' : 'nothing', message, residuals };
}

/**
 * Checks a certificate, or its JSON text, against the problem as it was written. Only `proved` is certain, since a
 * float certificate is valid once its residuals are small. Only a malformed problem or certificate throws.
 */
export function verify(problem: ProblemInput, certificate: Certificate | string): Verdict {
  const parsed = parseCertificate(certificate);
  const original = createExactProblem(problem);
  try {
    return { valid: true, ...check(original, parsed) };
  } catch (error) {
    if (error instanceof Failure) return { valid: false, proved: 'nothing', message: error.message };
    throw error;
  }
}
