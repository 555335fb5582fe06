/** A first basis for a correction in floats. Starting from it saves a pivot for each unknown that it holds. */
import { float, forEachEntry, indicesWhere, largestMagnitude, type SparseMatrix, submatrix } from '@qp/core/internal';
import { Elimination } from '@qp/linalg-rational/internal';
import type { Correction } from './phase-one.ts';

/** An unknown is safe to move if it is this many times the largest violation away from both its limits. */
const AMPLE_ROOM = 1e3;
/** A basis that magnifies a residual by no more than this is good enough not to look for a better one. */
const MILD_GROWTH = 1e6;

export interface Crash {
  /** Pairs of a row, and the unknown that takes its place in the basis. */
  readonly pivots: readonly (readonly [row: number, column: number])[];
  /** The entries in the factors of that basis. */
  readonly entries: number;
}

/** Columns matched greedily to rows, the largest entries first. In a discretised equation these are the diagonal. */
function dominantColumns(A: SparseMatrix<number>): number[] {
  const entries: { i: number; j: number; size: number }[] = [];
  forEachEntry(A, (i, j, value) => entries.push({ i, j, size: Math.abs(value) }));
  const rows = new Set<number>();
  const columns = new Set<number>();
  for (const { i, j } of entries.sort((a, b) => b.size - a.size)) {
    if (rows.has(i) || columns.has(j)) continue;
    rows.add(i);
    columns.add(j);
  }
  return [...columns];
}

/** Eliminates among some rows and columns, and measures how much the basis magnifies an irregular right-hand side. */
function eliminate(A: SparseMatrix<number>, rows: number[], columns: number[]): Crash & { readonly growth: number } {
  const factors = new Elimination(submatrix(float, A, rows, columns));
  const solution = new Float64Array(columns.length);
  factors.solve(Float64Array.from(rows, Math.cos), solution);
  return {
    pivots: factors.pivotRows.map((row, k) => [rows[row], columns[factors.pivotColumns[k]]]),
    entries: factors.entries,
    growth: solution.every(Number.isFinite) ? largestMagnitude(solution) : Infinity,
  };
}

/**
 * Pairs the tight rows with unknowns that have ample room, where the largest violation is 1. Given a choice of columns,
 * sparse elimination may march along a recurrence whose errors grow exponentially. The dominant columns avoid that.
 */
export function crash({ matrix, lower, upper }: Correction<number>): Crash {
  const room = (form: number): number => Math.min(-lower[form], upper[form]);
  const rows = indicesWhere(matrix.rows, (i) => room(matrix.columns + i) <= 1);
  const columns = indicesWhere(matrix.columns, (j) => room(j) > AMPLE_ROOM);
  const sparsest = eliminate(matrix, rows, columns);
  if (sparsest.growth <= MILD_GROWTH) return sparsest;
  const matched = dominantColumns(submatrix(float, matrix, rows, columns)).map((k) => columns[k]);
  const dominant = eliminate(matrix, rows, matched);
  return dominant.growth < sparsest.growth ? dominant : sparsest;
}
