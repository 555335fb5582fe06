import {
  bitLength,
  checkpoint,
  type Fraction,
  forEachEntry,
  fromIntegers,
  type Integers,
  lcm,
  magnitude,
  numerator,
  reconstructRational,
  type SparseMatrix,
  toIntegers,
  type Vector,
} from '@qp/core/internal';
import { Elimination, remainder } from '../sparse/elimination.ts';

const primes = new Map<number, number[]>();

/** The (skip + 1)-th prime below 2^bits. */
function primeBelow(bits: number, skip: number): number {
  const found = primes.get(bits) ?? [];
  primes.set(bits, found);
  for (let candidate = (found.at(-1) ?? 2 ** bits + 1) - 2; found.length <= skip; candidate -= 2) {
    let divisor = 3;
    while (divisor * divisor <= candidate && candidate % divisor !== 0) divisor += 2;
    if (divisor * divisor > candidate) found.push(candidate);
  }
  return found[skip];
}

/** Converts between integers and their digits in base p, least first, by halving. */
class Radix {
  readonly base: number;
  /** base^(2^k) */
  private readonly powers: bigint[];

  constructor(base: number) {
    this.base = base;
    this.powers = [BigInt(base)];
  }

  private power(level: number): bigint {
    while (this.powers.length <= level) this.powers.push(this.powers[this.powers.length - 1] ** 2n);
    return this.powers[level];
  }

  /** Visits the nonzero digits, which take the value's sign. */
  split(value: bigint, visit: (place: number, digit: number) => void, place = 0): void {
    if (value === 0n) return;
    const size = magnitude(value);
    if (size < this.powers[0]) {
      visit(place, Number(value));
      return;
    }
    let level = 0;
    while (size >= this.power(level + 1)) level++;
    const high = value / this.power(level);
    this.split(value - high * this.power(level), visit, place);
    this.split(high, visit, place + 2 ** level);
  }

  join(digits: readonly Float64Array[], entry: number, from = 0, to: number = digits.length): bigint {
    if (to - from <= 2)
      return BigInt(digits[from][entry] + (to - from === 2 ? this.base * digits[from + 1][entry] : 0));
    const level = 31 - Math.clz32(to - from - 1);
    return (
      this.join(digits, entry, from, from + 2 ** level) +
      this.power(level) * this.join(digits, entry, from + 2 ** level, to)
    );
  }
}

/** The entries of one digit of a matrix. */
interface Layer {
  readonly rows: number[];
  readonly columns: number[];
  readonly digits: number[];
}

/**
 * Exact solves by Dixon's p-adic lifting. The matrix is factored once modulo a prime; each further solve modulo p
 * gives one more digit of the solution, until a fraction can be reconstructed that satisfies the equations. Matrix
 * and residual are both kept as digits in doubles, so the loop does no bigint arithmetic.
 *
 * The rank modulo p is at most the true rank, and almost always equal: `attempt` picks another prime.
 */
export class Lifting {
  readonly pivotRows: readonly number[];
  readonly pivotColumns: readonly number[];
  private readonly A: SparseMatrix<Fraction>;
  /** Row i times rowScales[i] is `integers`. */
  private readonly rowScales: bigint[];
  private readonly integers: bigint[] = [];
  private readonly radix: Radix;
  private readonly factors: Elimination;
  private readonly layers: Layer[] = [];
  private readonly usesRow: Uint8Array;
  private readonly usesColumn: Uint8Array;
  /** Solves with one matrix need about the same number of digits, so the next one need not try earlier. */
  private expectedDigits = 2;

  constructor(A: SparseMatrix<Fraction>, attempt = 0) {
    this.A = A;
    this.rowScales = new Array<bigint>(A.rows).fill(1n);
    forEachEntry(A, (i, _j, value) => {
      this.rowScales[i] = lcm(this.rowScales[i], value.d);
    });
    let largest = 0n;
    forEachEntry(A, (i, _j, value) => {
      const integer =
        value.d === this.rowScales[i] ? numerator(value) : numerator(value) * (this.rowScales[i] / value.d);
      this.integers.push(integer);
      if (magnitude(integer) > largest) largest = magnitude(integer);
    });
    // A digit of the residual adds up this many products of two digits, and must stay below 2⁵³.
    const terms = (Math.max(A.rows, A.columns) + 2) * (1 + Math.ceil(bitLength(largest) / 14));
    const p = primeBelow(Math.min(25, Math.floor((53 - Math.log2(terms)) / 2)), attempt);
    const prime = BigInt(p);
    this.radix = new Radix(p);
    this.factors = new Elimination(
      { ...A, values: Float64Array.from(this.integers, (value) => remainder(Number(value % prime), p)) },
      p,
    );
    this.pivotRows = this.factors.pivotRows;
    this.pivotColumns = this.factors.pivotColumns;
    [this.usesRow, this.usesColumn] = [new Uint8Array(A.rows), new Uint8Array(A.columns)];
    for (const i of this.pivotRows) this.usesRow[i] = 1;
    for (const j of this.pivotColumns) this.usesColumn[j] = 1;
    this.forEachUsed((i, j, value) =>
      this.radix.split(value, (place, digit) => {
        while (this.layers.length <= place) this.layers.push({ rows: [], columns: [], digits: [] });
        this.layers[place].rows.push(i);
        this.layers[place].columns.push(j);
        this.layers[place].digits.push(digit);
      }),
    );
  }

  private forEachUsed(visit: (i: number, j: number, value: bigint) => void): void {
    const { columnStarts, rowIndices } = this.A;
    for (const j of this.pivotColumns) {
      for (let p = columnStarts[j]; p < columnStarts[j + 1]; p++)
        if (this.usesRow[rowIndices[p]]) visit(rowIndices[p], j, this.integers[p]);
    }
  }

  solve(b: Vector<Fraction>): Fraction[] {
    const { numerators, denominator } = this.solveOverOneDenominator(b);
    return fromIntegers(numerators, denominator);
  }

  /** The solution with no fraction reduced, which is far cheaper where only signs and ratios matter. */
  solveOverOneDenominator(b: Vector<Fraction>): Integers {
    const right = toIntegers(b);
    const x = this.lift(
      right.numerators.map((value, i) => (this.usesRow[i] ? value * this.rowScales[i] : 0n)),
      false,
    );
    return { numerators: x.numerators, denominator: x.denominator * right.denominator };
  }

  solveTransposed(c: Vector<Fraction>): Fraction[] {
    const right = toIntegers(c);
    const y = this.lift(
      right.numerators.map((value, j) => (this.usesColumn[j] ? value : 0n)),
      true,
    );
    return fromIntegers(
      y.numerators.map((value, i) => value * this.rowScales[i]),
      y.denominator * right.denominator,
    );
  }

  private lift(b: readonly bigint[], transposed: boolean): Integers {
    const { radix, layers, factors } = this;
    const p = radix.base;
    const unknowns = transposed ? this.A.rows : this.A.columns;
    if (b.every((value) => value === 0n)) return { numerators: new Array<bigint>(unknowns).fill(0n), denominator: 1n };
    const residual: Float64Array[] = [];
    const extend = (length: number): void => {
      while (residual.length < length) residual.push(new Float64Array(b.length));
    };
    b.forEach((value, i) => {
      radix.split(value, (place, digit) => {
        extend(place + 1);
        residual[place][i] = digit;
      });
    });
    extend(layers.length + 1);
    const scratch = new Float64Array(b.length);
    const digits: Float64Array[] = [];
    // One combination of the unknowns shows cheaply when there are enough digits for all.
    let [probe, modulus] = [0n, 1n];
    for (let due = Math.max(this.expectedDigits, residual.length); ; ) {
      if ((digits.length & 7) === 7 || b.length > 500) checkpoint();
      const [low, carry] = residual;
      const x = new Float64Array(unknowns);
      for (let i = 0; i < low.length; i++) scratch[i] = remainder(low[i], p);
      if (transposed) factors.solveTransposed(scratch, x);
      else factors.solve(scratch, x);
      for (let place = 0; place < layers.length; place++)
        subtractProduct(layers[place], x, residual[place], transposed);
      for (let i = 0; i < low.length; i++) carry[i] += low[i] / p;
      residual.push((residual.shift() as Float64Array).fill(0));
      digits.push(x);
      let combination = 0;
      for (let j = 0; j < unknowns; j++) combination += x[j] * (1 + ((j * 37) % 61));
      probe += BigInt(combination) * modulus;
      modulus *= BigInt(p);
      if (digits.length < due) continue;
      const denominator = reconstructRational(probe, modulus)?.[1];
      const solution = denominator && this.reconstruct(digits, modulus, denominator);
      if (solution && this.satisfies(solution, b, transposed)) {
        this.expectedDigits = Math.ceil(0.85 * digits.length);
        return solution;
      }
      due = Math.ceil(1.2 * due) + 1;
    }
  }

  private reconstruct(digits: readonly Float64Array[], modulus: bigint, guess: bigint): Integers | undefined {
    const small = modulus >> BigInt(Math.max(24, bitLength(modulus) >> 2));
    let denominator = guess;
    let numerators: bigint[] = [];
    for (let j = 0; j < digits[0].length; j++) {
      if ((j & 15) === 15) checkpoint();
      let value = (this.radix.join(digits, j) * denominator) % modulus;
      if (2n * magnitude(value) > modulus) value += value < 0n ? modulus : -modulus;
      if (magnitude(value) > small) {
        const fraction = reconstructRational(value, modulus);
        if (!fraction) return undefined;
        value = fraction[0];
        denominator *= fraction[1];
        numerators = numerators.map((earlier) => earlier * fraction[1]);
      }
      numerators.push(value);
    }
    return { numerators, denominator };
  }

  private satisfies({ numerators, denominator }: Integers, b: readonly bigint[], transposed: boolean): boolean {
    const left = b.map((value) => value * denominator);
    this.forEachUsed((i, j, value) => {
      if (transposed) left[j] -= value * numerators[i];
      else left[i] -= value * numerators[j];
    });
    return left.every((value) => value === 0n);
  }
}

function subtractProduct(
  { rows, columns, digits }: Layer,
  x: Float64Array,
  y: Float64Array,
  transposed: boolean,
): void {
  const [to, from] = transposed ? [columns, rows] : [rows, columns];
  for (let k = 0; k < digits.length; k++) y[to[k]] -= digits[k] * x[from[k]];
}
