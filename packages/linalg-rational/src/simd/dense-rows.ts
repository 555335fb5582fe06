import { axpyRuns, dotRuns } from './runs.ts';
import { growTo, instantiate, type Kernel } from './wasm.ts';
import { ROWS_WASM } from './wasm-bytes.ts';

/** Factors below this are what rounding leaves of a zero, and are not worth an update. */
const TINY = 1e-14;
/** With fewer entries, calling the SIMD kernel costs more than it saves. */
const SIMD_FROM = 200;
/** Doubles in the kernel's memory. One matrix may take a quarter, so that a few in use at once do not evict each other. */
const ARENA = 1 << 22;

interface RowsKernel extends Kernel {
  eliminate(first: number, end: number, width: number, pivotRow: number, column: number, tiny: number): void;
  combine(first: number, end: number, width: number, weights: number, sum: number): void;
  multiply(first: number, end: number, width: number, out: number, x: number): void;
}

/** Nothing tells when a matrix is done with, so the kernel's memory is a ring, and the oldest tenants are copied out. */
let arena: { kernel?: RowsKernel; memory?: Float64Array; readonly tenants: DenseRows[]; next: number } | undefined;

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
    this.width = (columns + 3) & ~3;
    this.across = rows * this.width;
    this.down = this.across + this.width;
    this.data = new Float64Array(this.down + rows);
    this.simd = simd && this.data.length <= ARENA / 4;
  }

  /** The kernel, with this matrix in its memory. */
  private kernel(): RowsKernel | undefined {
    if (this.at >= 0 || !this.simd) return this.simd ? arena?.kernel : undefined;
    arena ??= { kernel: instantiate(ROWS_WASM), tenants: [], next: 0 };
    const { kernel, tenants } = arena;
    if (!kernel) return undefined;
    arena.memory ??= growTo(kernel, ARENA);
    const length = (this.data.length + 3) & ~3;
    const start = arena.next + length <= ARENA ? arena.next : 0;
    const passed = start < arena.next ? arena.next : Infinity;
    while (tenants.length > 0) {
      const [oldest] = tenants;
      const from = oldest.at / 8;
      if (from < passed && (from < start || from >= start + length)) break;
      [oldest.data, oldest.at] = [oldest.data.slice(), -1];
      tenants.shift();
    }
    arena.memory.set(this.data, start);
    [this.data, this.at] = [arena.memory.subarray(start, start + this.data.length), 8 * start];
    arena.next = start + length;
    tenants.push(this);
    return kernel;
  }

  /** Clears column k from every row but r, by adding to each its entry there times row r. */
  eliminate(r: number, k: number): void {
    const kernel = this.kernel();
    const { data, width, across, at } = this;
    if (kernel) kernel.eliminate(at, at + 8 * across, 8 * width, at + 8 * r * width, 8 * k, TINY);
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
    if (kernel) kernel.combine(at, at + 8 * across, 8 * width, at + 8 * down, at + 8 * across);
    else
      for (let r = 0; down + r < data.length; r++)
        if (data[down + r] !== 0) axpyRuns(data[down + r], data, r * width, data, across, width);
  }

  /** down ← M·across */
  multiply(): void {
    const kernel = this.kernel();
    const { data, width, across, down, at } = this;
    if (kernel) kernel.multiply(at, at + 8 * across, 8 * width, at + 8 * down, at + 8 * across);
    else for (let r = 0; down + r < data.length; r++) data[down + r] = dotRuns(data, r * width, data, across, width);
  }
}
