/**
 * Checks a witness that Q is positive semidefinite, which takes no elimination. Variables along which Q is zero are
 * dropped, a sum of squares is taken away, and what remains must be diagonally dominant once scaled. Such a remainder
 * is semidefinite by Gershgorin's theorem.
 */
import {
  exact as ar,
  type ConvexityWitness,
  type Fraction,
  lcm,
  magnitude,
  numerator,
  type SparseMatrix,
  toIntegers,
} from '@qp/core/internal';
import { demand } from '../failure.ts';
import { dense, isNegative, isPositive, isZero } from '../numbers.ts';

type Witness = ConvexityWitness<Fraction>;
type Namer = (j: number) => string;

/** A multiple of a sparse vector of integers. */
interface Term {
  readonly factor: bigint;
  readonly indices: ArrayLike<number>;
  readonly values: readonly bigint[];
}

/**
 * Adding a null vector of Q to x leaves xᵀQx as it is. So each such vector can set its own variable to zero, provided
 * that it does not disturb the others that were. Gives those variables.
 */
function droppedVariables(Q: SparseMatrix<Fraction>, kernel: Witness['kernel'], name: Namer): Set<number> {
  const dropped = new Set(kernel.map(({ variable }) => variable));
  for (const { variable, vector } of kernel) {
    const v = dense(vector, Q.columns, 'a kernel vector');
    const movesOwn = variable < Q.columns && !isZero(v[variable]);
    const movesOther = vector.some(([j]) => j !== variable && dropped.has(j));
    demand(movesOwn && !movesOther, 'each kernel vector must move its own variable, and no other that is dropped');
    demand(
      Array.from(ar.multiply(Q, v)).every(isZero),
      () => `the kernel vector of ${name(variable)} is not in the null space of Q`,
    );
  }
  return dropped;
}

/** The scale of each variable, times a factor that makes all of them integers. */
function integerScales(n: number, scale: Witness['scale']): bigint[] {
  const scales = ar.vector(n, ar.one);
  for (const [j, value] of scale) {
    demand(j < n && isPositive(value), 'each scale must belong to a variable and be positive');
    scales[j] = value;
  }
  return toIntegers(scales).numerators;
}

/**
 * For each column of the remainder Q − Σ w·vvᵀ, the terms that add up to it. Everything is multiplied by one common
 * denominator, since sums of integers are far quicker than sums of fractions.
 */
function remainderTerms(Q: SparseMatrix<Fraction>, squares: Witness['squares']): Term[][] {
  const integerSquares = squares.map(({ weight, vector }) => {
    demand(
      !isNegative(weight) && vector.every(([j]) => j < Q.columns),
      'each square must be in the variables, with a weight that is not negative',
    );
    const { numerators, denominator } = toIntegers(vector.map(([, value]) => value));
    return { weight: ar.div(weight, ar.from(denominator ** 2n)), indices: vector.map(([j]) => j), values: numerators };
  });
  const entries = toIntegers(Q.values);
  const common = integerSquares.reduce((multiple, { weight }) => lcm(multiple, weight.d), entries.denominator);

  const columns = Array.from({ length: Q.columns }, (_, j): Term[] => {
    const [start, end] = Q.columnStarts.subarray(j, j + 2);
    const indices = Q.rowIndices.subarray(start, end);
    return [{ factor: common / entries.denominator, indices, values: entries.numerators.slice(start, end) }];
  });
  for (const { weight, indices, values } of integerSquares) {
    const integerWeight = numerator(weight) * (common / weight.d);
    for (const [k, j] of indices.entries()) columns[j].push({ factor: -integerWeight * values[k], indices, values });
  }
  return columns;
}

function addUp(terms: readonly Term[]): Map<number, bigint> {
  const total = new Map<number, bigint>();
  for (const { factor, indices, values } of terms)
    for (let k = 0; k < indices.length; k++) total.set(indices[k], (total.get(indices[k]) ?? 0n) + factor * values[k]);
  return total;
}

export function checkWitness(Q: SparseMatrix<Fraction>, { kernel, squares, scale }: Witness, name: Namer): void {
  const dropped = droppedVariables(Q, kernel, name);
  const scales = integerScales(Q.columns, scale);
  for (const [j, terms] of remainderTerms(Q, squares).entries()) {
    if (dropped.has(j)) continue;
    // Rⱼⱼsⱼ − Σ|Rᵢⱼ|sᵢ, over the other variables that are left.
    let margin = 0n;
    for (const [i, entry] of addUp(terms))
      if (!dropped.has(i)) margin += scales[i] * (i === j ? entry : -magnitude(entry));
    demand(
      margin >= 0n,
      () => `the convexity witness fails: what is left of Q is not diagonally dominant at ${name(j)}`,
    );
  }
}
