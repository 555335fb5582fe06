// Dense dot products, matrix-vector products and rank-two updates, in SIMD where there is WebAssembly.

import { axpyRuns, dotRuns } from './runs.ts';
import { DOUBLE, growTo, instantiate, type Kernel } from './wasm.ts';
import { ARENA_WASM } from './wasm-bytes.ts';

interface ArenaKernel extends Kernel {
  dot(x: number, y: number, length: number): number;
  axpy(a: number, x: number, y: number, length: number): void;
  multiply(M: number, stride: number, rows: number, x: number, length: number, out: number): void;
  multiplyLower(M: number, stride: number, rows: number, x: number, out: number): void;
  update(
    M: number,
    stride: number,
    rows: number,
    length: number,
    growth: number,
    a: number,
    x: number,
    b: number,
    y: number,
  ): void;
}

/**
 * Memory for dense vectors and matrices that SIMD loops work on in place. Every array passed to a method must have
 * come from `take`. A matrix is stored row by row, `stride` apart.
 */
export class Arena {
  private readonly wasm?: ArenaKernel;
  private data: Float64Array = new Float64Array(0);
  private used = 0;

  constructor(simd: boolean) {
    if (simd) this.wasm = instantiate(ARENA_WASM);
  }

  get usesSimd(): boolean {
    return this.wasm !== undefined;
  }

  /** Makes room for arrays of this total length. Earlier ones become invalid. */
  reset(length: number): this {
    if (this.data.length < length) this.data = this.wasm ? growTo(this.wasm, length) : new Float64Array(length);
    this.used = 0;
    return this;
  }

  /** A new array of zeros. */
  take(length: number): Float64Array {
    if (this.used + length > this.data.length) throw new Error('an arena was given too little room');
    this.used += length;
    return this.data.subarray(this.used - length, this.used).fill(0);
  }

  dot(x: Float64Array, y: Float64Array, length: number): number {
    return this.wasm ? this.wasm.dot(x.byteOffset, y.byteOffset, length) : dotRuns(x, 0, y, 0, length);
  }

  /** y ← y + a·x */
  axpy(a: number, x: Float64Array, y: Float64Array, length: number): void {
    if (this.wasm) this.wasm.axpy(a, x.byteOffset, y.byteOffset, length);
    else axpyRuns(a, x, 0, y, 0, length);
  }

  /** out ← Mx, on the first `length` columns. */
  multiply(M: Float64Array, stride: number, rows: number, x: Float64Array, length: number, out: Float64Array): void {
    if (this.wasm) this.wasm.multiply(M.byteOffset, DOUBLE * stride, rows, x.byteOffset, length, out.byteOffset);
    else for (let i = 0; i < rows; i++) out[i] = dotRuns(M, i * stride, x, 0, length);
  }

  /** out ← Mx, for a symmetric M of which only the lower triangle is read. */
  multiplyLower(M: Float64Array, stride: number, rows: number, x: Float64Array, out: Float64Array): void {
    if (this.wasm) this.wasm.multiplyLower(M.byteOffset, DOUBLE * stride, rows, x.byteOffset, out.byteOffset);
    else {
      for (let i = 0; i < rows; i++) {
        axpyRuns(x[i], M, i * stride, out, 0, i);
        out[i] = dotRuns(M, i * stride, x, 0, i + 1);
      }
    }
  }

  /** M ← M + axᵀ + byᵀ, on the first `length` columns or on the lower triangle. */
  update(
    M: Float64Array,
    stride: number,
    rows: number,
    length: number | 'lower',
    a: Float64Array,
    x: Float64Array,
    b: Float64Array,
    y: Float64Array,
  ): void {
    // Row i has first + growth·i entries.
    const first = length === 'lower' ? 1 : length;
    const growth = length === 'lower' ? 1 : 0;
    if (this.wasm)
      this.wasm.update(
        M.byteOffset,
        DOUBLE * stride,
        rows,
        first,
        growth,
        a.byteOffset,
        x.byteOffset,
        b.byteOffset,
        y.byteOffset,
      );
    else {
      for (let i = 0; i < rows; i++) {
        axpyRuns(a[i], x, 0, M, i * stride, first + growth * i);
        axpyRuns(b[i], y, 0, M, i * stride, first + growth * i);
      }
    }
  }
}

/** Arenas not in use. Each owns a WebAssembly memory, which is too costly to make for every call. */
const idle: Arena[] = [];

/** Lends an arena. A solve may begin inside another's callback, so there can be more than one. */
export function withArena<R>(length: number, work: (arena: Arena) => R): R {
  const arena = idle.pop() ?? new Arena(true);
  try {
    return work(arena.reset(length));
  } finally {
    idle.push(arena);
  }
}
