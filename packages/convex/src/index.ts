export { exact, float, type Options, type ProblemInput, QpError, type Result } from '@qp/core';
export { solveConvex } from './convex.ts';
