export { exact, float, type Options, type ProblemInput, QpError, type Result } from '@qp/core';
export { solveMMatrix } from './mmatrix.ts';
