export { type Certificate, QpError } from '@qp/core';
export type { Residuals } from './float/residuals.ts';
export type { Verdict } from './verdict.ts';
export { verify } from './verify.ts';
