export { exact, type Fraction, float, QpError } from '@qp/core';
export { RealAlgebraic } from './algebraic/algebraic.ts';
export type { Inertia } from './dense/ldl.ts';
export {
  factorLdl,
  factorLu,
  factorSparseLdl,
  type Ldl,
  type Lu,
  nullSpace,
  rank,
  type SparseLdl,
  solveLinear,
} from './matrices.ts';
