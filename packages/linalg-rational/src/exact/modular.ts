// Arithmetic modulo a prime that is small enough for the residues, and their products, to be exact in doubles.

/** The remainder of an integer-valued double that is nearest to zero. */
export const remainder = (value: number, modulus: number): number =>
  value - Math.floor(value / modulus + 0.5) * modulus;

/** By the extended Euclidean algorithm, which keeps a ≡ s·value and b ≡ t·value. */
export function modularInverse(value: number, modulus: number): number {
  let a = modulus;
  let b = value < 0 ? value + modulus : value;
  let s = 0;
  let t = 1;
  while (b !== 0) {
    const quotient = Math.floor(a / b);
    [a, b] = [b, a - quotient * b];
    [s, t] = [t, s - quotient * t];
  }
  return remainder(s, modulus);
}

function isOddPrime(odd: number): boolean {
  for (let divisor = 3; divisor * divisor <= odd; divisor += 2) if (odd % divisor === 0) return false;
  return true;
}

/** How far below 2^bits the nearest prime is. Searching for it would take longer than a small solve. */
const PRIME_GAPS: Readonly<Record<number, number>> = { 20: 3, 21: 9, 22: 3, 23: 15, 24: 3, 25: 39 };

/** The (skip + 1)-th prime below 2^bits, counting downward. */
export function primeBelow(bits: number, skip: number): number {
  if (skip === 0 && bits in PRIME_GAPS) return 2 ** bits - PRIME_GAPS[bits];
  let candidate = 2 ** bits + 1;
  for (let found = 0; found <= skip; ) {
    candidate -= 2;
    if (isOddPrime(candidate)) found++;
  }
  return candidate;
}
