import type { Arithmetic, SparseMatrix, Vector } from '@qp/core/internal';

/** Minimise ½xᵀQx + cᵀx within bounds, where Q is an M-matrix. */
export interface Box<T> {
  readonly arithmetic: Arithmetic<T>;
  readonly Q: SparseMatrix<T>;
  readonly c: Vector<T>;
  readonly lower: Vector<T>;
  readonly upper: Vector<T>;
}

/** Where each variable is held. The FREE ones are the paper's *support*. */
export type Holds = Int8Array;
export const LOWER = -1;
export const FREE = 0;
export const UPPER = 1;
/** At zero, to settle a singular block that has no bounds. */
export const PINNED = 2;

/** Solves for the support: given the held entries of x, sets the others so that their gradient is zero. */
export type SupportSolver<T> = (holds: Holds, x: Vector<T>) => void;
