export * from './generators.ts';
export * from './oracle.ts';
