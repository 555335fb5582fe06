import {
  float,
  floats,
  forEachEntry,
  gradientAt,
  indicesWhere,
  largestMagnitude,
  objectiveAt,
  objectiveSize,
  range,
  requireMemory,
  type SparseMatrix,
  submatrix,
  Triplets,
  toRows,
} from '@qp/core/internal';
import { axpyRuns, components, SymmetricEigen, withArena } from '@qp/linalg-rational/internal';
import type { UnitModel } from '../strategies/unit-model.ts';
import { congruence, dense, times } from './dense.ts';
import { Equations } from './equations.ts';

/** weight·(Σ values[k]·u[indices[k]])² */
export interface Square {
  readonly weight: number;
  readonly indices: ArrayLike<number>;
  readonly values: Float64Array;
}

/** On the feasible set, f(u) = constant + cᵀu + ½Σ convex - ½Σ concave, to within `error`. All weights are positive. */
export interface Spectrum {
  readonly constant: number;
  readonly c: Float64Array;
  readonly convex: Square[];
  readonly concave: Square[];
  readonly error: number;
}

/** An eigenvalue below this share of the largest, for each row, is rounding. What it misses is charged to the error. */
const EIGENVALUE_ROUNDING = 1e-14;
/** Up to this many variables, the equations are projected out to see whether that leaves fewer concave directions. */
const PROJECT_UP_TO = 400;

/** Adds the eigenpairs of a full dense block to the lists, and gives the most that what they miss can be worth. */
function splitBlock(
  block: Float64Array,
  indices: ArrayLike<number>,
  into: Pick<Spectrum, 'convex' | 'concave'>,
  noise: number,
): number {
  const size = indices.length;
  const eigen = withArena(SymmetricEigen.room(size), (arena) => {
    const found = new SymmetricEigen(size, arena);
    found.matrix.set(block);
    found.decompose();
    return { values: found.values, vectors: found.vectors.slice() };
  });
  const negligible = Math.max(noise, EIGENVALUE_ROUNDING * size * largestMagnitude(eigen.values));
  let terms = 0;
  eigen.values.forEach((value, k) => {
    if (Math.abs(value) <= negligible) return;
    const values = eigen.vectors.subarray(k * size, (k + 1) * size);
    into[value > 0 ? 'convex' : 'concave'].push({ weight: Math.abs(value), indices, values });
    terms += Math.abs(value) * size;
    for (let i = 0; i < size; i++) float.axpy(-value * values[i], values, block.subarray(i * size, (i + 1) * size));
  });
  return block.reduce((sum, value) => sum + Math.abs(value), 0) + 2 * size * Number.EPSILON * terms;
}

function densely(Q: SparseMatrix<number>): Float64Array {
  requireMemory(32 * Q.columns ** 2, `the eigenvectors of a block of ${Q.columns} coupled variables`);
  const block = new Float64Array(Q.columns ** 2);
  forEachEntry(Q, (i, j, value) => {
    block[i * Q.columns + j] = value;
  });
  return block;
}

/** The eigenvectors of each independent block of Q. */
export function splitByBlocks(Q: SparseMatrix<number>): Pick<Spectrum, 'convex' | 'concave' | 'error'> {
  const parts = { convex: [], concave: [], error: 0 };
  const blocks = components(Q);
  const place = new Int32Array(Q.columns).fill(-1);
  for (let k = 0; k < blocks.count; k++) {
    const members = blocks.members(k);
    parts.error += splitBlock(densely(submatrix(float, Q, members, members, place)), members, parts, 0);
  }
  return parts;
}

/** The eigenvectors of Q on the null space of the equations, about the point where they are nearest the origin. */
function projected({ problem, rowErrors }: UnitModel, equalities: readonly number[]): Spectrum {
  const { rows, Q } = problem;
  const n = Q.columns;
  const A = toRows(float, submatrix(float, rows.A, equalities, range(n))).map(floats);
  const equations = new Equations(n);
  for (const [k, i] of equalities.entries()) equations.add(A[k], rows.lower[i], rowErrors[i]);
  const { origin } = equations;
  const projector = dense(n, n);
  for (let j = 0; j < n; j++) projector.values[j * n + j] = 1;
  for (const e of equations.normals) for (let j = 0; j < n; j++) axpyRuns(-e[j], e, 0, projector.values, j * n, n);
  const c = times(projector, dense(n, 1, floats(gradientAt(float, problem, origin)))).values;
  const block = congruence(projector, densely(Q));
  const parts = { convex: [], concave: [] };
  const size = objectiveSize(
    problem,
    origin.map((value) => 1 + Math.abs(value)),
  );
  const error =
    splitBlock(block, range(n), parts, EIGENVALUE_ROUNDING * n) +
    size * (2 * equations.distance + 4 * (n + equations.normals.length) * Number.EPSILON);
  return { constant: objectiveAt(problem, origin), c, ...parts, error };
}

export function findSpectrum(model: UnitModel): Spectrum {
  const { Q, c, constant, rows } = model.problem;
  const plain = { constant, c: floats(c), ...splitByBlocks(Q) };
  const equalities = indicesWhere(rows.A.rows, (i) => rows.lower[i] === rows.upper[i]);
  const isSeparable = plain.convex.length === 0 && plain.concave.every(({ indices }) => indices.length === 1);
  if (equalities.length === 0 || Q.columns > PROJECT_UP_TO || isSeparable) return plain;
  const within = projected(model, equalities);
  return within.concave.length < plain.concave.length ? within : plain;
}

/** The squares' forms, one to a row. */
export function formsOf(squares: readonly Square[], n: number): SparseMatrix<number> {
  const triplets = new Triplets(float);
  for (const [k, { indices, values }] of squares.entries())
    for (let q = 0; q < values.length; q++) triplets.add(k, indices[q], values[q]);
  return triplets.build(squares.length, n);
}
