export * from './agreement.ts';
export * from './awkward.ts';
export * from './dense.ts';
export * from './dice.ts';
export * from './graphs.ts';
export * from './oracle.ts';
export * from './piecewise.ts';
export * from './tiny.ts';
