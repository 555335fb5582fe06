import { forEachEntry, forEachInColumn, type Problem } from '@qp/core/internal';
import { nearestPowerOfTwo } from '@qp/linalg-rational/internal';
import type { Model } from './model.ts';

/** A factor's part from one variable, on a row of its own. */
interface Contribution {
  readonly row: number;
  readonly slopes: readonly number[];
  readonly intercepts: readonly number[];
}

/** One variable as a curve: its cost (quadratic on each segment) and what it adds to each row. */
export interface Curve {
  readonly breakpoints: readonly number[];
  /** Three for each segment: the coefficients of x², x and 1. */
  readonly costs: number[];
  readonly rows: number[];
  readonly coefficients: number[];
  readonly contributions: Contribution[];
  /** Bounds on the size of the terms in its cost. */
  size: number;
}

/**
 * The objective as a sum of functions of one variable each, plus products F·G of separable sums. After the problem's
 * own rows come two for each product, which say that F and G are those sums. Rows are scaled to a range of about 1.
 */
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

export function toSeparable(model: Model<number>, box: Pick<Problem<number>, 'lower' | 'upper'>): Separable {
  const { problem, parts, constants, soleVariables, plainFactor } = model;
  const { A } = problem.rows;
  const [lower, upper] = [[...problem.rows.lower], [...problem.rows.upper]];
  const addRow = (constant: number): number => Math.min(lower.push(-constant), upper.push(-constant)) - 1;
  const rowOfProduct = soleVariables.map((sole, k) =>
    sole >= 0 ? -1 : Math.min(addRow(constants[2 * k]), addRow(constants[2 * k + 1])),
  );
  const curves = model.breakpoints.map((points, j): Curve => {
    const breakpoints = points.map((x) => (Number.isFinite(x) ? x : x < 0 ? box.lower[j] : box.upper[j]));
    const curve: Curve = {
      breakpoints,
      costs: points.slice(1).flatMap(() => [0, problem.c[j], 0]),
      rows: [],
      coefficients: [],
      contributions: [],
      size: 0,
    };
    const reach = Math.max(Math.abs(breakpoints[0]), Math.abs(breakpoints[breakpoints.length - 1]));
    curve.size = Math.abs(problem.c[j]) * reach;
    forEachInColumn(A, j, (i, a) => curve.rows.push(i) && curve.coefficients.push(a));
    const line = (factor: number, s: number): [number, number] => {
      const part = parts[j].find((each) => each.factor === factor);
      return [part?.slopes[s] ?? 0, (part?.intercepts[s] ?? 0) + constants[factor]];
    };
    const products = [...new Set(parts[j].map(({ factor }) => factor >> 1))].filter(
      (k) => 2 * k === plainFactor || rowOfProduct[k] < 0,
    );
    for (const k of products) {
      let largest = 0;
      for (let s = 0; s + 1 < points.length; s++) {
        const [[a, b], [c, d]] = [line(2 * k, s), 2 * k === plainFactor ? [0, 1] : line(2 * k + 1, s)];
        for (const [power, value] of [a * c, a * d + b * c, b * d].entries()) curve.costs[3 * s + power] += value;
        largest = Math.max(largest, (Math.abs(a) * reach + Math.abs(b)) * (Math.abs(c) * reach + Math.abs(d)));
      }
      curve.size += largest;
    }
    for (const { factor, slopes, intercepts } of parts[j]) {
      if (rowOfProduct[factor >> 1] >= 0)
        curve.contributions.push({ row: rowOfProduct[factor >> 1] + (factor & 1), slopes, intercepts });
    }
    return curve;
  });

  // Q's diagonal joins the costs, and each column's part above it makes one more product.
  const addLinear = (j: number, row: number, value: number): unknown =>
    curves[j].rows.push(row) && curves[j].coefficients.push(value);
  const rowOfColumn = new Map<number, number>();
  forEachEntry(problem.Q, (i, j, value) => {
    const { costs, breakpoints } = curves[j];
    if (i === j) {
      for (let s = 0; s < costs.length; s += 3) costs[s] += value / 2;
      curves[j].size += Math.abs(value) * Math.max(breakpoints[0] ** 2, breakpoints[breakpoints.length - 1] ** 2);
    }
    if (i >= j) return;
    if (!rowOfColumn.has(j)) {
      rowOfColumn.set(j, addRow(0));
      addLinear(j, addRow(0), 1);
    }
    addLinear(i, rowOfColumn.get(j) as number, value);
  });

  const [sizes, swings] = [lower.map(() => 0), lower.map(() => 0)];
  for (const { breakpoints, rows, coefficients, contributions } of curves) {
    const [from, to] = [breakpoints[0], breakpoints[breakpoints.length - 1]];
    const reach = Math.max(Math.abs(from), Math.abs(to));
    const note = (row: number, slope: number, intercept: number): void => {
      sizes[row] += slope * reach + intercept;
      swings[row] = Math.max(swings[row], slope * (to - from));
    };
    for (const [k, row] of rows.entries()) note(row, Math.abs(coefficients[k]), 0);
    for (const { row, slopes, intercepts } of contributions)
      note(row, Math.max(...slopes.map(Math.abs)), Math.max(...intercepts.map(Math.abs)));
  }
  const scales = swings.map((swing) => 1 / nearestPowerOfTwo(swing));
  const scaled = (values: readonly number[], row: number): number[] => values.map((value) => value * scales[row]);
  return {
    curves: curves.map((curve) => ({
      ...curve,
      coefficients: curve.coefficients.map((value, k) => value * scales[curve.rows[k]]),
      contributions: curve.contributions.map(({ row, slopes, intercepts }) => ({
        row,
        slopes: scaled(slopes, row),
        intercepts: scaled(intercepts, row),
      })),
    })),
    constant: problem.constant,
    firstFactorRow: A.rows,
    lower: lower.map((limit, i) => limit * scales[i]),
    upper: upper.map((limit, i) => limit * scales[i]),
    scales,
    sizes: sizes.map(
      (size, i) =>
        (size +
          [lower[i], upper[i]].reduce(
            (most, limit) => (Number.isFinite(limit) ? Math.max(most, Math.abs(limit)) : most),
            0,
          )) *
        scales[i],
    ),
  };
}
