import { createProblem, float, forEachEntry, type ProblemInput, type SparseMatrix, Triplets } from '@qp/core/internal';
import { Dice } from './dice.ts';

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

/** How far x is from the optimality conditions of a minimisation on a box, as a share of each gradient's terms. */
export function boxResidual(input: ProblemInput, x: readonly number[]): number {
  const { Q, c, lower, upper } = createProblem(input);
  const [gradient, sizes] = [Array.from(c), Array.from(c, Math.abs)];
  forEachEntry(Q, (i, j, value) => {
    gradient[i] += value * x[j];
    sizes[i] += Math.abs(value * x[j]);
  });
  return gradient.reduce((worst, slope, j) => {
    if (!(x[j] >= lower[j] && x[j] <= upper[j])) return Infinity;
    const isHeld = slope === 0 || x[j] === (slope > 0 ? lower[j] : upper[j]);
    return isHeld ? worst : Math.max(worst, Math.abs(slope) / sizes[j]);
  }, 0);
}
