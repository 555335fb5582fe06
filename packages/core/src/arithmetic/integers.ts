import { checkpoint, pace } from '../solving/deadline.ts';

const SAFE = 2n ** 53n;
/** Below this many bits, steps of one machine word beat splitting the numbers in half. */
const RECURSE_ABOVE = 3000;
const WORD_STEP = 24;

export const magnitude = (a: bigint): bigint => (a < 0n ? -a : a);

/** The number of bits in a ≥ 0, or slightly more (at most 4). */
export function bitLength(a: bigint): number {
  const rounded = Number(a);
  if (rounded === 0) return 0;
  return rounded === Infinity ? 4 * a.toString(16).length : Math.floor(Math.log2(rounded)) + 1;
}

/** The unimodular map (a, b) → (m0·a + m1·b, m2·a + m3·b). */
type Transform = [bigint, bigint, bigint, bigint];

interface Shrunk {
  readonly a: bigint;
  readonly b: bigint;
  readonly map: Transform;
}

function shrinkWords(a: number, b: number, below: number): Transform {
  let [m0, m1, m2, m3] = [1, 0, 0, 1];
  while (b >= below) {
    const q = Math.floor(a / b);
    const [r, n2, n3] = [a - q * b, m0 - q * m2, m1 - q * m3];
    a = b;
    b = r;
    m0 = m2;
    m1 = m3;
    m2 = n2;
    m3 = n3;
  }
  return [BigInt(m0), BigInt(m1), BigInt(m2), BigInt(m3)];
}

/** Euclid's quotients depend only on leading bits: removing k bits from a and b takes their top 2k. */
function leadingSteps(a: bigint, b: bigint, target: number): Transform {
  const size = bitLength(a);
  const k = Math.min(size - target, size > RECURSE_ABOVE ? size >> 2 : WORD_STEP);
  const dropped = Math.max(0, size - 2 * k - 4);
  const [top, next] = [a >> BigInt(dropped), b >> BigInt(dropped)];
  const stop = size - k - dropped;
  return k <= WORD_STEP ? shrinkWords(Number(top), Number(next), 2 ** stop) : shrink(top, next, stop, true).map;
}

/** Runs Euclid's algorithm on a ≥ b ≥ 0 until b < 2^target, by Lehmer's method and recursive halving. */
function shrink(a: bigint, b: bigint, target: number, track: boolean): Shrunk {
  let map: Transform = [1n, 0n, 0n, 1n];
  const bound = 1n << BigInt(target);
  while (b >= bound) {
    if (target > RECURSE_ABOVE) checkpoint();
    let [s0, s1, s2, s3] = leadingSteps(a, b, target);
    let [c, d] = [s0 * a + s1 * b, s2 * a + s3 * b];
    if (c < 0n) [c, s0, s1] = [-c, -s0, -s1];
    if (d < 0n) [d, s2, s3] = [-d, -s2, -s3];
    if (c < d) [c, d, s0, s1, s2, s3] = [d, c, s2, s3, s0, s1];
    if (c >= a) {
      const q = a / b;
      [c, d, s0, s1, s2, s3] = [b, a - q * b, 0n, 1n, 1n, -q];
    }
    [a, b] = [c, d];
    if (track) {
      const [m0, m1, m2, m3] = map;
      map = [s0 * m0 + s1 * m2, s0 * m1 + s1 * m3, s2 * m0 + s3 * m2, s2 * m1 + s3 * m3];
    }
  }
  return { a, b, map };
}

const LEHMER_ABOVE = 2n ** 128n;

export function gcd(first: bigint, second: bigint): bigint {
  pace(500);
  let a = magnitude(first);
  let b = magnitude(second);
  if (a === 1n || b === 1n) return 1n;
  if (a < b) [a, b] = [b, a];
  if (b > LEHMER_ABOVE) ({ a, b } = shrink(b, a % b, 64, false));
  while (a >= SAFE) {
    if (b === 0n) return a;
    const r = a % b;
    a = b;
    b = r;
  }
  let x = Number(a);
  let y = Number(b);
  while (y !== 0) {
    const r = x % y;
    x = y;
    y = r;
  }
  return BigInt(x);
}

export function lcm(a: bigint, b: bigint): bigint {
  return b === 1n || a === b || a % b === 0n ? a : (a / gcd(a, b)) * b;
}

/**
 * The fraction n/d ≡ residue (mod modulus) with both parts below √modulus by a clear margin, if there is one.
 * A chance residue passes with probability about 2⁻²⁰, so callers check the result.
 */
export function reconstructRational(residue: bigint, modulus: bigint): readonly [bigint, bigint] | undefined {
  const size = bitLength(modulus);
  const { b, map } = shrink(modulus, ((residue % modulus) + modulus) % modulus, size >> 1, true);
  const d = magnitude(map[3]);
  if (d === 0n || bitLength(b) + bitLength(d) > size - 28) return undefined;
  return [map[3] < 0n ? -b : b, d];
}

/** ⌊√a⌋ for a ≥ 0. */
export function squareRoot(a: bigint): bigint {
  if (a < 2n) return a;
  let root = 1n << BigInt((bitLength(a) + 2) >> 1);
  for (let next = (root + a / root) >> 1n; next < root; next = (root + a / root) >> 1n) root = next;
  return root;
}
