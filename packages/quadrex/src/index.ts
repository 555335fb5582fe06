export { exact, float, type Options, type ProblemInput, QpError, type QuadraticAnalysis, type Result } from '@qp/core';
export { RealAlgebraic } from '@qp/linalg-rational';
export { type Answer, analyzeQuadratic, solveQuadrex } from './quadrex.ts';
