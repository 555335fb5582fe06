/** 2³² over the golden ratio. It is odd, so adding it again and again visits every 32-bit state. */
const GOLDEN_STEP = 0x9e3779b9;
/** Spreads neighbouring seeds far apart in that sequence. */
const SEED_FACTOR = 0x632be5ab;
/** Odd factors, which carry low bits upwards as the shifts between them carry high bits down. */
const FIRST_MIX = 0x21f0aaad;
const SECOND_MIX = 0x735a2d97;

/**
 * Seeded uniform numbers in [0, 1), so that every solve can be repeated. Each is a hash of the next term of a Weyl
 * sequence, as in Steele, Lea and Flood, "Fast splittable pseudorandom number generators", but in 32 bits.
 */
export function seededRandom(seed: number): () => number {
  let state = Math.imul(seed, SEED_FACTOR);
  return () => {
    state = (state + GOLDEN_STEP) | 0;
    let z = Math.imul(state ^ (state >>> 16), FIRST_MIX);
    z = Math.imul(z ^ (z >>> 15), SECOND_MIX);
    return ((z ^ (z >>> 15)) >>> 0) / 2 ** 32;
  };
}
