import {
  exact as ar,
  type ConvexityWitness,
  type Entries,
  type Fraction,
  forEachEntry,
  indicesWhere,
  lcm,
  magnitude,
  numerator,
  type SparseMatrix,
  toIntegers,
} from '@qp/core/internal';
import { demand } from './failure.ts';
import { dense } from './system.ts';

/** A symmetric matrix or a list of equations, with only the nonzero entries kept. */
type Row = Map<number, Fraction>;

function addMultiple(target: Row, factor: Fraction, source: Iterable<readonly [number, Fraction]>): void {
  for (const [j, value] of source) {
    const sum = ar.add(target.get(j) ?? ar.zero, ar.mul(factor, value));
    if (sum.n === 0n) target.delete(j);
    else target.set(j, sum);
  }
}

/** Puts x[pivot] = Σ replacement[j]·x[j] into the quadratic form H. */
function substitute(H: Row[], pivot: number, replacement: Row): void {
  const row = H[pivot];
  const diagonal = row.get(pivot) ?? ar.zero;
  row.delete(pivot);
  H[pivot] = new Map();
  for (const [i, value] of row) {
    H[i].delete(pivot);
    addMultiple(H[i], value, replacement);
  }
  for (const [i, value] of replacement) {
    addMultiple(H[i], value, row);
    addMultiple(H[i], ar.mul(value, diagonal), replacement);
  }
}

/** Whether Q + Σ w·aaᵀ is positive semidefinite on the directions that keep the `held` forms, by elimination. */
export function isConvexWithin(
  Q: SparseMatrix<Fraction>,
  squares: readonly (readonly [Fraction, Entries<Fraction>])[],
  held: readonly Entries<Fraction>[],
): boolean {
  const H: Row[] = Array.from({ length: Q.columns }, () => new Map());
  forEachEntry(Q, (i, j, value) => H[i].set(j, value));
  for (const [weight, form] of squares) for (const [i, value] of form) addMultiple(H[i], ar.mul(weight, value), form);
  if (H.every((row) => row.size === 0)) return true;

  const solved: [number, Row][] = [];
  for (const form of held) {
    const equation: Row = new Map();
    addMultiple(equation, ar.one, form);
    for (const [pivot, replacement] of solved) {
      const coefficient = equation.get(pivot);
      if (coefficient && equation.delete(pivot)) addMultiple(equation, coefficient, replacement);
    }
    if (equation.size === 0) continue;
    // A variable that H does not involve is the cheapest to solve for.
    const pivot = [...equation.keys()].reduce((best, j) => (H[j].size < H[best].size ? j : best));
    const replacement: Row = new Map();
    addMultiple(replacement, ar.neg(ar.div(ar.one, equation.get(pivot) as Fraction)), equation);
    replacement.delete(pivot);
    solved.push([pivot, replacement]);
    substitute(H, pivot, replacement);
  }

  return isSemidefinite(H);
}

/** Symmetric elimination with no fractions (Bareiss), on the rows that are coupled to others. */
function isSemidefinite(H: readonly Row[]): boolean {
  if (H.some((row, k) => ar.sign(row.get(k) ?? ar.zero) < 0)) return false;
  const coupled = indicesWhere(H.length, (k) => H[k].size > Number(H[k].has(k)));
  const size = coupled.length;
  const M = toIntegers(coupled.flatMap((i) => coupled.map((j) => H[i].get(j) ?? ar.zero))).numerators;
  for (let k = 0, previous = 1n; k < size; k++) {
    const pivot = M[k * size + k];
    if (pivot < 0n || (pivot === 0n && M.slice(k * size + k, (k + 1) * size).some(Boolean))) return false;
    if (pivot === 0n) continue;
    for (let i = k + 1; i < size; i++)
      for (let j = i; j < size; j++)
        M[i * size + j] = (pivot * M[i * size + j] - M[k * size + i] * M[k * size + j]) / previous;
    previous = pivot;
  }
  return true;
}

/** Checks that Q, less its null directions and a sum of squares, is diagonally dominant once scaled. */
export function checkWitness(
  Q: SparseMatrix<Fraction>,
  { kernel, squares, scale }: ConvexityWitness<Fraction>,
  name: (j: number) => string,
): void {
  const n = Q.columns;
  const dropped = new Set(kernel.map(({ variable }) => variable));
  for (const { variable, vector } of kernel) {
    const v = dense(vector, n, 'a kernel vector');
    demand(
      variable < n && v[variable].n !== 0n && vector.every(([j]) => j === variable || !dropped.has(j)),
      'each kernel vector must move its own variable, and no other that is dropped',
    );
    demand(
      Array.from(ar.multiply(Q, v)).every((value) => value.n === 0n),
      () => `the kernel vector of ${name(variable)} is not in the null space of Q`,
    );
  }
  const s = ar.vector(n, ar.one);
  for (const [j, value] of scale) {
    demand(j < n && ar.sign(value) > 0, 'each scale must belong to a variable and be positive');
    s[j] = value;
  }
  const weights = toIntegers(s).numerators;

  // Everything goes over one denominator, so that the sums are of integers.
  const integral = squares.map(({ weight, vector }) => {
    demand(
      ar.sign(weight) >= 0 && vector.every(([j]) => j < n),
      'each square must be in the variables, with a weight that is not negative',
    );
    const { numerators, denominator } = toIntegers(vector.map(([, value]) => value));
    return { weight: ar.div(weight, ar.from(denominator ** 2n)), indices: vector.map(([j]) => j), numerators };
  });
  const entries = toIntegers(Q.values);
  const denominator = integral.reduce((common, { weight }) => lcm(common, weight.d), entries.denominator);
  const uses = Array.from({ length: n }, (): [bigint, (typeof integral)[number]][] => []);
  for (const square of integral) {
    const weight = numerator(square.weight) * (denominator / square.weight.d);
    for (const [k, j] of square.indices.entries()) uses[j].push([weight * square.numerators[k], square]);
  }
  const perEntry = denominator / entries.denominator;
  const row = new Array<bigint>(n).fill(0n);
  for (let j = 0; j < n; j++) {
    if (dropped.has(j)) continue;
    const touched = Array.from(Q.rowIndices.subarray(Q.columnStarts[j], Q.columnStarts[j + 1]));
    for (const [k, i] of touched.entries()) row[i] = entries.numerators[Q.columnStarts[j] + k] * perEntry;
    for (const [factor, { indices, numerators }] of uses[j]) {
      for (let k = 0; k < indices.length; k++) {
        if (row[indices[k]] === 0n) touched.push(indices[k]);
        row[indices[k]] -= factor * numerators[k];
      }
    }
    let margin = 0n;
    for (const i of touched) {
      if (!dropped.has(i)) margin += weights[i] * (i === j ? row[i] : -magnitude(row[i]));
      row[i] = 0n;
    }
    demand(
      margin >= 0n,
      () => `the convexity witness fails: what is left of Q is not diagonally dominant at ${name(j)}`,
    );
  }
}
