// Decides whether a point is a local minimum, which the paper's Theorem 1 does not. Within a *cell*, a choice of segment
// for each variable, the objective is one quadratic. Only variables that are *in play* may move: the others rest at
// breakpoints where the multipliers show a rise on both sides. One that does not is brought into play, once for each of
// its sides.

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

/** These narrow the float tolerance. A point is better only by 1e-13 of the value plus 1e-15, which is beyond rounding. */
const GAIN_SHARE = 1e-4;
const LEAST_GAIN = 1e-6;
/** Likewise, a value is on a breakpoint within 1e-12 of its size, to which this is added for a breakpoint at zero. */
const SNAP_SHARE = 1e-3;
const SNAP_FLOOR = 1e-3;

/** The segment of each variable that is in play. */
type Cell = ReadonlyMap<number, number>;

/** A variable that the multipliers do not hold in place, with the segments that it can move into, the steepest first. */
interface Doubt {
  readonly j: number;
  readonly segments: number[];
}

/** The cell with these variables in play too, each on its first segment. */
const including = (cell: Cell, doubts: readonly Doubt[]): Cell =>
  new Map([...cell, ...doubts.map(({ j, segments }) => [j, segments[0]] as const)]);

/** The cells to try next, the most promising last. Variables with only one way to go need no branching. */
function refinements(cell: Cell, doubts: readonly Doubt[]): Cell[] {
  if (doubts.length === 0) return [];
  const oneSided = doubts.filter(({ segments }) => segments.length === 1);
  if (oneSided.length > 0) return [including(cell, oneSided)];
  const [{ j, segments }] = doubts;
  return segments.toReversed().map((segment) => new Map(cell).set(j, segment));
}

export class Cells<T> {
  private readonly model: Model<T>;
  private readonly run: Run<T>;

  constructor(model: Model<T>, run: Run<T>) {
    this.model = model;
    this.run = run;
  }

  /** The quadratic problem in the variables in play, with the others held at x. */
  private problemIn(x: Vector<T>, inPlay: Cell, playing: readonly number[]): Problem<T> {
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

  /** The variables out of play that these multipliers do not hold in place. */
  private doubtful(x: Vector<T>, y: Vector<T>, inPlay: Cell): Doubt[] {
    const { model } = this;
    const { ar, problem } = model;
    const factors = model.factorsAt(
      x,
      Array.from(x, (value, j) => model.segmentAt(j, value)),
    );
    const gradient = gradientAt(ar, problem, x);
    const Aty = ar.multiplyTransposed(problem.rows.A, y);
    return range(x.length).flatMap((j) => {
      if (inPlay.has(j)) return [];
      const rises = this.exits(j, x[j]).map(([segment, direction]) => {
        const terms = [gradient[j], model.slope(j, segment, factors), ar.neg(Aty[j])];
        const size = terms.reduce((sum, term) => sum + Math.abs(ar.toNumber(term)), 0);
        return { segment, rise: direction * ar.sign(terms.reduce(ar.add), size) };
      });
      return rises.every(({ rise }) => rise > 0)
        ? []
        : { j, segments: rises.sort((a, b) => a.rise - b.rise).map(({ segment }) => segment) };
    });
  }

  /** Descends in one cell from x. The outcome is over all the variables, with the rows' multipliers. */
  private descend(x: Vector<T>, inPlay: Cell): Outcome<T> {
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

  /** The variables that are strictly inside a segment, and the basic ones that are at an end of their range. */
  private faceOf(x: Vector<T>, basic: readonly number[]): Cell {
    const isInPlay = (j: number): boolean => {
      const segments = this.exits(j, x[j]).map(([segment]) => segment);
      return segments.length === 2 ? segments[0] === segments[1] : segments.length === 1 && basic.includes(j);
    };
    return new Map(indicesWhere(x.length, isInPlay).map((j) => [j, this.model.segmentAt(j, x[j])]));
  }

  /** Goes on from a feasible point to the minimum of its face, and from there to a better point if any cell has one. */
  improve(from: Vector<T>, basic: readonly number[]): Outcome<T> & { readonly isFinal?: boolean } {
    const { ar, problem } = this.model;
    const first = this.descend(from, this.faceOf(from, basic));
    if (first.status !== 'local') return first;
    const { x } = first;
    const value = objectiveAt(problem, x);
    const isBetter = (point: Vector<T>): boolean =>
      ar.sign(ar.sub(objectiveAt(problem, point), value), GAIN_SHARE * Math.abs(ar.toNumber(value)) + LEAST_GAIN) < 0;
    const face = this.faceOf(x, basic);
    const doubts = this.doubtful(x, first.y as Vector<T>, face);
    // The first cell takes every doubtful variable's steeper side at once, which nearly always finds what there is.
    const guess = including(face, doubts);
    const waiting = doubts.length > 0 ? [face, guess] : [];
    for (let cell = waiting.pop(); cell; cell = waiting.pop()) {
      const outcome = this.descend(x, cell);
      if (outcome.status !== 'local' || isBetter(outcome.x)) return outcome;
      if (cell !== guess) waiting.push(...refinements(cell, this.doubtful(x, outcome.y as Vector<T>, cell)));
    }
    return { status: 'local', x, isFinal: true };
  }

  /** The point with what is within rounding of a breakpoint put on it. */
  snapped(x: Vector<T>): Vector<T> {
    const { ar, breakpoints, problem } = this.model;
    return tabulate(ar, problem.c.length, (j) => {
      const near = breakpoints[j].find(
        (point) =>
          ar.isFinite(point) &&
          ar.sign(ar.sub(x[j], point), SNAP_SHARE * (SNAP_FLOOR + Math.abs(ar.toNumber(point)))) === 0,
      );
      return near ?? clamp(ar, x[j], problem.lower[j], problem.upper[j]);
    });
  }
}
