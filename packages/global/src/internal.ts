// Shared between the @qp packages, which are released together. Not for users: it may change in any release.
export * from './exact/forms.ts';
export * from './exact/relaxation.ts';
export * from './exact/solve.ts';
export * from './float/enclosure.ts';
export * from './float/offer.ts';
export * from './float/solve.ts';
export * from './global.ts';
export * from './heap.ts';
export * from './local.ts';
export * from './search.ts';
