// Shared between the @qp packages, which are released together. Not for users: it may change in any release.
export * from './critical-cone.ts';
export * from './descend.ts';
export * from './entering.ts';
export * from './sasir.ts';
export * from './vertex.ts';
