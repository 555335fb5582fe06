import { convertProblem, float, objectiveAt, type Problem, quadraticAt, type Result, toRows } from '@qp/core/internal';
import { approximate, type Value } from '@qp/io/internal';
import { frame, type Point, type Window } from './window.ts';

/** A constraint as a function that is at most zero where it holds, or for an equation exactly zero. */
export interface Edge {
  readonly at: (x: number, y: number) => number;
  readonly isEquation: boolean;
}

export interface Scene {
  readonly window: Window;
  readonly objective: (x: number, y: number) => number;
  readonly edges: readonly Edge[];
  readonly candidates: readonly { readonly point: Point; readonly isFeasible: boolean }[];
  /** The points that a local method went through. */
  readonly path: readonly Point[];
  readonly best: readonly Point[];
}

const toPoint = (x: readonly Value[]): Point => [approximate(x[0]), approximate(x[1])];

/** A few points of a closed conic, so that the view takes it in. */
function extremesOf({ Q, c }: Pick<Problem<number>, 'Q' | 'c'>, limit: number): Point[] {
  const [[a, b], [, d]] = toRows(float, Q).map((row) => [...row]);
  const determinant = a * d - b * b;
  if (determinant === 0) return [];
  const centre: Point = [(b * c[1] - d * c[0]) / determinant, (b * c[0] - a * c[1]) / determinant];
  const level = 2 * (limit - quadraticAt(float, { Q, c }, Float64Array.from(centre)));
  const [dx, dy] = [d, a].map(
    (entry) => Math.sqrt(Math.abs((level * entry) / determinant)) || Math.sqrt(Math.abs(level / (b || 1))),
  );
  return [-1, 1].map((sign): Point => [centre[0] + sign * dx, centre[1] + sign * dy]);
}

/** `surveyed` is a traced Quadrex result for the same problem, which supplies the candidates. */
export function sceneOf(original: Problem<unknown>, result: Result<Value>, surveyed: Result<Value> | undefined): Scene {
  const problem = convertProblem(original, float);
  const v = new Float64Array(2);
  const onPlane =
    (f: (point: Float64Array) => number): Edge['at'] =>
    (x, y) =>
      f(v.fill(x, 0).fill(y, 1));
  const forms = [
    ...[0, 1].map((j) => ({ f: (point: Float64Array) => point[j], lower: problem.lower[j], upper: problem.upper[j] })),
    ...toRows(float, problem.rows.A).map((a, i) => ({
      f: (point: Float64Array) => float.dot(a, point),
      lower: problem.rows.lower[i],
      upper: problem.rows.upper[i],
    })),
    ...problem.quadraticRows.map((row) => ({
      f: (point: Float64Array) => quadraticAt(float, row, point),
      lower: row.lower,
      upper: row.upper,
    })),
  ];
  const edges = forms.flatMap(({ f, lower, upper }) => [
    ...(Number.isFinite(upper) ? [{ at: onPlane((point) => f(point) - upper), isEquation: lower === upper }] : []),
    ...(Number.isFinite(lower) && lower !== upper
      ? [{ at: onPlane((point) => lower - f(point)), isEquation: false }]
      : []),
  ]);
  const surveyedPoints = (surveyed?.trace ?? []).flatMap((record) =>
    record.kind === 'candidate' ? { point: toPoint(record.x), isFeasible: record.verdict !== 'infeasible' } : [],
  );
  // A local method did not try these points, so for its result they only help to frame the region.
  const candidates = result.status === 'local' ? [] : surveyedPoints;
  const path = (result.trace ?? []).flatMap((record) =>
    record.kind === 'vertex' || record.kind === 'breakpoint' ? [toPoint(record.x)] : [],
  );
  const optima = [result, surveyed].find(
    (each) => result.status === 'optimal' && each?.status === 'optimal' && Array.isArray(each.optima),
  );
  const best =
    optima?.status === 'optimal' && Array.isArray(optima.optima)
      ? optima.optima.map(toPoint)
      : result.x && result.status !== 'unbounded'
        ? [toPoint(result.x)]
        : [];

  const corners: Point[] = problem.piecewise
    ? [
        [problem.lower[0], problem.lower[1]],
        [problem.upper[0], problem.upper[1]],
      ]
    : [];
  const essential = [
    ...best,
    ...path,
    ...corners,
    ...surveyedPoints.filter(({ isFeasible }) => isFeasible).map(({ point }) => point),
    ...(result.x ? [toPoint(result.x)] : []),
  ];
  const shapes = problem.quadraticRows.flatMap((row) =>
    [row.lower, row.upper].filter(Number.isFinite).flatMap((limit) => extremesOf(row, limit)),
  );
  // Points that only explain are taken in if they do not shrink the essential ones too far.
  const core = frame(essential);
  const isNear = (point: Point): boolean =>
    essential.length < 2 ||
    core.every(([from, to], axis) => Math.abs(point[axis] - (from + to) / 2) < 1.2 * (to - from));
  const window = frame([...essential, ...[...shapes, ...candidates.map(({ point }) => point)].filter(isNear)]);
  return { window, objective: onPlane((point) => objectiveAt(problem, point)), edges, candidates, path, best };
}
