import { float, type ProblemInput, range, type SparseMatrix, seededRandom, Triplets } from '@qp/core/internal';

export type Shape = 'linear' | 'convex' | 'concave' | 'any' | 'm-matrix';

export class Dice {
  readonly next: () => number;

  constructor(seed: number) {
    this.next = seededRandom(seed);
  }

  /** A whole number from `low` to `high`. */
  roll(low: number, high: number): number {
    return low + Math.floor(this.next() * (high - low + 1));
  }

  chance(probability: number): boolean {
    return this.next() < probability;
  }

  /** Small whole numbers, many of them zero. */
  sparse(length: number, size: number): number[] {
    return range(length).map(() => (this.chance(0.3) ? 0 : this.roll(-size, size)));
  }

  shuffled<R>(items: readonly R[]): R[] {
    return items
      .map((item) => [this.next(), item] as const)
      .sort((a, b) => a[0] - b[0])
      .map(([, item]) => item);
  }
}

export interface DenseProblem extends ProblemInput {
  readonly Q: number[][];
  readonly c: number[];
  readonly rows: { readonly A: number[][]; readonly lower: number[]; readonly upper: number[] };
  readonly lower: number[];
  readonly upper: number[];
}

function hessian(dice: Dice, n: number, shape: Shape): number[][] {
  const Q = range(n).map(() => range(n).map(() => 0));
  const add = (v: number[], weight: number): void => {
    for (let i = 0; i < n; i++) for (let j = 0; j < n; j++) Q[i][j] += weight * v[i] * v[j];
  };
  if (shape === 'any')
    for (let i = 0; i < n; i++) for (const [j, value] of dice.sparse(i + 1, 3).entries()) Q[i][j] = Q[j][i] = value;
  if (shape === 'convex' || shape === 'concave')
    for (let k = dice.roll(1, n); k > 0; k--) add(dice.sparse(n, 2), shape === 'convex' ? 1 : -1);
  if (shape !== 'm-matrix') return Q;
  // A weighted graph's Laplacian, perhaps grounded, in uneven units so that it need not be diagonally dominant.
  const units = range(n).map(() => (dice.chance(0.8) ? 1 : dice.roll(2, 3)));
  for (let i = 0; i < n; i++)
    for (let j = 0; j <= i; j++)
      if (dice.chance(i === j ? 0.25 : 0.6))
        add(
          units.map((unit, k) => (k === i ? unit : k === j ? -unit : 0)),
          dice.roll(1, 3),
        );
  return Q;
}

/** Limits of every kind near a value, and often exactly on it, which makes degenerate vertices common. */
function limitsNear(dice: Dice, value: number, free: number): [number, number] {
  const away = (): number => (dice.chance(0.55) ? 0 : dice.roll(dice.chance(0.1) ? -2 : 1, 3));
  const kind = dice.next();
  if (kind < free) return [-Infinity, Infinity];
  if (kind > 0.9) return [value, value];
  const lower = value - away();
  return kind < 0.4
    ? [lower, Infinity]
    : kind < 0.55
      ? [-Infinity, value + away()]
      : [lower, Math.max(lower, value) + dice.roll(0, 3)];
}

/** A problem small enough for the oracle. */
export function tinyProblem(seed: number, shape: Shape): DenseProblem {
  const dice = new Dice(seed);
  const n = dice.roll(1, dice.chance(0.2) ? 4 : 3);
  const centre = dice.sparse(n, 1);
  const A = range(shape === 'm-matrix' ? 0 : dice.roll(0, n === 4 ? 3 : 4)).map(() => dice.sparse(n, 3));
  if (A.length > 1 && dice.chance(0.15)) A[0] = A[1].map((value) => 0 - 2 * value);
  const rows = A.map((row) => limitsNear(dice, float.dot(row, centre), 0.02));
  const bounds = centre.map((value) => limitsNear(dice, value, 0.15));
  const Q = hessian(dice, n, shape);
  const c = dice.sparse(n, dice.chance(0.3) ? 1 : 4);
  // A zero gradient at the centre leaves second-order conditions to decide.
  if (dice.chance(0.3)) for (let j = 0; j < n; j++) c[j] = (dice.chance(0.3) ? c[j] : 0) - float.dot(Q[j], centre);
  const sign = dice.chance(0.2) ? -1 : 1;
  return {
    sense: sign > 0 ? 'minimize' : 'maximize',
    Q: Q.map((row) => row.map((value) => sign * value + 0)),
    c: c.map((value) => sign * value + 0),
    rows: { A, lower: rows.map(([lower]) => lower), upper: rows.map(([, upper]) => upper) },
    lower: bounds.map(([lower]) => lower),
    upper: bounds.map(([, upper]) => upper),
  };
}

/** The same problem in other units and another order, with a row repeated. The optimal value does not change. */
export function disguised(problem: DenseProblem, seed: number, decades: number): DenseProblem {
  const dice = new Dice(seed);
  const { Q, c, rows } = problem;
  const columns = dice.shuffled(range(c.length)).map((j) => [j, dice.roll(-decades, decades)]);
  const order = dice
    .shuffled([...range(rows.A.length), ...(rows.A.length > 0 ? [0] : [])])
    .map((i) => [i, dice.roll(-decades, decades)]);
  const scale = (value: number, exponent: number): number =>
    Number.isFinite(value) ? Number(`${value}e${exponent}`) : value;
  return {
    sense: problem.sense,
    Q: columns.map(([i, e]) => columns.map(([j, f]) => scale(Q[i][j], e + f))),
    c: columns.map(([j, e]) => scale(c[j], e)),
    rows: {
      A: order.map(([i, e]) => columns.map(([j, f]) => scale(rows.A[i][j], e + f))),
      lower: order.map(([i, e]) => scale(rows.lower[i], e)),
      upper: order.map(([i, e]) => scale(rows.upper[i], e)),
    },
    lower: columns.map(([j, e]) => scale(problem.lower[j], -e)),
    upper: columns.map(([j, e]) => scale(problem.upper[j], -e)),
  };
}

/** The finite-difference Laplacian on a grid with these sides, held at zero beyond its edges. */
export function gridLaplacian(...sides: number[]): SparseMatrix<number> {
  const n = sides.reduce((product, side) => product * side);
  const strides = sides.map((_, axis) => sides.slice(0, axis).reduce((product, side) => product * side, 1));
  const columnStarts = new Int32Array(n + 1);
  const rowIndices = new Int32Array(n * (2 * sides.length + 1));
  const values = new Float64Array(rowIndices.length).fill(-1);
  let count = 0;
  for (let j = 0; j < n; j++) {
    for (let axis = sides.length - 1; axis >= 0; axis--)
      if (Math.floor(j / strides[axis]) % sides[axis] > 0) rowIndices[count++] = j - strides[axis];
    values[count] = 2 * sides.length;
    rowIndices[count++] = j;
    for (let axis = 0; axis < sides.length; axis++)
      if (Math.floor(j / strides[axis]) % sides[axis] < sides[axis] - 1) rowIndices[count++] = j + strides[axis];
    columnStarts[j + 1] = count;
  }
  return {
    rows: n,
    columns: n,
    columnStarts,
    rowIndices: rowIndices.subarray(0, count),
    values: values.subarray(0, count),
  };
}

/** The Laplacian of a graph of nearby random points, with weights over three decades, grounded at a few nodes. */
export function irregularLaplacian(side: number, seed: number): SparseMatrix<number> {
  const dice = new Dice(seed);
  const triplets = new Triplets(float);
  for (let j = 0; j < side * side; j++) {
    if (dice.chance(0.002) || j === 0) triplets.add(j, j, 1);
    for (let k = 0; k < 3; k++) {
      // The first edge goes to the row before, which keeps the graph connected.
      const [dx, dy] = k > 0 ? [dice.roll(-2, 2), dice.roll(-2, 2)] : j < side ? [-1, 0] : [0, -1];
      const [x, y] = [(j % side) + dx, Math.floor(j / side) + dy];
      const i = y * side + x;
      if (x < 0 || y < 0 || x >= side || y >= side || i === j) continue;
      const weight = 10 ** (3 * dice.next() - 1.5);
      triplets.addProduct(i, j, -weight);
      triplets.add(i, i, weight);
      triplets.add(j, j, weight);
    }
  }
  return triplets.build(side * side, side * side);
}

export interface PiecewiseSize {
  readonly variables: number;
  readonly segments: number;
  readonly rows: number;
  readonly reading: 'product-of-sums' | 'sum-of-products';
  /** The lowest value of a function at a breakpoint; negative lets factors change sign. */
  readonly lowest?: number;
}

/** A feasible maximisation in the piecewise paper's form, with slopes in any order. Odd rows are equations. */
export function piecewiseProblem(
  seed: number,
  { variables: n, segments, rows: m, reading, lowest = 1 }: PiecewiseSize,
): ProblemInput {
  const dice = new Dice(seed);
  const width = 4 * segments;
  const grids = range(n).map(() => [
    0,
    ...dice
      .shuffled(range(width).slice(1))
      .slice(0, segments - 1)
      .sort((a, b) => a - b),
    width,
  ]);
  const terms = (): { variable: number; points: number[][] }[] =>
    grids.map((grid, variable) => ({ variable, points: grid.map((x) => [x, dice.roll(lowest, 20)]) }));
  const [left, right] = [terms(), terms()];
  const point = range(n).map(() => dice.roll(0, width));
  const A = range(m).map(() => range(n).map(() => dice.roll(0, 5)));
  const b = A.map((row) => float.dot(row, point));
  const products =
    reading === 'product-of-sums'
      ? [{ left: { terms: left }, right: { terms: right } }]
      : range(n).map((j) => ({ left: { terms: [left[j]] }, right: { terms: [right[j]] } }));
  return {
    sense: 'maximize',
    c: point.map(() => 0),
    rows: { A, lower: b.map((value, i) => (i % 2 === 0 ? value : null)), upper: b },
    piecewise: { products },
  };
}

/** Two variables with coefficients in -3..3, so that tangencies and degenerate conics are common. */
export function planeProblem(
  seed: number,
  constraints?: number,
): ProblemInput & { readonly quadraticRows: readonly { Q: number[][]; c: number[]; lower: number; upper: number }[] } {
  const dice = new Dice(seed);
  const quadratic = (): { Q: number[][]; c: number[] } => {
    const [xx, xy, yy] = dice.chance(0.15) ? [0, 0, 0] : dice.sparse(3, 3);
    return {
      Q: [
        [2 * xx, xy],
        [xy, 2 * yy],
      ],
      c: dice.chance(0.3) ? [0, 0] : dice.sparse(2, 3),
    };
  };
  const objective = quadratic();
  const quadraticRows = range(constraints ?? dice.roll(0, 4)).map(() => {
    const [limit, kind] = [dice.roll(-3, 3), dice.next()];
    const body = constraints === undefined && dice.chance(0.08) ? objective : quadratic();
    if (constraints !== undefined) return { ...body, lower: -Infinity, upper: Math.abs(limit) + 1 };
    return { ...body, lower: kind < 0.55 ? limit : -Infinity, upper: kind > 0.45 ? limit : Infinity };
  });
  return { sense: dice.chance(0.5) ? 'minimize' : 'maximize', ...objective, quadraticRows };
}

/** A piecewise problem small enough for the oracle: either reading, either sense, and often with more mixed in. */
export function tinyPiecewise(seed: number): ProblemInput {
  const dice = new Dice(seed);
  const variables = dice.roll(1, 3);
  const size = {
    variables,
    segments: dice.roll(1, variables === 3 ? 2 : 3),
    rows: dice.roll(0, variables - 1),
    lowest: dice.chance(0.5) ? 1 : -10,
  };
  const problem = piecewiseProblem(seed, {
    ...size,
    reading: dice.chance(0.5) ? 'product-of-sums' : 'sum-of-products',
  });
  if (dice.chance(0.6)) return problem;
  const terms = range(variables).flatMap((variable) =>
    dice.chance(0.5)
      ? { variable, points: [0, dice.roll(1, 3), 4 * size.segments].map((x) => [x, dice.roll(-40, 40)]) }
      : [],
  );
  const products = problem.piecewise?.products?.map(({ left, right }) => ({
    left: { ...left, constant: dice.roll(-5, 5) },
    right: dice.chance(0.3) ? { terms: [{ variable: 0, slope: dice.roll(-2, 2) }] } : right,
  }));
  return {
    ...problem,
    sense: dice.chance(0.5) ? 'minimize' : 'maximize',
    Q: hessian(dice, variables, dice.chance(0.3) ? 'any' : 'linear'),
    c: dice.sparse(variables, 9),
    piecewise: { terms, products },
  };
}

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
