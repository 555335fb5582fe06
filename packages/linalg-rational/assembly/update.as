// AssemblyScript. The SIMD twin of `updatePlain` in ../src/simd/dense-block.ts; `build.mjs` embeds it in the package.

const ROW_BLOCK: i32 = 256;

/** Copies rows [from, to) of columns [k0, k1) into panels four rows high, padded with zeros. */
function pack(size: i32, k0: i32, k1: i32, from: i32, to: i32, out: usize, scaled: bool): void {
  for (let i = from; i < to; i += 4) {
    for (let k = k0; k < k1; k++) {
      const column = <usize>(k * size) << 3;
      const factor = scaled ? load<f64>(column + (<usize>k << 3)) : 1.0;
      for (let r = i; r < i + 4; r++) {
        store<f64>(out, r < to ? factor * load<f64>(column + (<usize>r << 3)) : 0.0);
        out += 8;
      }
    }
  }
}

@inline
function subtract(at: usize, top: v128, bottom: v128): void {
  v128.store(at, f64x2.sub(v128.load(at), top));
  v128.store(at, f64x2.sub(v128.load(at, 16), bottom), 16);
}

/** Subtracts the product of two panels from a 4×4 tile, which stays in eight registers meanwhile. */
@inline
function tile(at: usize, stride: usize, a: usize, b: usize, bytes: usize): void {
  let s0 = f64x2.splat(0), s1 = s0, s2 = s0, s3 = s0, s4 = s0, s5 = s0, s6 = s0, s7 = s0;
  for (const end = a + bytes; a < end; a += 32, b += 32) {
    const top = v128.load(a);
    const bottom = v128.load(a, 16);
    let w = v128.load64_splat(b);
    s0 = f64x2.add(s0, f64x2.mul(top, w));
    s1 = f64x2.add(s1, f64x2.mul(bottom, w));
    w = v128.load64_splat(b, 8);
    s2 = f64x2.add(s2, f64x2.mul(top, w));
    s3 = f64x2.add(s3, f64x2.mul(bottom, w));
    w = v128.load64_splat(b, 16);
    s4 = f64x2.add(s4, f64x2.mul(top, w));
    s5 = f64x2.add(s5, f64x2.mul(bottom, w));
    w = v128.load64_splat(b, 24);
    s6 = f64x2.add(s6, f64x2.mul(top, w));
    s7 = f64x2.add(s7, f64x2.mul(bottom, w));
  }
  subtract(at, s0, s1);
  subtract(at + stride, s2, s3);
  subtract(at + 2 * stride, s4, s5);
  subtract(at + 3 * stride, s6, s7);
}

/** Tiles that overhang the block subtract zeros, so the block needs slack after it and no edge cases. */
export function update(size: i32, k0: i32, k1: i32, j1: i32, scratch: usize): void {
  const bytes = <usize>(k1 - k0) << 5;
  const stride = <usize>size << 3;
  const left = scratch;
  const right = scratch + bytes * (ROW_BLOCK >> 2);
  pack(size, k0, k1, k1, j1, right, true);
  for (let i0 = k1; i0 < size; i0 += ROW_BLOCK) {
    const i1 = min(size, i0 + ROW_BLOCK);
    pack(size, k0, k1, i0, i1, left, false);
    for (let j = k1, b = right; j < min(j1, i1); j += 4, b += bytes) {
      for (let i = max(i0, j); i < i1; i += 4) {
        tile(<usize>j * stride + (<usize>i << 3), stride, left + bytes * <usize>((i - i0) >> 2), b, bytes);
      }
    }
  }
}
