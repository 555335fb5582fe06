export { exact, float, type Options, type ProblemInput, QpError, type Result } from '@qp/core';
export { solveGlobal } from './global.ts';
export { solveLocal } from './local/local.ts';
