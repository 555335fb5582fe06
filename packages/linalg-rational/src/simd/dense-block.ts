// Partial LDLᵀ of a dense symmetric matrix, with no pivoting: the work done in each front of a multifrontal
// factorisation. It is blocked and right-looking, so that nearly all the arithmetic is the update
// F₂₂ ← F₂₂ - L₂₁·D·L₂₁ᵀ. See Golub and Van Loan, "Matrix Computations".

import { checkpoint } from '@qp/core/internal';
import { DOUBLE, growTo, instantiate, type Kernel } from './wasm.ts';
import { UPDATE_WASM } from './wasm-bytes.ts';

/** Columns factored between two updates of the whole trailing matrix. */
const PANEL = 64;
/** Columns factored between two updates of the rest of their panel. */
const STRIP = 8;
/** The kernel works on square tiles of this side, and packs this many rows at a time; see ../../assembly/update.as. */
const TILE = 4;
const ROW_BLOCK = 256;
/** A smaller block is factored too quickly to be worth a look at the clock. */
const CHECKPOINT_ABOVE = 200;
/** Below this size, packing for the SIMD kernel costs more than it saves. */
const SIMD_FROM = 20;

interface UpdateKernel extends Kernel {
  update(size: number, k0: number, k1: number, j1: number, scratch: number): void;
}

/** Is shown each pivot with its index, and gives the one to use: the same, or a replacement if it is unfit. */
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

/** Where the kernel's packed panels begin: after the block, and the slack that overhanging tiles need. */
const scratchStart = (size: number): number => size * (size + TILE) + TILE;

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
    const length = scratchStart(size) + PANEL * (size + TILE + ROW_BLOCK);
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
    for (let panel = 0; panel < pivots; panel += PANEL) {
      const panelEnd = Math.min(pivots, panel + PANEL);
      for (let strip = panel; strip < panelEnd; strip += STRIP) {
        const stripEnd = Math.min(panelEnd, strip + STRIP);
        this.factorStrip(size, strip, stripEnd, stripEnd, rule);
        this.update(size, strip, stripEnd, panelEnd);
      }
      this.update(size, panel, panelEnd, size);
      if (size > CHECKPOINT_ABOVE) checkpoint();
    }
  }

  /** Eliminates pivots k0 up to k1 one at a time, updating only the columns before j1. */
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

  /** Applies the factored columns k0 up to k1 to the columns k1 up to j1. */
  private update(size: number, k0: number, k1: number, j1: number): void {
    if (k1 >= j1) return;
    if (this.wasm && k1 - k0 > 1) this.wasm.update(size, k0, k1, j1, DOUBLE * scratchStart(size));
    else updatePlain(this.data, size, k0, k1, j1);
  }
}

let shared: DenseBlock | undefined;

/** Factorisations never overlap on a thread, so one block serves them all. */
export function sharedBlock(): DenseBlock {
  shared ??= new DenseBlock(true);
  return shared;
}
