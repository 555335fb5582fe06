import {
  clamp,
  gather,
  gradientAt,
  indicesWhere,
  type Outcome,
  objectiveAt,
  type Problem,
  type Run,
  range,
  submatrix,
  tabulate,
  type Vector,
} from '@qp/core/internal';
import { descendFrom } from '@qp/global/internal';
import { type Affine, multiplyOut } from './affine.ts';
import type { Model } from './model.ts';

/**
 * Decides whether a point is a local minimum. Within a cell (a segment for each variable) the objective is one
 * quadratic. Only variables that are *in play* may move: the others rest at breakpoints where the multipliers show a
 * rise on both sides. One that does not is brought into play, once for each of its sides.
 */
export class Cells<T> {
  private readonly model: Model<T>;
  private readonly run: Run<T>;

  constructor(model: Model<T>, run: Run<T>) {
    [this.model, this.run] = [model, run];
  }

  /** The quadratic problem in the variables in play, with the others held at x. */
  private problemIn(x: Vector<T>, inPlay: ReadonlyMap<number, number>, playing: readonly number[]): Problem<T> {
    const { ar, problem, parts, breakpoints } = this.model;
    const rest = tabulate(ar, x.length, (j) => (inPlay.has(j) ? ar.zero : x[j]));
    const segments = Array.from(x, (value, j) => inPlay.get(j) ?? this.model.segmentAt(j, value));
    const factors = this.model.factorsAt(rest, segments).map((constant): Affine<T> => ({ constant, slopes: [] }));
    for (const [k, j] of playing.entries())
      for (const { factor, slopes } of parts[j]) factors[factor].slopes.push([k, slopes[segments[j]]]);
    const own = {
      ...problem,
      Q: submatrix(ar, problem.Q, playing, playing),
      c: gather(ar, gradientAt(ar, problem, rest), playing),
    };
    const { A, lower, upper } = problem.rows;
    const shift = ar.multiply(A, rest);
    const shifted = (limits: Vector<T>): Vector<T> =>
      tabulate(ar, A.rows, (i) => (ar.isFinite(limits[i]) ? ar.sub(limits[i], shift[i]) : limits[i]));
    const end = (offset: number): Vector<T> =>
      tabulate(ar, playing.length, (k) => breakpoints[playing[k]][segments[playing[k]] + offset]);
    const rows = { A: submatrix(ar, A, range(A.rows), playing), lower: shifted(lower), upper: shifted(upper) };
    return {
      ...problem,
      ...multiplyOut(ar, own, playing.length, factors),
      rows,
      lower: end(0),
      upper: end(1),
      piecewise: undefined,
    };
  }

  /** The segments that variable j can move into from x, each with its direction. */
  private exits(j: number, value: T): [number, number][] {
    const { ar, breakpoints } = this.model;
    const points = breakpoints[j];
    const s = this.model.segmentAt(j, value);
    const exits: [number, number][] = ar.compare(value, points[s + 1]) < 0 ? [[s, 1]] : [];
    const below = ar.compare(value, points[s]) > 0 ? s : s - 1;
    return below >= 0 ? [...exits, [below, -1]] : exits;
  }

  /** The variables out of play that these multipliers do not hold in place, each with its segments, the steepest first. */
  private doubtful(
    x: Vector<T>,
    y: Vector<T>,
    inPlay: ReadonlyMap<number, number>,
  ): { j: number; segments: number[] }[] {
    const { model } = this;
    const { ar, problem } = model;
    const factors = model.factorsAt(
      x,
      Array.from(x, (value, j) => model.segmentAt(j, value)),
    );
    const [gradient, Aty] = [gradientAt(ar, problem, x), ar.multiplyTransposed(problem.rows.A, y)];
    return range(x.length).flatMap((j) => {
      if (inPlay.has(j)) return [];
      const rises = this.exits(j, x[j]).map(([segment, direction]) => {
        const terms = [gradient[j], model.slope(j, segment, factors), ar.neg(Aty[j])];
        const slope = terms.reduce(ar.add);
        return {
          segment,
          rise:
            direction *
            ar.sign(
              slope,
              terms.reduce((size, term) => size + Math.abs(ar.toNumber(term)), 0),
            ),
        };
      });
      return rises.every(({ rise }) => rise > 0)
        ? []
        : { j, segments: rises.sort((a, b) => a.rise - b.rise).map(({ segment }) => segment) };
    });
  }

  /** Descends in one cell from x. The outcome is over all the variables, with the rows' multipliers. */
  private descend(x: Vector<T>, inPlay: ReadonlyMap<number, number>): Outcome<T> {
    const { ar, problem } = this.model;
    const playing = [...inPlay.keys()].sort((a, b) => a - b);
    const spread = (part: Vector<T>, whole: Vector<T>): Vector<T> => {
      for (const [k, j] of playing.entries()) whole[j] = part[k];
      return whole;
    };
    this.run.tick();
    if (playing.length === 0) return { status: 'local', x, y: ar.vector(problem.rows.A.rows) };
    const outcome = descendFrom(
      this.problemIn(x, inPlay, playing),
      gather(ar, x, playing),
      { thorough: true, inPlace: true },
      this.run,
    );
    if (outcome.status === 'unbounded')
      return { status: 'unbounded', x: spread(outcome.x, x.slice()), ray: spread(outcome.ray, ar.vector(x.length)) };
    if (outcome.status !== 'local')
      return { status: 'inaccurate', reason: 'rounding kept a cell from being solved', x };
    return { ...outcome, x: this.snapped(spread(outcome.x, x.slice())) };
  }

  /** Goes on from a feasible point to the minimum of its face, and from there to a better point if any cell has one. */
  improve(from: Vector<T>, basic: readonly number[]): Outcome<T> & { readonly isFinal?: boolean } {
    const { model } = this;
    const { ar, problem } = model;
    const inner = (x: Vector<T>): Map<number, number> => {
      const inOneSegment = (j: number): boolean => new Set(this.exits(j, x[j]).map(([segment]) => segment)).size === 1;
      return new Map(
        indicesWhere(x.length, (j) => inOneSegment(j) && (this.exits(j, x[j]).length === 2 || basic.includes(j))).map(
          (j) => [j, model.segmentAt(j, x[j])],
        ),
      );
    };
    const first = this.descend(from, inner(from));
    if (first.status !== 'local') return first;
    const { x } = first;
    const value = objectiveAt(problem, x);
    const isBetter = (point: Vector<T>): boolean =>
      ar.sign(ar.sub(objectiveAt(problem, point), value), 1e-4 * Math.abs(ar.toNumber(value)) + 1e-6) < 0;
    // The first cell takes every doubtful variable's steeper side at once, which nearly always finds what there is.
    const resting = inner(x);
    const steepest = this.doubtful(x, first.y as Vector<T>, resting).map(
      ({ j, segments }) => [j, segments[0]] as const,
    );
    const waiting = steepest.length > 0 ? [resting, new Map([...resting, ...steepest])] : [];
    for (let inPlay = waiting.pop(), isGuess = true; inPlay; inPlay = waiting.pop(), isGuess = false) {
      const outcome = this.descend(x, inPlay);
      if (outcome.status !== 'local' || isBetter(outcome.x)) return outcome;
      const doubts = isGuess ? [] : this.doubtful(x, outcome.y as Vector<T>, inPlay);
      const oneSided = doubts
        .filter(({ segments }) => segments.length === 1)
        .map(({ j, segments }) => [j, segments[0]] as const);
      if (oneSided.length > 0) waiting.push(new Map([...inPlay, ...oneSided]));
      else
        for (const segment of doubts[0]?.segments.toReversed() ?? [])
          waiting.push(new Map(inPlay).set(doubts[0].j, segment));
    }
    return { status: 'local', x, isFinal: true };
  }

  /** The point with what is within rounding of a breakpoint put on it. */
  snapped(x: Vector<T>): Vector<T> {
    const { ar, breakpoints, problem } = this.model;
    return tabulate(ar, problem.c.length, (j) => {
      const near = breakpoints[j].find(
        (point) =>
          ar.isFinite(point) && ar.sign(ar.sub(x[j], point), 1e-3 * (1e-3 + Math.abs(ar.toNumber(point)))) === 0,
      );
      return near ?? clamp(ar, x[j], problem.lower[j], problem.upper[j]);
    });
  }
}
