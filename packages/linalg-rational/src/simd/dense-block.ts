import { checkpoint } from '@qp/core/internal';
import { growTo, instantiate, type Kernel } from './wasm.ts';
import { UPDATE_WASM } from './wasm-bytes.ts';

/** Columns factored between two updates of the rest: PANEL in all, STRIP at a time. */
const PANEL = 64;
const STRIP = 8;
/** Below this size, packing for the SIMD kernel costs more than it saves. */
const SIMD_FROM = 20;

interface UpdateKernel extends Kernel {
  update(size: number, k0: number, k1: number, j1: number, scratch: number): void;
}

/** Replaces a pivot that is unfit for use. */
export type PivotRule = (k: number, pivot: number) => number;

/** F[i, j] -= Σ F[i, k]·F[k, k]·F[j, k] over k0 ≤ k < k1, for k1 ≤ j < j1 and i ≥ j. */
function updatePlain(F: Float64Array, size: number, k0: number, k1: number, j1: number): void {
  for (let j = k1; j < j1; j++) {
    const target = j * size;
    for (let k = k0; k < k1; k++) {
      const source = k * size;
      const factor = F[source + j] * F[source + k];
      if (factor !== 0) for (let i = j; i < size; i++) F[target + i] -= factor * F[source + i];
    }
  }
}

/** One dense symmetric block at a time, column by column with only its lower triangle in use. */
export class DenseBlock {
  private data: Float64Array = new Float64Array(0);
  private readonly wasm?: UpdateKernel;

  constructor(simd: boolean) {
    if (simd) this.wasm = instantiate(UPDATE_WASM);
  }

  get usesSimd(): boolean {
    return this.wasm !== undefined;
  }

  /** Room for a block of up to this size. Earlier views become invalid. */
  reserve(size: number): Float64Array {
    const length = size * (size + 4) + 4 + PANEL * (size + 260);
    if (this.data.length >= length) return this.data;
    this.data = this.wasm ? growTo(this.wasm, length) : new Float64Array(length);
    return this.data;
  }

  /** Factors the first `pivots` columns as LDLᵀ, with D on the diagonal, and leaves the Schur complement after them. */
  factor(size: number, pivots: number, rule: PivotRule): void {
    if (size < SIMD_FROM) {
      this.factorStrip(size, 0, pivots, size, rule);
      return;
    }
    for (let p0 = 0; p0 < pivots; p0 += PANEL) {
      const p1 = Math.min(pivots, p0 + PANEL);
      for (let s0 = p0; s0 < p1; s0 += STRIP) {
        const s1 = Math.min(p1, s0 + STRIP);
        this.factorStrip(size, s0, s1, s1, rule);
        this.update(size, s0, s1, p1);
      }
      this.update(size, p0, p1, size);
      if (size > 200) checkpoint();
    }
  }

  private factorStrip(size: number, k0: number, k1: number, j1: number, rule: PivotRule): void {
    const F = this.data;
    for (let k = k0; k < k1; k++) {
      const column = k * size;
      const pivot = rule(k, F[column + k]);
      const inverse = 1 / pivot;
      F[column + k] = pivot;
      for (let j = k + 1; j < j1; j++) {
        const factor = F[column + j] * inverse;
        if (factor !== 0) for (let i = j, target = j * size; i < size; i++) F[target + i] -= factor * F[column + i];
      }
      for (let i = k + 1; i < size; i++) F[column + i] *= inverse;
    }
  }

  private update(size: number, k0: number, k1: number, j1: number): void {
    if (k1 >= j1) return;
    if (this.wasm && k1 - k0 > 1) this.wasm.update(size, k0, k1, j1, 8 * (size * (size + 4) + 4));
    else updatePlain(this.data, size, k0, k1, j1);
  }
}

let shared: DenseBlock | undefined;

/** Factorisations never overlap on a thread, so one block serves them all. */
export function sharedBlock(): DenseBlock {
  shared ??= new DenseBlock(true);
  return shared;
}
