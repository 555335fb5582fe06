// Isolates the real roots of a polynomial by bisection. By Sturm's theorem, the number of roots in (a, b] is the number
// of sign changes along Sturm's sequence at a, less that at b. See Basu, Pollack and Roy, "Algorithms in Real Algebraic
// Geometry".

import { bitLength, checkpoint, magnitude } from '@qp/core/internal';
import {
  derivative,
  divide,
  type Polynomial,
  primitive,
  remainderSequence,
  scaledValue,
  signOfInteger,
} from './polynomial.ts';

/** With fewer bits in an interval's ends, a step is too quick to be worth a look at the clock. */
const CHECKPOINT_ABOVE_BITS = 100n;
/** `bitLength` may overstate the leading coefficient by four bits, and a quotient may exceed its lengths' difference. */
const RATIO_MARGIN_BITS = 6;

/** The interval from low/2ᵉ to high/2ᵉ. */
export interface DyadicInterval {
  readonly low: bigint;
  readonly high: bigint;
  readonly e: bigint;
}

/** Sturm's sequence for the square-free part of p, which is its first member. */
export function sturmSequence(p: Polynomial): Polynomial[] {
  const sequenceOf = (q: Polynomial): Polynomial[] => remainderSequence(q, derivative(q));
  const sequence = sequenceOf(primitive(p));
  const repeated = sequence[sequence.length - 1];
  return repeated.length > 1 ? sequenceOf(divide(sequence[0], repeated).quotient) : sequence;
}

/** A power of two above the magnitude of every root, from Fujiwara's bound 2·max |aₖ/aₙ|^(1/(n - k)). */
function rootBound(p: Polynomial): bigint {
  const degree = p.length - 1;
  const leadBits = bitLength(magnitude(p[degree]));
  let bits = 1;
  for (let k = 0; k < degree; k++) {
    const ratioBits = bitLength(magnitude(p[k])) - leadBits + RATIO_MARGIN_BITS;
    bits = Math.max(bits, Math.ceil(ratioBits / (degree - k)) + 1);
  }
  return 1n << BigInt(bits);
}

/** An interval for each root, in increasing order: either the root itself, or with opposite signs at its ends. */
export function isolateRoots(sequence: readonly Polynomial[]): DyadicInterval[] {
  const [p] = sequence;
  const signChanges = (a: bigint, e: bigint): number => {
    const signs = sequence.map((q) => signOfInteger(scaledValue(q, a, e))).filter((sign) => sign !== 0);
    return signs.filter((sign, k) => k > 0 && sign !== signs[k - 1]).length;
  };
  const bound = rootBound(p);
  const found: DyadicInterval[] = [];
  const waiting = [{ low: -bound, high: bound, e: 0n, atLow: signChanges(-bound, 0n), atHigh: signChanges(bound, 0n) }];
  for (let next = waiting.pop(); next; next = waiting.pop()) {
    const { low, high, e, atLow, atHigh } = next;
    if (e > CHECKPOINT_ABOVE_BITS) checkpoint();
    const roots = atLow - atHigh;
    if (roots === 0) continue;
    if (roots === 1 && scaledValue(p, high, e) === 0n) found.push({ low: high, high, e });
    else if (roots === 1 && scaledValue(p, low, e) !== 0n) found.push(next);
    else {
      const middle = low + high;
      const atMiddle = signChanges(middle, e + 1n);
      waiting.push({ low: middle, high: 2n * high, e: e + 1n, atLow: atMiddle, atHigh });
      waiting.push({ low: 2n * low, high: middle, e: e + 1n, atLow, atHigh: atMiddle });
    }
  }
  return found;
}
