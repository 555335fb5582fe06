// The row operations of a dense simplex tableau, in SIMD where there is WebAssembly.

import { axpyRuns, dotRuns } from './runs.ts';
import { DOUBLE, growTo, instantiate, type Kernel } from './wasm.ts';
import { ROWS_WASM } from './wasm-bytes.ts';

/** Factors below this are what rounding leaves of a zero, and are not worth an update. */
const TINY = 1e-14;
/** With fewer entries, calling the SIMD kernel costs more than it saves. */
const SIMD_FROM = 200;
/** Doubles in the kernel's memory. One matrix may take a quarter, so that a few in use at once do not evict each other. */
const RING_LENGTH = 1 << 22;
const LARGEST_IN_RING = RING_LENGTH / 4;

/** The kernel's loops take four doubles at a time. */
const padded = (length: number): number => (length + 3) & ~3;

interface RowsKernel extends Kernel {
  eliminate(first: number, end: number, width: number, pivotRow: number, column: number, tiny: number): void;
  combine(first: number, end: number, width: number, weights: number, sum: number): void;
  multiply(first: number, end: number, width: number, out: number, x: number): void;
}

/**
 * The kernel's memory. Nothing tells when a matrix is done with, so it is a ring buffer: a matrix is copied in when it
 * is used, and the oldest ones are copied out to make room.
 */
interface Ring {
  readonly kernel?: RowsKernel;
  memory?: Float64Array;
  /** The matrices in it, oldest first. */
  readonly residents: DenseRows[];
  /** Where the newest one ends. */
  next: number;
}

let ring: Ring | undefined;

/**
 * A dense matrix, row by row, with the operations of a simplex tableau. `data` holds the rows, each padded with zeros
 * to `width`; then one more such row, at `across`; then one entry for each row, at `down`. Those two are the operands.
 * The SIMD and plain loops round alike. `data` may move in any operation, so it must not be kept.
 */
export class DenseRows {
  readonly width: number;
  readonly across: number;
  readonly down: number;
  data: Float64Array;
  private readonly simd: boolean;
  /** Where `data` begins in the kernel's memory, in bytes; -1 while it is elsewhere. */
  private at = -1;

  constructor(rows: number, columns: number, simd: boolean = rows * columns >= SIMD_FROM) {
    this.width = padded(columns);
    this.across = rows * this.width;
    this.down = this.across + this.width;
    this.data = new Float64Array(this.down + rows);
    this.simd = simd && this.data.length <= LARGEST_IN_RING;
  }

  /** The kernel, with this matrix in its memory. */
  private kernel(): RowsKernel | undefined {
    if (!this.simd) return undefined;
    ring ??= { kernel: instantiate(ROWS_WASM), residents: [], next: 0 };
    if (this.at < 0 && ring.kernel) this.moveInto(ring, ring.kernel);
    return ring.kernel;
  }

  private moveInto(buffer: Ring, kernel: RowsKernel): void {
    const { residents, next } = buffer;
    const length = padded(this.data.length);
    const start = next + length <= RING_LENGTH ? next : 0;
    const wraps = start < next;
    while (residents.length > 0) {
      const oldest = residents[0];
      const from = oldest.at / DOUBLE;
      const isOverwritten = from >= start && from < start + length;
      // Those in the tail that a wrap skips must leave too, or they would hide the overwritten ones behind them.
      const isSkipped = wraps && from >= next;
      if (!isOverwritten && !isSkipped) break;
      oldest.data = oldest.data.slice();
      oldest.at = -1;
      residents.shift();
    }
    buffer.memory ??= growTo(kernel, RING_LENGTH);
    buffer.memory.set(this.data, start);
    this.data = buffer.memory.subarray(start, start + this.data.length);
    this.at = DOUBLE * start;
    buffer.next = start + length;
    residents.push(this);
  }

  /** Clears column k from every row but r, by adding to each its entry there times row r. */
  eliminate(r: number, k: number): void {
    const kernel = this.kernel();
    const { data, width, across, at } = this;
    if (kernel) kernel.eliminate(at, at + DOUBLE * across, DOUBLE * width, at + DOUBLE * r * width, DOUBLE * k, TINY);
    else
      for (let row = 0; row < across; row += width) {
        const factor = data[row + k];
        if (row === r * width || factor === 0) continue;
        data[row + k] = 0;
        if (Math.abs(factor) > TINY) axpyRuns(factor, data, r * width, data, row, width);
      }
  }

  /** across ← across + Mᵀ·down */
  combine(): void {
    const kernel = this.kernel();
    const { data, width, across, down, at } = this;
    if (kernel) kernel.combine(at, at + DOUBLE * across, DOUBLE * width, at + DOUBLE * down, at + DOUBLE * across);
    else
      for (let r = 0; down + r < data.length; r++)
        if (data[down + r] !== 0) axpyRuns(data[down + r], data, r * width, data, across, width);
  }

  /** down ← M·across */
  multiply(): void {
    const kernel = this.kernel();
    const { data, width, across, down, at } = this;
    if (kernel) kernel.multiply(at, at + DOUBLE * across, DOUBLE * width, at + DOUBLE * down, at + DOUBLE * across);
    else for (let r = 0; down + r < data.length; r++) data[down + r] = dotRuns(data, r * width, data, across, width);
  }
}
