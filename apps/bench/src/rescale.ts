import { type Problem, seededRandom } from '@qp/core/internal';
import { scaleMatrix, scalePolyhedron, times } from '@qp/transform/internal';

/** Seeds take turns at changing units by up to this many decades each way. */
const DECADES = [1, 2, 3];

/** The same problem with each variable and row in other units, so its optimal value is the same but for rounding. */
export function rescaled(problem: Problem<number>, seed: number): Problem<number> {
  const random = seededRandom(seed);
  const decades = DECADES[seed % DECADES.length];
  const factors = (length: number): Float64Array =>
    Float64Array.from({ length }, () => 10 ** (decades * (2 * random() - 1)));
  const columns = factors(problem.c.length);
  const rows = factors(problem.rows.A.rows);
  return {
    ...problem,
    ...scalePolyhedron(problem, { rows, columns }),
    Q: scaleMatrix(problem.Q, columns, columns),
    c: times(problem.c, columns),
  };
}
