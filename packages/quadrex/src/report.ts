import {
  type Arithmetic,
  type Certificate,
  certificate,
  exact,
  type Fraction,
  type Problem,
  type QuadraticAnalysis,
  type TraceRecord,
} from '@qp/core/internal';
import { type RealAlgebraic, rootOf } from '@qp/linalg-rational/internal';
import { analyze } from './analysis.ts';
import type { Candidate, Survey } from './candidates.ts';
import { type Conic, coefficientsOf, toConic } from './conic.ts';
import type { OnCurve } from './curve.ts';
import type { Point } from './point.ts';

/** A number in an answer: a double in `float`; in `exact`, a `Fraction` if it is rational. */
export type Value = number | Fraction | RealAlgebraic;

function toValue(ar: Arithmetic<unknown>, number: RealAlgebraic): Value {
  return ar.name === 'float' ? number.valueOf() : (number.rational ?? number);
}

export function analysisIn(ar: Arithmetic<unknown>, problem: Problem<Fraction>): QuadraticAnalysis<Value> {
  const { eigenvalues, axes, origin, linear, constant, stationary } = analyze(
    coefficientsOf(problem, problem.constant),
  );
  const pair = ([a, b]: readonly [RealAlgebraic, RealAlgebraic]): [Value, Value] => [toValue(ar, a), toValue(ar, b)];
  return {
    eigenvalues: pair(eigenvalues),
    axes: [pair(axes[0]), pair(axes[1])],
    origin: pair(origin),
    linear: pair(linear),
    constant: toValue(ar, constant),
    stationary,
  };
}

/** Puts what the survey found into the user's arithmetic and sense. */
export class Reporter {
  private readonly ar: Arithmetic<unknown>;
  private readonly problem: Problem<Fraction>;
  private readonly objective: Conic;

  constructor(ar: Arithmetic<unknown>, problem: Problem<Fraction>) {
    this.ar = ar;
    this.problem = problem;
    this.objective = toConic(coefficientsOf(problem, problem.constant));
  }

  private at(point: Point, f: OnCurve): Value {
    return this.ar.name === 'float' ? point.approximate(f) : toValue(this.ar, point.value(f));
  }

  private axes({ curve }: Point): OnCurve[] {
    return [curve.x, curve.y].slice(0, this.problem.c.length);
  }

  /** A float point is kept inside the bounds as floats have them. */
  x(point: Point): Value[] {
    const { lower, upper } = this.problem;
    return this.axes(point).map((axis, j) => {
      const value = this.at(point, axis);
      const limit =
        typeof value === 'number'
          ? [lower[j], upper[j]].map(exact.toNumber).find((end) => Math.abs(value - end) <= 2e-13 * Math.abs(value))
          : undefined;
      return limit ?? value;
    });
  }

  value(point: Point): Value {
    return this.at(point, point.curve.restrict(this.objective));
  }

  rational(value: Fraction): Value {
    return this.ar.name === 'float' ? exact.toNumber(value) : value;
  }

  /** A value of the minimised objective, in the user's sense. */
  limit(value: Fraction): Value {
    return this.rational(this.problem.sense === 'minimize' ? value : exact.neg(value));
  }

  /** That the point is feasible, with its value. */
  certificate(point: Point): Certificate {
    const { ar } = this;
    if (ar.name === 'float')
      return certificate(ar, 'feasible', { x: this.x(point) as number[], objective: this.value(point) as number });
    const [objective, ...x] = [point.curve.restrict(this.objective), ...this.axes(point)].map((f) =>
      point.element(f).map(exact.format),
    );
    if (x.every((coefficients) => coefficients.slice(1).every((text) => text === '0')))
      return certificate(ar, 'feasible', { x: x.map(([first]) => first), objective: objective[0] });
    const { t } = point.exactly.field;
    const [low, high] = rootOf(t).ends.map(exact.format);
    return certificate(ar, 'feasible', {
      algebraic: { polynomial: t.polynomial.map(String), interval: [low, high], x, objective },
    });
  }

  /** The analysis, then each distinct candidate with its fate, then the ways to infinity. */
  trace({ candidates, escapes }: Survey, winners: readonly Candidate[]): TraceRecord<Value>[] {
    const seen = new Set<string>();
    const named = (on: Candidate['on']): string[] => on.filter(({ form }) => form >= 0).map(({ name }) => name);
    const steps = candidates.flatMap((candidate): TraceRecord<Value>[] => {
      const { point, source, on, violates } = candidate;
      const x = this.axes(point).map((axis) => this.at(point, axis));
      const key = x
        .map((value) =>
          typeof value === 'number' ? value.toPrecision(12) : 'd' in value ? exact.format(value) : value.toString(),
        )
        .join();
      if (seen.has(key) || violates?.form === -1) return [];
      seen.add(key);
      const verdict = violates ? 'infeasible' : winners.includes(candidate) ? 'optimal' : 'worse';
      return [
        {
          kind: 'candidate',
          source,
          on: named(on),
          x,
          objective: this.value(point),
          verdict,
          ...(violates && { violates: violates.name }),
        },
      ];
    });
    const ways = escapes.map(
      ({ along, limit }): TraceRecord<Value> => ({
        kind: 'escape',
        ...(along && along.form >= 0 && { along: along.name }),
        ...(limit && { limit: this.limit(limit) }),
      }),
    );
    return [{ kind: 'analysis', ...analysisIn(this.ar, this.problem) }, ...steps, ...ways];
  }
}
