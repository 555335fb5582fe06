import { type Arithmetic, select, type Vector } from '../arithmetic/arithmetic.ts';
import { compensatedObjective } from '../arithmetic/compensated.ts';
import { exact } from '../arithmetic/exact.ts';
import { convertVector, indicesWhere, min, negated, toArray } from '../arithmetic/vectors.ts';
import { exactForm, forMinimizing, inUserSense } from '../problem/conversion.ts';
import { objectiveAt } from '../problem/objective.ts';
import { type Problem, rowName, variableName } from '../problem/problem.ts';
import type { Certificate, CertificateNumber } from '../result/certificate.ts';
import type { Multipliers, Result } from '../result/result.ts';
import type { Outcome, Proof, Run } from '../solving/run.ts';
import type { Checks } from './checks.ts';
import { exactChecks } from './checks-exact.ts';
import { floatChecks, objectiveSize } from './checks-float.ts';

/** The most entries for which an objective that cancels is worth adding up in rationals. */
const EXACT_VALUE_UP_TO = 5000;

export const checksFor = <T>(ar: Arithmetic<T>): Checks<T> => select(ar, floatChecks, exactChecks);

export function encode<T>(ar: Arithmetic<T>, value: T): CertificateNumber {
  return ar.name === 'float' ? ar.toNumber(value) : ar.format(value);
}

export function certificate(
  ar: Arithmetic<unknown>,
  claim: Certificate['claim'],
  parts: Partial<Certificate>,
): Certificate {
  return { format: 'qp-certificate', version: 1, arithmetic: ar.name, claim, ...parts };
}

/** The largest distance between objective and bound that counts as closed. */
export function allowedGap<T>(ar: Arithmetic<T>, gap: number, objective: T): T {
  const size = ar.abs(objective);
  return gap === 0 ? ar.zero : ar.mul(ar.from(gap), ar.compare(size, ar.one) > 0 ? size : ar.one);
}

type Common<T> = Pick<Result<T>, 'method' | 'work' | 'warnings' | 'trace' | 'names'>;

function commonFields<T>({ method, work, warnings, trace, problem: { names } }: Run<T>): Common<T> {
  const fields: { -readonly [K in keyof Common<T>]: Common<T>[K] } = { method, work, warnings };
  if (names) fields.names = names;
  if (trace) fields.trace = trace;
  return fields;
}

/** Turns what a solver says into a result, checking each claim on the original data. No result goes round it. */
class Conclusion<T> {
  private readonly run: Run<T>;
  private readonly problem: Problem<T>;
  private readonly ar: Arithmetic<T>;
  private readonly checks: Checks<T>;

  constructor(run: Run<T>) {
    this.run = run;
    this.problem = run.problem;
    this.ar = run.problem.arithmetic;
    this.checks = checksFor(this.ar);
  }

  of(outcome: Outcome<T>): Result<T> {
    if (outcome.status === 'infeasible') return this.infeasible(outcome.y);
    if (outcome.status === 'limit') return this.unfinished(outcome.x, outcome.bound, outcome.proof);
    if (outcome.status === 'inaccurate') return this.inaccurate(outcome.reason, outcome.x, outcome.bound);
    const fault = this.checks.feasibility(this.problem, outcome.x);
    if (fault) return this.inaccurate(fault);
    if (outcome.status === 'unbounded') return this.unbounded(outcome.x, outcome.ray);
    if (outcome.status === 'searched') return this.searched(outcome.x, outcome.bound, outcome.proof);
    return this.stationary(outcome);
  }

  private get common(): Common<T> {
    return commonFields(this.run);
  }

  private encodeAll(x: Vector<T>): CertificateNumber[] {
    return this.ar.name === 'float' ? (toArray(x) as number[]) : Array.from(x, (value) => this.ar.format(value));
  }

  /** The minimised objective at x. Where its terms cancel too far for floats, it is added up with more care. */
  private valueAt(x: Vector<T>): T {
    const { ar, problem } = this;
    if (ar.name === 'exact') return objectiveAt(problem, x);
    const [floating, point] = [problem as unknown as Problem<number>, x as unknown as Vector<number>];
    const entries = problem.Q.rowIndices.length + problem.rows.A.rowIndices.length + x.length;
    const careful =
      !problem.piecewise && entries > EXACT_VALUE_UP_TO ? compensatedObjective(floating, point) : Number.NaN;
    if (Number.isFinite(careful)) return careful as T;
    const value = objectiveAt(floating, point);
    const error = objectiveSize(floating, point) * Number.EPSILON;
    if (!(error < Infinity) || error <= 1e-9 * Math.max(1, Math.abs(value))) return value as T;
    return exact.toNumber(objectiveAt(forMinimizing(exactForm(this.run.original)), convertVector(ar, exact, x))) as T;
  }

  private closes(value: T, distance: T): boolean {
    const { ar, run } = this;
    return ar.compare(distance, allowedGap(ar, Math.max(run.gap, ar.tolerance), value)) <= 0;
  }

  private stationary(outcome: Extract<Outcome<T>, { status: 'optimal' | 'local' }>): Result<T> {
    const { ar, problem } = this;
    const { x, y } = outcome;
    const value = this.valueAt(x);
    if (!ar.isFinite(value)) return this.inaccurate('the objective overflows');
    const objective = inUserSense(problem, value);
    const values = toArray(x);
    const point = { x: this.encodeAll(values), objective: encode(ar, objective) };
    if (!y)
      return {
        status: 'local',
        ...this.common,
        x: values,
        objective,
        certificate: certificate(ar, 'feasible', point),
      };

    const { z, gap, fault } = this.checks.stationarity(problem, x, y);
    if (fault) return this.inaccurate(fault, x);
    if (!this.closes(value, gap))
      return this.inaccurate(`a duality gap of ${ar.toNumber(gap).toPrecision(2)} remains`, x);
    const signed = (v: Vector<T>): T[] => toArray(problem.sense === 'minimize' ? v : negated(ar, v));
    const multipliers: Multipliers<T> = { rows: signed(y), bounds: signed(z) };
    const parts = { x: point.x, objective: point.objective, multipliers: this.encodeAll(y) };
    if (outcome.status === 'local') {
      const proved = certificate(ar, outcome.certified ? 'local' : 'feasible', parts);
      return { status: 'local', ...this.common, x: values, objective, multipliers, certificate: proved };
    }
    const bound = inUserSense(problem, ar.sub(value, gap));
    const proved = certificate(ar, 'optimal', Object.assign(parts, outcome.proof));
    return { status: 'optimal', ...this.common, x: values, objective, bound, multipliers, certificate: proved };
  }

  private searched(x: Vector<T>, found: T, proof?: Proof): Result<T> {
    const { ar, problem } = this;
    const value = this.valueAt(x);
    if (!ar.isFinite(value)) return this.inaccurate('the objective overflows');
    const lowest = min(ar, found, value);
    if (!ar.isFinite(lowest) || !this.closes(value, ar.sub(value, lowest)))
      return this.inaccurate('rounding keeps the gap from closing', x, lowest);
    const [objective, bound] = [inUserSense(problem, value), inUserSense(problem, lowest)];
    const claim = !proof ? 'feasible' : ar.compare(value, lowest) === 0 ? 'optimal' : 'bound';
    const parts = {
      x: this.encodeAll(x),
      objective: encode(ar, objective),
      ...(claim === 'bound' && { bound: encode(ar, bound) }),
      ...proof,
    };
    return {
      status: 'optimal',
      ...this.common,
      x: toArray(x),
      objective,
      bound,
      certificate: certificate(ar, claim, parts),
    };
  }

  private infeasible(y: Vector<T>): Result<T> {
    const { ar, problem } = this;
    let { rows, bounds } = crossedLimits(problem);
    if (rows.length + bounds.length === 0) {
      const z = this.checks.farkas(problem, y);
      if (typeof z === 'string') return this.inaccurate(z);
      [rows, bounds] = [y, z].map((v) => indicesWhere(v.length, (k) => ar.sign(v[k]) !== 0));
    }
    const conflict = {
      rows: rows.map((i) => rowName(problem, i)),
      bounds: bounds.map((j) => variableName(problem, j)),
    };
    return {
      status: 'infeasible',
      ...this.common,
      conflict,
      certificate: certificate(ar, 'infeasible', { multipliers: this.encodeAll(y) }),
    };
  }

  private unbounded(x: Vector<T>, ray: Vector<T>): Result<T> {
    const fault = this.checks.ray(this.problem, x, ray);
    if (fault) return this.inaccurate(fault, x);
    const proved = certificate(this.ar, 'unbounded', { x: this.encodeAll(x), ray: this.encodeAll(ray) });
    return { status: 'unbounded', ...this.common, x: toArray(x), ray: toArray(ray), certificate: proved };
  }

  private unfinished(candidate?: Vector<T>, found?: T, proof?: Proof): Result<T> & { readonly status: 'limit' } {
    const { ar, problem } = this;
    const reached = candidate && !this.checks.feasibility(problem, candidate) ? this.valueAt(candidate) : undefined;
    const known = found !== undefined && ar.isFinite(found);
    let lowest = known ? found : ar.neg(ar.infinity);
    const result = { status: 'limit', ...this.common } as const;
    const withBound = (): { bound?: T } =>
      known || ar.name === 'float' ? { bound: inUserSense(problem, lowest) } : {};
    if (!candidate || reached === undefined || !ar.isFinite(reached)) return { ...result, ...withBound() };
    lowest = min(ar, lowest, reached);
    const objective = inUserSense(problem, reached);
    const point = { x: this.encodeAll(candidate), objective: encode(ar, objective) };
    const proved =
      known && proof
        ? certificate(ar, 'bound', { ...point, bound: encode(ar, inUserSense(problem, lowest)), ...proof })
        : certificate(ar, 'feasible', point);
    return { ...result, x: toArray(candidate), objective, ...withBound(), certificate: proved };
  }

  private inaccurate(reason: string, x?: Vector<T>, bound?: T): Result<T> {
    const advice = this.ar.name === 'float' ? 'try exact arithmetic' : 'this is a fault in qp; please report it';
    return { ...this.unfinished(x, bound), status: 'inaccurate', message: `${reason}; ${advice}` };
  }
}

/** The first variable, or else row, whose lower limit is above its upper one. */
export function crossedLimits<T>(problem: Problem<T>): { rows: number[]; bounds: number[] } {
  const ar = problem.arithmetic;
  const first = ({ lower, upper }: { lower: Vector<T>; upper: Vector<T> }): number[] => {
    for (let k = 0; k < lower.length; k++) if (ar.compare(lower[k], upper[k]) > 0) return [k];
    return [];
  };
  const bounds = first(problem);
  return { bounds, rows: bounds.length > 0 ? [] : first(problem.rows) };
}

export function conclude<T>(run: Run<T>, outcome: Outcome<T>): Result<T> {
  return new Conclusion(run).of(outcome);
}
