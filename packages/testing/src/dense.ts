import { float, type ProblemInput, range } from '@qp/core/internal';
import { Dice } from './dice.ts';

/** A concave minimisation in the SASIR paper's form, Ax = b and x ≥ 0, with a slack in each row and a bounded region. */
export function concaveProblem(seed: number, m: number, n: number, rank: number = n - m): ProblemInput {
  const dice = new Dice(seed);
  const k = n - m;
  const B = range(rank).map(() => range(k).map(() => dice.roll(-3, 3)));
  const entries = range(k).flatMap((i) =>
    range(k).map((j) => [i, j, 0 - B.reduce((sum, row) => sum + row[i] * row[j], 0)]),
  );
  const Aeq = range(m).map((i) => range(n).map((j) => (j >= k ? Number(j - k === i) : dice.roll(i === 0 ? 1 : -9, 9))));
  return {
    Q: { rows: n, columns: n, entries },
    c: range(n).map((j) => (j < k ? dice.roll(-50, 250) : 0)),
    Aeq,
    beq: range(m).map((i) => (i === 0 ? 50 * k : dice.roll(100, 400))),
    lower: 0,
  };
}

export interface DenseConvex {
  readonly Q: number[][];
  readonly c: number[];
  readonly A: number[][];
  readonly b: number[];
}

/** A feasible problem with a definite Q, at whose optimum about half of the rows Ax ≤ b are tight. */
export function denseConvexProblem(seed: number, n: number, m: number): DenseConvex {
  const dice = new Dice(seed);
  const vector = (size: number): number[] => range(n).map(() => dice.roll(-size, size));
  const B = range(n).map(() => vector(9));
  return {
    Q: B.map((row, i) => B.map((other, j) => float.dot(row, other) + (i === j ? n : 0))),
    c: vector(50 * n),
    A: range(m).map(() => vector(9)),
    b: range(m).map(() => dice.roll(0, 9)),
  };
}

/** Fresh arguments for `quadprog`, which counts from 1 and minimises ½xᵀDx - dᵀx with Aᵀx ≥ b. */
export function toQuadprog({ Q, c, A, b }: DenseConvex): [number[][], number[], number[][], number[]] {
  const fromOne = <E>(items: readonly E[]): E[] => new Array<E>(1).concat(items);
  const negated = (values: number[]): number[] => fromOne(values.map((value) => -value));
  return [fromOne(Q.map(fromOne)), negated(c), fromOne(c.map((_, j) => negated(A.map((row) => row[j])))), negated(b)];
}

/** An indefinite minimisation on the unit box, with m rows that its centre meets. Even rows are equations. */
export function indefiniteProblem(seed: number, n: number, m: number): ProblemInput & Pick<DenseConvex, 'Q' | 'c'> {
  const dice = new Dice(seed);
  const half = range(n).map(() => dice.sparse(n, 50));
  const A = range(m).map(() => dice.sparse(n, 9));
  const upper = A.map((row) => row.reduce((sum, a) => sum + a / 2, 0));
  return {
    Q: half.map((row, i) => row.map((value, j) => (i < j ? value : half[j][i]))),
    c: dice.sparse(n, 100),
    rows: { A, lower: upper.map((value, i) => (i % 2 ? null : value)), upper },
    lower: 0,
    upper: 1,
  };
}
