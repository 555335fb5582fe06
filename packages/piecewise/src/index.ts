export { exact, float, type Options, type PiecewiseInput, type ProblemInput, QpError, type Result } from '@qp/core';
export { solvePiecewiseLocal } from './local.ts';
export { solvePiecewise } from './piecewise.ts';
