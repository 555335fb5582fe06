// Singular blocks, which the paper leaves out. A connected singular M-matrix has one null vector v, all of whose entries
// are positive, and every proper principal submatrix of it is nonsingular. See Berman and Plemmons, "Nonnegative
// Matrices in the Mathematical Sciences". So the loop works as long as at least one variable is held.

import { type Arithmetic, type Run, unitVector, type Vector } from '@qp/core/internal';
import type { Group } from './blocks.ts';
import { type Box, LOWER, PINNED, UPPER } from './box.ts';
import { planFor } from './plan.ts';

/** The variable to hold, and where, whenever the support would be the whole block. */
export interface Anchor {
  readonly variable: number;
  readonly at: number;
}

/** Narrows the float tolerance from 1e-9 to 1e-13, so that only rounding is taken for a zero curvature or slope. */
const TOLERANCE_SHARE = 1e-4;

function signOfDot<T>(ar: Arithmetic<T>, a: Vector<T>, b: Vector<T>): number {
  const term = (j: number): number => Math.abs(ar.toNumber(a[j]) * ar.toNumber(b[j]));
  let size = 0;
  if (ar.name === 'float') for (let j = 0; j < a.length; j++) size += term(j);
  return ar.sign(ar.dot(a, b), TOLERANCE_SHARE * size);
}

/** The positive v with Qv = 0, if the block is singular. */
export function nullVector<T>(box: Box<T>, group: Group, run: Run<T>): Vector<T> | undefined {
  const { arithmetic: ar, Q } = box;
  const n = Q.columns;
  if (group.kind === 'dominant') return undefined;
  if (group.kind === 'laplacian') return ar.vector(n, ar.one);
  // Hold v₀ = 1 and solve all the other rows of Qv = 0. Q is singular if the first row then holds too.
  const v = unitVector(ar, n, 0);
  const partition = new Int8Array(n);
  partition[0] = PINNED;
  planFor({ ...box, c: ar.vector(n) }, group, run).solve(partition, v);
  const firstRow = ar.multiply(Q, unitVector(ar, n, 0));
  return signOfDot(ar, firstRow, v) === 0 ? v : undefined;
}

/** Along v the objective is linear, so x slides to a bound, or v makes no difference. Undefined if x slides for ever. */
export function findAnchor<T>({ arithmetic: ar, c, lower, upper }: Box<T>, v: Vector<T>): Anchor | undefined {
  const slope = signOfDot(ar, c, v);
  const boundedBelow = Array.from(lower).findIndex(ar.isFinite);
  const boundedAbove = Array.from(upper).findIndex(ar.isFinite);
  if (slope >= 0 && boundedBelow >= 0) return { variable: boundedBelow, at: LOWER };
  if (slope <= 0 && boundedAbove >= 0) return { variable: boundedAbove, at: UPPER };
  return slope === 0 ? { variable: 0, at: PINNED } : undefined;
}
