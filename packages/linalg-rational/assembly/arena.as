// AssemblyScript. The SIMD twins of the loops in ../src/simd/arena.ts. Places and strides are in bytes, lengths in doubles.

@inline
function total(pair: v128): f64 {
  return f64x2.extract_lane(pair, 0) + f64x2.extract_lane(pair, 1);
}

@inline
function plusProduct(sum: v128, a: v128, b: v128): v128 {
  return f64x2.add(sum, f64x2.mul(a, b));
}

export function dot(x: usize, y: usize, length: usize): f64 {
  const bytes = length << 3;
  let low = f64x2.splat(0), high = low;
  let q: usize = 0;
  for (; q + 32 <= bytes; q += 32) {
    low = plusProduct(low, v128.load(x + q), v128.load(y + q));
    high = plusProduct(high, v128.load(x + q, 16), v128.load(y + q, 16));
  }
  let sum = total(f64x2.add(low, high));
  for (; q < bytes; q += 8) sum += load<f64>(x + q) * load<f64>(y + q);
  return sum;
}

export function axpy(a: f64, x: usize, y: usize, length: usize): void {
  const bytes = length << 3;
  const factor = f64x2.splat(a);
  let q: usize = 0;
  for (; q + 32 <= bytes; q += 32) {
    v128.store(y + q, plusProduct(v128.load(y + q), factor, v128.load(x + q)));
    v128.store(y + q, plusProduct(v128.load(y + q, 16), factor, v128.load(x + q, 16)), 16);
  }
  for (; q < bytes; q += 8) store<f64>(y + q, load<f64>(y + q) + a * load<f64>(x + q));
}

export function multiply(M: usize, stride: usize, rows: usize, x: usize, length: usize, out: usize): void {
  const even = (length & ~1) << 3;
  for (; rows >= 4; rows -= 4, M += 4 * stride, out += 32) {
    const second = M + stride, third = second + stride, fourth = third + stride;
    let a = f64x2.splat(0), b = a, c = a, d = a;
    for (let q: usize = 0; q < even; q += 16) {
      const pair = v128.load(x + q);
      a = plusProduct(a, v128.load(M + q), pair);
      b = plusProduct(b, v128.load(second + q), pair);
      c = plusProduct(c, v128.load(third + q), pair);
      d = plusProduct(d, v128.load(fourth + q), pair);
    }
    if (length & 1) {
      const last = v128.load64_zero(x + even);
      a = plusProduct(a, v128.load64_zero(M + even), last);
      b = plusProduct(b, v128.load64_zero(second + even), last);
      c = plusProduct(c, v128.load64_zero(third + even), last);
      d = plusProduct(d, v128.load64_zero(fourth + even), last);
    }
    store<f64>(out, total(a));
    store<f64>(out, total(b), 8);
    store<f64>(out, total(c), 16);
    store<f64>(out, total(d), 24);
  }
  for (; rows > 0; rows--, M += stride, out += 8) store<f64>(out, dot(M, x, length));
}

export function multiplyLower(M: usize, stride: usize, rows: usize, x: usize, out: usize): void {
  const end = rows << 3;
  let i: usize = 0;
  // Two rows at a time, so that what lies left of their 2×2 diagonal block is a whole number of pairs.
  for (; i + 16 <= end; i += 16, M += 2 * stride) {
    const next = M + stride;
    const first = v128.load64_splat(x + i), second = v128.load64_splat(x + i, 8);
    let a = f64x2.splat(0), b = a;
    for (let q: usize = 0; q < i; q += 16) {
      const top = v128.load(M + q), bottom = v128.load(next + q), pair = v128.load(x + q);
      a = plusProduct(a, top, pair);
      b = plusProduct(b, bottom, pair);
      v128.store(out + q, plusProduct(plusProduct(v128.load(out + q), top, first), bottom, second));
    }
    store<f64>(out + i, total(a) + load<f64>(M + i) * load<f64>(x + i) + load<f64>(next + i) * load<f64>(x + i, 8));
    store<f64>(out + i, total(plusProduct(b, v128.load(next + i), v128.load(x + i))), 8);
  }
  if (i == end) return;
  axpy(load<f64>(x + i), M, out, rows - 1);
  store<f64>(out + i, dot(M, x, rows));
}

export function update(M: usize, stride: usize, rows: usize, length: usize, growth: usize, a: usize, x: usize, b: usize, y: usize): void {
  for (; rows > 0; rows--, M += stride, length += growth, a += 8, b += 8) {
    const bytes = length << 3;
    const first = v128.load64_splat(a), second = v128.load64_splat(b);
    let q: usize = 0;
    for (; q + 32 <= bytes; q += 32) {
      v128.store(M + q, plusProduct(plusProduct(v128.load(M + q), first, v128.load(x + q)), second, v128.load(y + q)));
      v128.store(M + q, plusProduct(plusProduct(v128.load(M + q, 16), first, v128.load(x + q, 16)), second, v128.load(y + q, 16)), 16);
    }
    for (; q < bytes; q += 8) store<f64>(M + q, load<f64>(M + q) + load<f64>(a) * load<f64>(x + q) + load<f64>(b) * load<f64>(y + q));
  }
}
