// Geometric scaling of constraints: the exponents r and c that minimise Σ (log₂|aᵢⱼ| + rᵢ + cⱼ)² over the nonzero
// entries, rounded so that scaling is exact. See Curtis and Reid, "On the automatic scaling of matrices for Gaussian
// elimination".

import type { Polyhedron, SparseMatrix } from '@qp/core/internal';
import type { Scaling } from './factors.ts';

/** The exponents are rounded in the end, so the passes stop once none moves by more than this, or after so many. */
const SETTLED = 0.2;
const MOST_PASSES = 40;
/** A product of three factors within 2^±300 neither overflows nor underflows. */
const LARGEST_EXPONENT = 300;

/** Exponents that make log|entry| + rows[i] + columns[j] as small as can be in the least-squares sense, by Gauss-Seidel. */
function balanceExponents(A: SparseMatrix<number>): Scaling {
  const { columnStarts, rowIndices } = A;
  const logs = new Float64Array(rowIndices.length);
  // For each row: how many entries it has, and the sum of their logarithms once the columns are scaled.
  const counts = new Float64Array(A.rows);
  const sums = new Float64Array(A.rows);
  const rows = new Float64Array(A.rows);
  const columns = new Float64Array(A.columns);
  for (let p = 0; p < logs.length; p++) {
    logs[p] = Math.log2(Math.abs(A.values[p]) || 1);
    counts[rowIndices[p]]++;
    sums[rowIndices[p]] += logs[p];
  }
  for (let pass = 0, change = Infinity; pass < MOST_PASSES && change > SETTLED; pass++) {
    for (let i = 0; i < A.rows; i++) rows[i] = counts[i] > 0 ? -sums[i] / counts[i] : 0;
    sums.fill(0);
    change = 0;
    for (let j = 0; j < A.columns; j++) {
      const from = columnStarts[j];
      const to = columnStarts[j + 1];
      let sum = 0;
      for (let p = from; p < to; p++) sum += logs[p] + rows[rowIndices[p]];
      const exponent = to > from ? -sum / (to - from) : 0;
      change = Math.max(change, Math.abs(exponent - columns[j]));
      columns[j] = exponent;
      for (let p = from; p < to; p++) sums[rowIndices[p]] += logs[p] + exponent;
    }
  }
  return { rows, columns };
}

/** Labels variables, then rows, by the independent block of A that they lie in: union-find with path halving. */
function blockLabels(A: SparseMatrix<number>): Int32Array {
  const labels = Int32Array.from({ length: A.columns + A.rows }, (_, k) => k);
  const find = (start: number): number => {
    let k = start;
    while (labels[k] !== k) {
      labels[k] = labels[labels[k]];
      k = labels[k];
    }
    return k;
  };
  for (let j = 0; j < A.columns; j++)
    for (let p = A.columnStarts[j]; p < A.columnStarts[j + 1]; p++) labels[find(A.columns + A.rowIndices[p])] = find(j);
  return labels.map((_, k) => find(k));
}

/** For each block's label, the logarithm of a typical bound or row limit, once these exponents have scaled them. */
function typicalLimits(
  region: Polyhedron<number>,
  { rows, columns }: Scaling,
  labels: Int32Array,
): Map<number, number> {
  const n = columns.length;
  const sizes = new Map<number, number[]>();
  const note = (k: number, limit: number, exponent: number): void => {
    if (limit === 0 || !Number.isFinite(limit)) return;
    if (!sizes.has(labels[k])) sizes.set(labels[k], []);
    sizes.get(labels[k])?.push(Math.log2(Math.abs(limit)) + exponent);
  };
  for (const side of ['lower', 'upper'] as const) {
    for (let j = 0; j < n; j++) note(j, region[side][j], -columns[j]);
    for (let i = 0; i < rows.length; i++) note(n + i, region.rows[side][i], rows[i]);
  }
  // Huge limits often stand for none, so the typical one is taken at the lower quartile.
  return new Map(
    [...sizes].map(([label, logs]) => [label, Float64Array.from(logs).sort()[Math.floor(logs.length / 4)]]),
  );
}

/**
 * Powers of two that bring the entries of A, and the typical limit in each independent block, near 1. The scaled
 * problem hardly depends on the units that the original came in, so fixed tolerances mean the same for all.
 */
export function geometricScaling(region: Polyhedron<number>): Scaling {
  const { A } = region.rows;
  const n = A.columns;
  const exponents = balanceExponents(A);
  const { rows, columns } = exponents;
  const labels = blockLabels(A);
  // Dividing a block's rows and multiplying its columns by one number leaves A as it is, and moves only the limits.
  const typical = typicalLimits(region, exponents, labels);
  const power = (exponent: number): number =>
    2 ** Math.max(-LARGEST_EXPONENT, Math.min(LARGEST_EXPONENT, Math.round(exponent)));
  return {
    rows: rows.map((exponent, i) => power(exponent - (typical.get(labels[n + i]) ?? 0))),
    columns: columns.map((exponent, j) => power(exponent + (typical.get(labels[j]) ?? 0))),
  };
}
