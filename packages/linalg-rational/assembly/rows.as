// AssemblyScript. The SIMD twins of the loops in ../src/simd/dense-rows.ts. Arguments are in bytes, and a row's `width`
// is a multiple of 32.

@inline
function addRow(a: f64, x: usize, y: usize, width: usize): void {
  const factor = f64x2.splat(a);
  for (const end = x + width; x < end; x += 32, y += 32) {
    v128.store(y, f64x2.add(v128.load(y), f64x2.mul(factor, v128.load(x))));
    v128.store(y, f64x2.add(v128.load(y, 16), f64x2.mul(factor, v128.load(x, 16))), 16);
  }
}

export function eliminate(first: usize, end: usize, width: usize, pivotRow: usize, column: usize, tiny: f64): void {
  for (let row = first; row < end; row += width) {
    const factor = load<f64>(row + column);
    if (row == pivotRow || factor == 0) continue;
    store<f64>(row + column, 0);
    if (abs(factor) > tiny) addRow(factor, pivotRow, row, width);
  }
}

export function combine(first: usize, end: usize, width: usize, weights: usize, sum: usize): void {
  for (let row = first; row < end; row += width, weights += 8) {
    const weight = load<f64>(weights);
    if (weight != 0) addRow(weight, row, sum, width);
  }
}

export function multiply(first: usize, end: usize, width: usize, out: usize, x: usize): void {
  for (let row = first; row < end; row += width, out += 8) {
    let low = f64x2.splat(0), high = low;
    for (let q: usize = 0; q < width; q += 32) {
      low = f64x2.add(low, f64x2.mul(v128.load(row + q), v128.load(x + q)));
      high = f64x2.add(high, f64x2.mul(v128.load(row + q, 16), v128.load(x + q, 16)));
    }
    const halves = f64x2.extract_lane(high, 0) + f64x2.extract_lane(high, 1);
    store<f64>(out, f64x2.extract_lane(low, 0) + f64x2.extract_lane(low, 1) + halves);
  }
}
