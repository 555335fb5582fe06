// Shared between the @qp packages, which are released together. Not for users: it may change in any release.
export * from './decode.ts';
export { readHessian } from './matrix/index.ts';
export * from './report/values.ts';
