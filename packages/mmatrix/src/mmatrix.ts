import {
  clamp,
  curvatureRefusal,
  entryAt,
  type Fraction,
  gather,
  type Options,
  type Outcome,
  objectiveAt,
  type ProblemInput,
  QpError,
  type Result,
  type Run,
  type Solver,
  type SparseMatrix,
  solveWith,
  unitVector,
  type Vector,
} from '@qp/core/internal';
import {
  directionOfNegativeCurvature,
  encodeWitness,
  proveCurvature,
  proveSemidefinite,
} from '@qp/linalg-rational/internal';
import { findGroups, type Group, restrict } from './blocks.ts';
import { type Box, type Holds, LOWER, PINNED, UPPER } from './box.ts';
import { growSupport } from './loop.ts';
import { planFor } from './plan.ts';
import { signFault } from './recognize.ts';

const sizeOf = <T>({ arithmetic: ar }: Box<T>, a: Vector<T>, b: Vector<T>): number =>
  ar.name === 'exact'
    ? 0
    : Array.from(a).reduce((sum, value, j) => sum + Math.abs(ar.toNumber(value) * ar.toNumber(b[j])), 0);

/** The positive v with Qv = 0, if the block is singular. Holding one variable always leaves a nonsingular matrix. */
function nullVector<T>(box: Box<T>, group: Group, run: Run<T>): Vector<T> | undefined {
  const { arithmetic: ar, Q } = box;
  const n = Q.columns;
  if (group.kind !== 'unknown') return group.kind === 'laplacian' ? ar.vector(n, ar.one) : undefined;
  const v = unitVector(ar, n, 0);
  planFor({ ...box, c: ar.vector(n) }, group, run).solve(new Int8Array(n).fill(PINNED, 0, 1), v);
  const firstRow = ar.multiply(Q, unitVector(ar, n, 0));
  return ar.sign(ar.dot(firstRow, v), 1e-4 * sizeOf(box, firstRow, v)) === 0 ? v : undefined;
}

/** Along the null vector the objective is linear. It slides to a bound, or for ever, or makes no difference. */
function findAnchor<T>(box: Box<T>, v: Vector<T>): readonly [number, number] | 'unbounded' {
  const { arithmetic: ar, c } = box;
  const slope = ar.sign(ar.dot(c, v), 1e-4 * sizeOf(box, c, v));
  const [below, above] = [box.lower, box.upper].map((limits) => Array.from(limits).findIndex(ar.isFinite));
  if (slope >= 0 && below >= 0) return [below, LOWER];
  if (slope <= 0 && above >= 0) return [above, UPPER];
  return slope === 0 ? [0, PINNED] : 'unbounded';
}

type BlockAnswer<T> = { readonly x: Vector<T> } | { readonly ray: Vector<T> } | undefined;

function solveBlock<T>(box: Box<T>, group: Group, run: Run<T>, start: Vector<T> | undefined): BlockAnswer<T> {
  const ar = box.arithmetic;
  const v = nullVector(box, group, run);
  const anchor = v && findAnchor(box, v);
  if (v && anchor === 'unbounded') {
    ar.scale(ar.from(-ar.sign(ar.dot(box.c, v))), v);
    return { ray: v };
  }
  const plan = planFor(box, group, run);
  const x = ar.vector(box.c.length);
  const hold =
    typeof anchor === 'object'
      ? (holds: Holds): void => void holds.fill(anchor[1], anchor[0], anchor[0] + 1)
      : undefined;
  return growSupport(box, plan.firstHolds(x, start), x, plan.solve, run, hold) ? { x } : undefined;
}

/** Minimises a problem with an M-matrix's sign pattern, or gives a direction that shows Q to be indefinite. */
export function attemptMMatrix<T>(
  run: Run<T>,
): Outcome<T> | { readonly status: 'not convex'; readonly direction: Vector<T> } {
  const { problem, start } = run;
  const { arithmetic: ar, Q, c, lower, upper } = problem;
  const n = c.length;
  const { groups, alone, isDominant } = findGroups(problem);
  const verdict = ar.name === 'exact' ? proveSemidefinite(Q as SparseMatrix<Fraction>) : undefined;
  const direction = verdict
    ? 'direction' in verdict && (verdict.direction as Vector<T>)
    : !isDominant && directionOfNegativeCurvature(ar, Q);
  if (direction) return { status: 'not convex', direction };

  let x = ar.vector(n);
  const inside = (): Vector<T> => {
    for (let j = 0; j < n; j++) x[j] = clamp(ar, x[j], lower[j], upper[j]);
    return x;
  };
  if (run.options.timeLimit !== undefined) run.offer(inside().slice(), objectiveAt(problem, x));
  const spread = (members: ArrayLike<number> | undefined, part: Vector<T>, whole: Vector<T>): Vector<T> => {
    for (let k = 0; members && k < members.length; k++) whole[members[k]] = part[k];
    return members ? whole : part;
  };
  for (const j of alone) {
    const diagonal = entryAt(ar, Q, j, j);
    x[j] = ar.sign(diagonal) > 0 ? ar.neg(ar.div(c[j], diagonal)) : [upper[j], ar.zero, lower[j]][ar.sign(c[j]) + 1];
    if (ar.isFinite(x[j]) || ar.sign(diagonal) > 0) continue;
    x[j] = ar.zero;
    return { status: 'unbounded', x: inside(), ray: spread([j], ar.vector(1, ar.from(-ar.sign(c[j]))), ar.vector(n)) };
  }
  const place = new Int32Array(groups.some((group) => group.members) ? n : 0).fill(-1);
  for (const group of groups) {
    const { members } = group;
    const answer = solveBlock(
      members ? restrict(problem, members, place) : problem,
      group,
      run,
      start && members ? gather(ar, start, members) : start,
    );
    if (!answer) return { status: 'inaccurate', reason: 'rounding kept the support from settling' };
    if ('ray' in answer) return { status: 'unbounded', x: inside(), ray: spread(members, answer.ray, ar.vector(n)) };
    x = spread(members, answer.x, x);
  }
  return {
    status: 'optimal',
    x: inside(),
    y: ar.vector(0),
    ...(ar.name === 'float' && { curvatures: () => proveCurvature(run as unknown as Run<number>) }),
    ...(verdict && 'witness' in verdict && { proof: { convexity: encodeWitness(verdict.witness) } }),
  };
}

export const mmatrixSolver: Solver = {
  method: 'mmatrix',
  minimize(run) {
    const fault = signFault(run.problem);
    if (fault) throw new QpError('wrong-method', `this is not an M-matrix problem: ${fault}`);
    const attempt = attemptMMatrix(run);
    if (attempt.status === 'not convex') throw curvatureRefusal(run, attempt.direction, 'convex');
    return attempt;
  },
};

/** Minimises within bounds when Q is an M-matrix: positive semidefinite, with no positive entry off its diagonal. */
export function solveMMatrix<T = number>(problem: ProblemInput, options: Options<T> = {}): Result<NoInfer<T>> {
  return solveWith(mmatrixSolver, problem, options);
}
