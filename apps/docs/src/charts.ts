import * as Plot from '@observablehq/plot';
import type { Factors, Sample, Surface } from './worker/messages.ts';

const [BLUE, ORANGE, GREY] = ['var(--qp-region)', 'var(--qp-best)', 'var(--qp-faint)'];
const style = { fontSize: '12px', background: 'none' };
const ROLES: Readonly<Record<string, string>> = { 'first factor': BLUE, 'second factor': ORANGE };

export function gapChart(samples: readonly Sample[]): Element {
  // The first bounds are so far off that they would flatten the rest.
  const bounded = samples.filter(({ gap }) => gap !== undefined);
  const least = Math.min(...bounded.map(({ gap }) => gap as number));
  const shown = bounded.filter(({ gap }) => (gap as number) <= Math.max(0.2, 3 * least));
  const line = (y: 'objective' | 'bound', stroke: string): Plot.Markish =>
    Plot.line(shown, { x: 'seconds', y, stroke, curve: 'step-after', strokeWidth: 2 });
  return Plot.plot({
    width: 568,
    height: 200,
    marginLeft: 60,
    marginBottom: 36,
    style,
    ariaLabel: 'The best value and the bound over time',
    x: { label: 'seconds', ticks: 6, labelArrow: 'none' },
    y: { label: null, grid: true, nice: true, ticks: 4 },
    marks: [line('objective', ORANGE), line('bound', BLUE)],
  });
}

export function factorChart({ name, at, curves }: Factors): Element {
  return Plot.plot({
    width: 190,
    height: 160,
    marginLeft: 32,
    marginBottom: 38,
    style,
    ariaLabel: `The piecewise functions of ${name}`,
    x: { label: name, ticks: 4, labelAnchor: 'center', labelArrow: 'none' },
    y: { grid: true, ticks: 4, nice: true },
    marks: [
      at === undefined ? null : Plot.ruleX([at], { strokeDasharray: '4 3' }),
      ...curves.map(({ role, points }) =>
        Plot.line(points, { stroke: ROLES[role] ?? GREY, strokeWidth: 2, marker: 'dot' }),
      ),
    ],
  });
}

/** The heights of one row, with the frame that holds the membrane at zero. */
const framed = (values: readonly number[], side: number, row: number, edge: number): number[] => [
  edge,
  ...values.slice(row * side, (row + 1) * side),
  edge,
];

export function sectionChart({ side, heights, obstacle }: Surface): Element {
  const x = (_: number, k: number): number => k / (side + 1);
  return Plot.plot({
    width: 568,
    height: 240,
    style,
    ariaLabel: 'The membrane and the obstacle along the middle line',
    x: { ticks: 5 },
    y: { domain: [-0.2, 0.65], ticks: 4, grid: true },
    marks: [
      Plot.areaY(framed(obstacle, side, side >> 1, -0.15), { x, y1: -0.2, y2: (y) => y, fill: GREY, fillOpacity: 0.5 }),
      Plot.lineY(framed(heights, side, side >> 1, 0), { x, stroke: BLUE, strokeWidth: 2.5 }),
    ],
  });
}

/** The rows as ridges, from the back to the front, each hiding what lies behind it. */
export function surfaceChart({ side, heights, touches }: Surface): Element {
  const rows = Array.from({ length: side }, (_, k) => side - 1 - k).filter((row) => side < 40 || row % 2 === 0);
  const marks = rows.flatMap((row) => {
    const depth = (row + 1) / (side + 1);
    const values = framed(heights, side, row, 0);
    const x = (_: number, k: number): number => k / (side + 1) + 0.3 * depth;
    const y = (height: number): number => height + 0.6 * depth;
    const contact = values.map((value, k) => (k > 0 && k <= side && touches[row * side + k - 1] ? value : Number.NaN));
    return [
      Plot.areaY(values, { x, y1: y(-0.2), y2: y, fill: 'var(--qp-paper)' }),
      Plot.line(values, { x, y, stroke: BLUE, strokeWidth: 1 }),
      Plot.line(contact, { x, y, stroke: ORANGE, strokeWidth: 2.5 }),
    ];
  });
  return Plot.plot({
    width: 568,
    height: 420,
    margin: 4,
    axis: null,
    style,
    ariaLabel: 'The membrane, with the places where it touches the obstacle',
    x: { domain: [0, 1.3] },
    y: { domain: [-0.15, 0.95] },
    marks,
  });
}
