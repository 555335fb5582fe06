/** Draws the feasible region and the objective's contours, by marching squares over a grid of samples. */
import { quantileSorted } from 'd3-array';
import { contours } from 'd3-contour';
import type { Scene } from './scene.ts';
import { LEFT, paint, SIDE, TOP } from './svg.ts';

/** Cells along each side of the frame. There is one sample at the centre of each. */
const CELLS = 200;
/** The grid goes this many cells beyond the frame, which hides where contours are closed off. */
const OVERHANG = 2;
const SAMPLES = CELLS + 2 * OVERHANG;
const CELL_SIDE = SIDE / CELLS;
/** The contours lie at this many evenly spaced quantiles, so they cover the frame however steep the objective is. */
const CONTOURS = 12;
/** The slack where nothing constrains. It is finite, since contours interpolate between samples. */
const UNCONSTRAINED = 1e300;

/** The values of f on the grid, row by row from the top. */
function sample({ window: [xs, ys] }: Scene, f: (x: number, y: number) => number): number[] {
  const share = (k: number): number => (k + 0.5 - OVERHANG) / CELLS;
  return Array.from({ length: SAMPLES ** 2 }, (_, k) => {
    const x = xs[0] + (xs[1] - xs[0]) * share(k % SAMPLES);
    const y = ys[1] - (ys[1] - ys[0]) * share(Math.floor(k / SAMPLES));
    return f(x, y);
  });
}

/** The outline of where the values reach a level, as path data. */
function outline(values: number[], level: number): string {
  const pixel = (origin: number, cells: number): string => (origin + (cells - OVERHANG) * CELL_SIDE).toFixed(1);
  const rings = contours().size([SAMPLES, SAMPLES]).contour(values, level).coordinates.flat();
  return rings.map((ring) => `M${ring.map(([x, y]) => `${pixel(LEFT, x)} ${pixel(TOP, y)}`).join('L')}Z`).join('');
}

function drawContours(values: number[]): string {
  const sorted = values.toSorted((a, b) => a - b);
  const levels = Array.from({ length: CONTOURS }, (_, k) => quantileSorted(sorted, (k + 0.5) / CONTOURS) as number);
  const path = levels.map((level) => outline(values, level)).join('');
  return `<path d="${path}" ${paint(undefined, 'faint')} stroke-width="0.7"/>`;
}

/** The elements, from the bottom up. `level` is the objective's value at the result, whose contour is marked. */
export function drawField(scene: Scene, level: number | undefined): string[] {
  const { edges } = scene;
  const values = sample(scene, scene.objective);
  const slacks = edges.map(({ at }) => sample(scene, (x, y) => -at(x, y)));
  const equations = slacks.filter((_, e) => edges[e].isEquation);
  const inequalities = slacks.filter((_, e) => !edges[e].isEquation);
  const leastSlack = values.map((_, k) =>
    inequalities.reduce((least, slack) => Math.min(least, slack[k]), UNCONSTRAINED),
  );
  const inside = outline(leastSlack, 0);
  const boundaries = slacks.map((slack) => outline(slack, 0)).join('');

  const elements: string[] = [];
  if (equations.length === 0)
    elements.push(`<path d="${inside}" ${paint('region')} fill-opacity="0.16" fill-rule="evenodd"/>`);
  elements.push(drawContours(values), `<path d="${boundaries}" ${paint(undefined, 'region')} stroke-width="1.2"/>`);
  // With an equation the region has no area, and is drawn as a thick curve where the inequalities hold.
  const isClipped = inequalities.length > 0;
  if (isClipped) elements.push(`<clipPath id="qp-inside"><path d="${inside}" clip-rule="evenodd"/></clipPath>`);
  const clip = isClipped ? 'clip-path="url(#qp-inside)"' : '';
  for (const slack of equations)
    elements.push(`<path d="${outline(slack, 0)}" ${paint(undefined, 'region')} stroke-width="4" ${clip}/>`);
  if (level !== undefined)
    elements.push(
      `<path d="${outline(values, level)}" ${paint(undefined, 'best')} stroke-width="1.3" stroke-dasharray="5 4"/>`,
    );
  return elements;
}
