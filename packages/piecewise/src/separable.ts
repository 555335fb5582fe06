// Rewrites the objective, for the float search, as a sum of functions of one variable each, plus products F·G. Each F and
// G is a new variable, with a row which says that it is a separable sum.

import { forEachEntry, forEachInColumn, type Problem, type SparseMatrix } from '@qp/core/internal';
import { nearestPowerOfTwo } from '@qp/transform/internal';
import { type Model, productOf } from './model.ts';

/** A factor's part from one variable, on a row of its own. */
interface Contribution {
  readonly row: number;
  readonly slopes: readonly number[];
  readonly intercepts: readonly number[];
}

/** A segment's cost takes this many numbers. */
export const COST_TERMS = 3;

/** One variable as a curve: its cost (quadratic on each segment) and what it adds to each row. */
export interface Curve {
  readonly breakpoints: readonly number[];
  /** For each segment, the coefficients of x², x and 1. */
  readonly costs: number[];
  /** The rows that it enters linearly, and its coefficient in each. */
  readonly rows: number[];
  readonly coefficients: number[];
  readonly contributions: Contribution[];
  /** A bound on the size of the terms in its cost, for bounding their rounding. */
  size: number;
}

/** After the problem's own rows come two for each product. Rows are scaled to a range of about 1. */
export interface Separable {
  readonly curves: Curve[];
  readonly constant: number;
  readonly firstFactorRow: number;
  readonly lower: number[];
  readonly upper: number[];
  /** What each row was multiplied by, and the size of its terms after that. */
  readonly scales: number[];
  readonly sizes: number[];
}

type Limits = Pick<Separable, 'lower' | 'upper'>;

/** Adds the row that defines a factor with this constant, and gives its number. */
function addFactorRow({ lower, upper }: Limits, constant: number): number {
  lower.push(-constant);
  upper.push(-constant);
  return lower.length - 1;
}

function addLinear(curve: Curve, row: number, coefficient: number): void {
  curve.rows.push(row);
  curve.coefficients.push(coefficient);
}

const largestValue = ({ breakpoints }: Curve): number =>
  Math.max(Math.abs(breakpoints[0]), Math.abs(breakpoints[breakpoints.length - 1]));

/** Multiplies out product k, which has only variable j in it, into j's cost. The plain terms count as a product with 1. */
function addOwnProduct({ parts, constants, plainFactor }: Model<number>, j: number, k: number, curve: Curve): void {
  const line = (factor: number, s: number): [slope: number, intercept: number] => {
    if (factor > plainFactor) return [0, 1];
    const part = parts[j].find((each) => each.factor === factor);
    return [part?.slopes[s] ?? 0, (part?.intercepts[s] ?? 0) + constants[factor]];
  };
  const x = largestValue(curve);
  let largest = 0;
  for (let s = 0; s + 1 < curve.breakpoints.length; s++) {
    const [a, b] = line(2 * k, s);
    const [c, d] = line(2 * k + 1, s);
    for (const [term, value] of [a * c, a * d + b * c, b * d].entries()) curve.costs[COST_TERMS * s + term] += value;
    largest = Math.max(largest, (Math.abs(a) * x + Math.abs(b)) * (Math.abs(c) * x + Math.abs(d)));
  }
  curve.size += largest;
}

/** `rowOfProduct` has the first row of each product of several variables, and -1 for the others and the plain terms. */
function curveOf(model: Model<number>, j: number, breakpoints: number[], rowOfProduct: readonly number[]): Curve {
  const { problem, parts } = model;
  const costs = breakpoints.slice(1).flatMap(() => [0, problem.c[j], 0]);
  const curve: Curve = { breakpoints, costs, rows: [], coefficients: [], contributions: [], size: 0 };
  curve.size = Math.abs(problem.c[j]) * largestValue(curve);
  forEachInColumn(problem.rows.A, j, (i, a) => addLinear(curve, i, a));
  for (const k of new Set(parts[j].map(({ factor }) => productOf(factor))))
    if (rowOfProduct[k] < 0) addOwnProduct(model, j, k, curve);
  for (const { factor, slopes, intercepts } of parts[j]) {
    const firstRow = rowOfProduct[productOf(factor)];
    if (firstRow >= 0) curve.contributions.push({ row: firstRow + (factor % 2), slopes, intercepts });
  }
  return curve;
}

/** Q's diagonal joins the costs, and each column's part above it makes one more product: (Σ qᵢⱼxᵢ)·xⱼ. */
function addQuadratic(Q: SparseMatrix<number>, curves: readonly Curve[], limits: Limits): void {
  const rowOfColumn = new Map<number, number>();
  forEachEntry(Q, (i, j, value) => {
    const curve = curves[j];
    if (i === j) {
      for (let s = 0; s < curve.costs.length; s += COST_TERMS) curve.costs[s] += value / 2;
      curve.size += Math.abs(value) * largestValue(curve) ** 2;
    }
    if (i >= j) return;
    if (!rowOfColumn.has(j)) {
      const sumRow = addFactorRow(limits, 0);
      const ownRow = addFactorRow(limits, 0);
      rowOfColumn.set(j, sumRow);
      addLinear(curve, ownRow, 1);
    }
    addLinear(curves[i], rowOfColumn.get(j) as number, value);
  });
}

/** For each row: a bound on the sum of its terms' sizes and its limit's, and the most that one variable can change it. */
function measureRows(curves: readonly Curve[], { lower, upper }: Limits): { sizes: number[]; ranges: number[] } {
  const sizes = lower.map(() => 0);
  const ranges = lower.map(() => 0);
  for (const curve of curves) {
    const { breakpoints, rows, coefficients, contributions } = curve;
    const width = breakpoints[breakpoints.length - 1] - breakpoints[0];
    const x = largestValue(curve);
    const note = (row: number, slope: number, intercept: number): void => {
      sizes[row] += slope * x + intercept;
      ranges[row] = Math.max(ranges[row], slope * width);
    };
    for (const [k, row] of rows.entries()) note(row, Math.abs(coefficients[k]), 0);
    for (const { row, slopes, intercepts } of contributions)
      note(row, Math.max(...slopes.map(Math.abs)), Math.max(...intercepts.map(Math.abs)));
  }
  const finiteSize = (limit: number): number => (Number.isFinite(limit) ? Math.abs(limit) : 0);
  return { sizes: sizes.map((size, i) => size + Math.max(finiteSize(lower[i]), finiteSize(upper[i]))), ranges };
}

function scaleCurve(curve: Curve, scales: readonly number[]): Curve {
  const scaled = (values: readonly number[], row: number): number[] => values.map((value) => value * scales[row]);
  return {
    ...curve,
    coefficients: curve.coefficients.map((value, k) => value * scales[curve.rows[k]]),
    contributions: curve.contributions.map(({ row, slopes, intercepts }) => ({
      row,
      slopes: scaled(slopes, row),
      intercepts: scaled(intercepts, row),
    })),
  };
}

/** `box` gives finite ends to the variables that have none. */
export function toSeparable(model: Model<number>, box: Pick<Problem<number>, 'lower' | 'upper'>): Separable {
  const { problem, constants, soleVariables } = model;
  const limits = { lower: [...problem.rows.lower], upper: [...problem.rows.upper] };
  const rowOfProduct = new Array<number>(soleVariables.length + 1).fill(-1);
  for (const [k, sole] of soleVariables.entries()) {
    if (sole >= 0) continue;
    rowOfProduct[k] = addFactorRow(limits, constants[2 * k]);
    addFactorRow(limits, constants[2 * k + 1]);
  }
  const curves = model.breakpoints.map((points, j) => {
    const finite = (x: number): number => {
      if (Number.isFinite(x)) return x;
      return x < 0 ? box.lower[j] : box.upper[j];
    };
    return curveOf(model, j, points.map(finite), rowOfProduct);
  });
  addQuadratic(problem.Q, curves, limits);

  const { sizes, ranges } = measureRows(curves, limits);
  const scales = ranges.map((range) => 1 / nearestPowerOfTwo(range));
  const scaled = (byRow: readonly number[]): number[] => byRow.map((value, i) => value * scales[i]);
  return {
    curves: curves.map((curve) => scaleCurve(curve, scales)),
    constant: problem.constant,
    firstFactorRow: problem.rows.A.rows,
    lower: scaled(limits.lower),
    upper: scaled(limits.upper),
    scales,
    sizes: scaled(sizes),
  };
}
