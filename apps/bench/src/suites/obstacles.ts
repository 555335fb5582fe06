import { float, forEachEntry, range, type SparseMatrix, Triplets } from '@qp/core/internal';
import { Dice, gridLaplacian, irregularLaplacian } from '@qp/testing';

export interface Obstacle {
  readonly Q: SparseMatrix<number>;
  readonly c: Float64Array;
  readonly lower: 0;
}

export interface Solved {
  readonly seconds: number;
  readonly bytes: number;
}

function loaded(Q: SparseMatrix<number>, a = 16, b = 8): Obstacle {
  const dice = new Dice(1);
  return { Q, c: Float64Array.from({ length: Q.columns }, () => a * dice.next() - b), lower: 0 };
}

function shuffled(Q: SparseMatrix<number>): SparseMatrix<number> {
  const [place, triplets] = [new Dice(2).shuffled(range(Q.columns)), new Triplets(float)];
  forEachEntry(Q, (i, j, value) => triplets.add(place[i], place[j], value));
  return triplets.build(Q.rows, Q.columns);
}

const sideOf = (n: number): number => Math.round(Math.sqrt(n));
const grid = (n: number): SparseMatrix<number> => gridLaplacian(sideOf(n), sideOf(n));

/** Problems of about n variables. r is uniform on [0, 1]. */
export const OBSTACLES: Readonly<Record<string, (n: number) => Obstacle>> = {
  'grid, c = 16r - 8': (n) => loaded(grid(n)),
  'grid, load on a disc': (n) => {
    const side = sideOf(n);
    const radius = (j: number): number => Math.hypot((j % side) / side - 0.5, Math.floor(j / side) / side - 0.5);
    return { Q: grid(n), c: Float64Array.from({ length: side ** 2 }, (_, j) => (radius(j) < 0.25 ? -8 : 2)), lower: 0 };
  },
  'line, c = 22r - 11': (n) => loaded(gridLaplacian(n), 22, 11),
  'grid, variables shuffled': (n) => loaded(shuffled(grid(n))),
  'irregular weighted graph': (n) => loaded(irregularLaplacian(sideOf(n), 3)),
  '3-D grid': (n) => loaded(gridLaplacian(...range(3).map(() => Math.round(Math.cbrt(n))))),
};
