// Shared between the @qp packages, which are released together. Not for users: it may change in any release.
export * from './active-set.ts';
export * from './convex.ts';
export * from './dense.ts';
export * from './exact.ts';
export * from './float.ts';
export * from './near-convexity.ts';
