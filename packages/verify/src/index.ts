export { type Certificate, QpError } from '@qp/core';
export type { Residuals } from './residuals.ts';
export { type Verdict, verify } from './verify.ts';
