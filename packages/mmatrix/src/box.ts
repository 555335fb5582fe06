import type { Arithmetic, SparseMatrix, Vector } from '@qp/core/internal';

/** Minimise ½xᵀQx + cᵀx within bounds, where Q is an M-matrix. The paper's problem (1) has D for Q, and x ≥ 0. */
export interface Box<T> {
  readonly arithmetic: Arithmetic<T>;
  readonly Q: SparseMatrix<T>;
  readonly c: Vector<T>;
  readonly lower: Vector<T>;
  readonly upper: Vector<T>;
}

/** For each variable, where it is held. The FREE ones are the paper's *support* J_S, and the others its J_N. */
export type Partition = Int8Array;
export const LOWER = -1;
export const FREE = 0;
export const UPPER = 1;
/** At zero, to settle a singular block that has no bounds. */
export const PINNED = 2;

/** Finds the paper's *pseudosolution*: given the held entries of x, sets the others so that their gradient is zero. */
export type SupportSolver<T> = (partition: Partition, x: Vector<T>) => void;
