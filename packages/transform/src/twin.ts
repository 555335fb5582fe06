import { convertProblem, float, floats, largestMagnitude, type Problem } from '@qp/core/internal';

/** The product of two coefficients this large is still a finite double. */
const LARGEST_COEFFICIENT = 1e150;

/** The float problem whose answer an exact solve starts from, unless its numbers overflow floats. */
export function floatTwin<T>(problem: Problem<T>): Problem<number> | undefined {
  const twin = convertProblem(problem, float);
  const coefficients = [twin.Q.values, twin.c, twin.rows.A.values];
  const limitsFit = [twin, twin.rows].every(
    ({ lower, upper }) => !floats(lower).includes(Infinity) && !floats(upper).includes(-Infinity),
  );
  return limitsFit && coefficients.every((part) => largestMagnitude(part) < LARGEST_COEFFICIENT) ? twin : undefined;
}
