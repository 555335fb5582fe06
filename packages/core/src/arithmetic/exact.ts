import type Fraction from 'fraction.js';
import { checkpoint } from '../solving/deadline.ts';
import type { Arithmetic, SparseMatrix, Vector } from './arithmetic.ts';
import { fractionToDouble, toFraction } from './decimals.ts';
import { fromIntegers, type Integers, lowestTerms, numerator, ratio, toIntegers, ZERO } from './fractions.ts';
import { gcd } from './integers.ts';

/** n/d + m/e, taking gcds only of the factors that can cancel (Knuth, 4.5.1). */
function sum(n: bigint, d: bigint, m: bigint, e: bigint): Fraction {
  if (d === e) return ratio(n + m, d);
  const g = gcd(d, e);
  if (g === 1n) return lowestTerms(n * e + m * d, d * e);
  const top = n * (e / g) + m * (d / g);
  const h = gcd(top, g);
  return lowestTerms(top / h, (d / g) * (e / h));
}

function product(n: bigint, d: bigint, m: bigint, e: bigint): Fraction {
  if (n === 0n || m === 0n) return ZERO;
  const [g, h] = [gcd(n, e), gcd(m, d)];
  return lowestTerms((n / g) * (m / h), (d / h) * (e / g));
}

const add = (a: Fraction, b: Fraction): Fraction =>
  a.n === 0n ? b : b.n === 0n ? a : sum(numerator(a), a.d, numerator(b), b.d);
const mul = (a: Fraction, b: Fraction): Fraction => product(numerator(a), a.d, numerator(b), b.d);

function compare(a: Fraction, b: Fraction): number {
  const left = a.d === b.d ? numerator(a) : numerator(a) * b.d;
  const right = a.d === b.d ? numerator(b) : numerator(b) * a.d;
  return left < right ? -1 : left > right ? 1 : 0;
}

const integerForms = new WeakMap<object, Integers & { readonly from: Vector<Fraction> }>();

/** A matrix's entries over one denominator, remembered until one of them changes. */
function integerForm({ values }: SparseMatrix<Fraction>): Integers {
  let form = integerForms.get(values);
  for (let p = 0; form && p < values.length; p++) if (form.from[p] !== values[p]) form = undefined;
  if (!form) {
    form = { ...toIntegers(values), from: values.slice() };
    integerForms.set(values, form);
  }
  return form;
}

function multiplyWith(
  transposed: boolean,
  A: SparseMatrix<Fraction>,
  x: Vector<Fraction>,
  out?: Vector<Fraction>,
): Vector<Fraction> {
  const matrix = integerForm(A);
  const { numerators, denominator } = toIntegers(x.slice(0, transposed ? A.rows : A.columns));
  const sums = new Array<bigint>(transposed ? A.columns : A.rows).fill(0n);
  for (let j = 0; j < A.columns; j++) {
    if ((j & 63) === 63) checkpoint();
    if (!transposed && numerators[j] === 0n) continue;
    for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) {
      const i = A.rowIndices[p];
      if (!transposed) sums[i] += matrix.numerators[p] * numerators[j];
      else if (numerators[i] !== 0n) sums[j] += matrix.numerators[p] * numerators[i];
    }
  }
  const result = fromIntegers(sums, denominator * matrix.denominator);
  if (out) for (let i = 0; i < result.length; i++) out[i] = result[i];
  return out ?? result;
}

/** Rationals of any length, with no rounding and no tolerance. */
export const exact: Arithmetic<Fraction> = {
  name: 'exact',
  zero: ZERO,
  one: /* @__PURE__ */ lowestTerms(1n, 1n),
  infinity: /* @__PURE__ */ lowestTerms(1n, 0n),
  tolerance: 0,

  from: toFraction,
  toNumber: fractionToDouble,
  toFraction: (a) => a,
  format: (a) => (a.d === 0n ? String(fractionToDouble(a)) : a.d === 1n ? `${numerator(a)}` : `${numerator(a)}/${a.d}`),

  add,
  sub: (a, b) => (b.n === 0n ? a : sum(numerator(a), a.d, -numerator(b), b.d)),
  mul,
  div(a, b) {
    if (b.n === 0n) throw new RangeError('division by zero');
    return product(numerator(a), a.d, b.s * b.d, b.n);
  },
  neg: (a) => lowestTerms(-numerator(a), a.d),
  abs: (a) => (a.s < 0n ? lowestTerms(a.n, a.d) : a),
  compare,
  sign: (a) => (a.n === 0n ? 0 : a.s < 0n ? -1 : 1),
  isFinite: (a) => a.d !== 0n,

  vector: (length, fill = ZERO) => new Array<Fraction>(length).fill(fill),

  dot(x, y) {
    const [left, right]: Fraction[][] = [[], []];
    for (let i = 0; i < x.length; i++) {
      if (x[i].n === 0n || y[i].n === 0n) continue;
      left.push(x[i]);
      right.push(y[i]);
    }
    const [a, b] = [toIntegers(left), toIntegers(right)];
    let total = 0n;
    for (let i = 0; i < left.length; i++) {
      if ((i & 255) === 255) checkpoint();
      total += a.numerators[i] * b.numerators[i];
    }
    return ratio(total, a.denominator * b.denominator);
  },

  axpy(a, x, y) {
    if (a.n === 0n) return;
    for (let i = 0; i < x.length; i++) {
      if ((i & 15) === 0) checkpoint();
      if (x[i].n !== 0n) y[i] = add(y[i], mul(a, x[i]));
    }
  },

  scale(a, x) {
    for (let i = 0; i < x.length; i++) {
      if ((i & 15) === 15) checkpoint();
      x[i] = mul(a, x[i]);
    }
  },

  multiply: (A, x, out) => multiplyWith(false, A, x, out),
  multiplyTransposed: (A, y, out) => multiplyWith(true, A, y, out),
};
