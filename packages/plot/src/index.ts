import { type Problem, type ProblemInput, printable, QpError, type Result, variableName } from '@qp/core/internal';
import { approximate, brief, tuple, type Value } from '@qp/io/internal';
import { solveQuadrex } from '@qp/quadrex';
import { quantileSorted, ticks } from 'd3-array';
import { contours } from 'd3-contour';
import { type Scene, sceneOf } from './scene.ts';
import type { Point } from './window.ts';

const [LEFT, TOP, SIDE, WIDTH, HEIGHT] = [64, 62, 480, 568, 630];
/** Samples along each axis. They reach a little beyond the frame, which hides where contours are closed off. */
const SAMPLES = 204;
const CELL = SIDE / (SAMPLES - 4);

/** A page may set the --qp-* colours; these are for a file on its own. */
const PALETTE = { paper: '#ffffff', ink: '#1f2430', faint: '#9aa3b2', region: '#2f6fde', best: '#d6440f' };
const colour = (name: keyof typeof PALETTE): string => `var(--qp-${name}, ${PALETTE[name]})`;
const paint = (fill?: keyof typeof PALETTE, stroke?: keyof typeof PALETTE, more = ''): string =>
  `fill="${fill ? PALETTE[fill] : 'none'}" stroke="${stroke ? PALETTE[stroke] : 'none'}" style="${fill ? `fill:${colour(fill)};` : ''}${stroke ? `stroke:${colour(stroke)};` : ''}${more}"`;

const escapeXml = (text: string): string =>
  printable(text).replace(/[<>&"'\ufffe\uffff\p{Cs}]/gu, (c) => (c > '\u007f' ? '' : `&#${c.charCodeAt(0)};`));
const text = (x: number, y: number, content: string, more = ''): string =>
  `<text x="${x.toFixed(1)}" y="${y.toFixed(1)}" ${paint('ink')} ${more}>${escapeXml(content)}</text>`;
const shorten = (content: string, length: number): string =>
  content.length > length ? `${content.slice(0, length - 1)}…` : content;

function sample({ window: [xs, ys] }: Scene, f: (x: number, y: number) => number): number[] {
  const share = (k: number): number => (k - 1.5) / (SAMPLES - 4);
  return Array.from({ length: SAMPLES ** 2 }, (_, k) =>
    f(xs[0] + (xs[1] - xs[0]) * share(k % SAMPLES), ys[1] - (ys[1] - ys[0]) * share(Math.floor(k / SAMPLES))),
  );
}

/** The outline of where the values reach a level, as path data. */
function outline(values: number[], level: number): string {
  const rings = contours().size([SAMPLES, SAMPLES]).contour(values, level).coordinates.flat();
  return rings
    .map(
      (ring) =>
        `M${ring.map(([x, y]) => `${(LEFT + (x - 2) * CELL).toFixed(1)} ${(TOP + (y - 2) * CELL).toFixed(1)}`).join('L')}Z`,
    )
    .join('');
}

const MARKS = {
  best: (x: number, y: number): string =>
    `<circle cx="${x}" cy="${y}" r="6.5" ${paint('best', 'paper')} stroke-width="2"/>`,
  feasible: (x: number, y: number): string =>
    `<circle cx="${x}" cy="${y}" r="4" ${paint('paper', 'ink')} stroke-width="1.5"/>`,
  infeasible: (x: number, y: number): string =>
    `<path d="M${x - 3.5} ${y - 3.5}l7 7m0 -7l-7 7" ${paint(undefined, 'ink')} stroke-width="1.3" opacity="0.6"/>`,
  region: (x: number, y: number): string =>
    `<rect x="${x - 6}" y="${y - 6}" width="12" height="12" ${paint('region', 'region')} fill-opacity="0.16"/>`,
  path: (x: number, y: number): string => `<path d="M${x - 7} ${y}h14" ${paint(undefined, 'ink')} stroke-width="2.5"/>`,
};

function drawField(scene: Scene, level: number | undefined): string[] {
  const values = sample(scene, scene.objective);
  const sorted = values.toSorted((a, b) => a - b);
  const levels = Array.from({ length: 12 }, (_, k) => quantileSorted(sorted, (k + 0.5) / 12) as number);
  const fields = scene.edges.map(({ at }) => sample(scene, (x, y) => -at(x, y)));
  const inside = values.map((_, k) =>
    fields.reduce((least, field, e) => (scene.edges[e].isEquation ? least : Math.min(least, field[k])), 1e300),
  );
  const hasArea = !scene.edges.some(({ isEquation }) => isEquation);
  const hasOtherEdges = scene.edges.some(({ isEquation }) => !isEquation);
  return [
    hasArea ? `<path d="${outline(inside, 0)}" ${paint('region')} fill-opacity="0.16" fill-rule="evenodd"/>` : '',
    `<path d="${levels.map((each) => outline(values, each)).join('')}" ${paint(undefined, 'faint')} stroke-width="0.7"/>`,
    `<path d="${fields.map((field) => outline(field, 0)).join('')}" ${paint(undefined, 'region')} stroke-width="1.2"/>`,
    hasOtherEdges ? `<clipPath id="qp-inside"><path d="${outline(inside, 0)}" clip-rule="evenodd"/></clipPath>` : '',
    ...fields.map((field, e) =>
      scene.edges[e].isEquation
        ? `<path d="${outline(field, 0)}" ${paint(undefined, 'region')} stroke-width="4" ${hasOtherEdges ? 'clip-path="url(#qp-inside)"' : ''}/>`
        : '',
    ),
    level === undefined
      ? ''
      : `<path d="${outline(values, level)}" ${paint(undefined, 'best')} stroke-width="1.3" stroke-dasharray="5 4"/>`,
  ];
}

function describe(problem: Problem<unknown>, result: Result<Value>): [string, string] {
  const extreme = problem.sense === 'minimize' ? 'minimum' : 'maximum';
  const { status, objective, bound, x } = result;
  if (status === 'infeasible') return ['Infeasible', 'No point meets all the constraints'];
  if (status === 'unbounded') return ['Unbounded', `The objective has no ${extreme}`];
  if (status === 'unattained') return ['Unattained', `The objective approaches ${brief(bound)} and never reaches it`];
  const kind =
    status === 'optimal' ? `Global ${extreme}` : status === 'local' ? `Local ${extreme}` : 'Best value found';
  const others = status === 'optimal' && result.optima === 'infinitely many' ? ', one of infinitely many points' : '';
  return objective === undefined || !x
    ? ['Not solved', '']
    : [`${kind} ${brief(objective)}`, `at ${tuple(x)}${others}`];
}

/** Contours, region, candidates and optimum of a problem in two variables. `timeLimit` is for finding the candidates. */
export function plotResult(problem: Problem<unknown>, result: Result<Value>, timeLimit?: number): string {
  requirePlottable(problem);
  const surveyed = problem.piecewise ? undefined : solveQuadrex(problem as ProblemInput, { trace: true, timeLimit });
  const scene = sceneOf(problem, result, surveyed);
  const [xs, ys] = scene.window;
  const place = ([x, y]: Point): [number, number] =>
    [LEFT + (SIDE * (x - xs[0])) / (xs[1] - xs[0]), TOP + (SIDE * (ys[1] - y)) / (ys[1] - ys[0])].map((value) =>
      Number(value.toFixed(1)),
    ) as [number, number];
  const label = (value: number): string => String(Number(value.toPrecision(10))).replace('-', '−');
  const level = result.status === 'unattained' ? undefined : result.objective;
  const [title, subtitle] = describe(problem, result);
  const legend = [
    ['region', 'feasible', true],
    ['best', result.status === 'optimal' ? 'optimum' : 'result', scene.best.length > 0],
    ['path', 'path', scene.path.length > 1],
    ['feasible', 'candidate', scene.candidates.some(({ isFeasible }) => isFeasible)],
    ['infeasible', 'ruled out', scene.candidates.some(({ isFeasible }) => !isFeasible)],
  ] as const;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="${escapeXml(`${title} ${subtitle}`)}" font-family="system-ui, sans-serif" font-size="13">`,
    `<rect width="${WIDTH}" height="${HEIGHT}" ${paint('paper')}/>`,
    text(LEFT, 26, shorten(title, 52), 'font-size="17" font-weight="600"'),
    text(LEFT, 47, shorten(subtitle, 70), 'opacity="0.75"'),
    `<clipPath id="qp-frame"><rect x="${LEFT}" y="${TOP}" width="${SIDE}" height="${SIDE}"/></clipPath><g clip-path="url(#qp-frame)" stroke-linejoin="round">`,
    ...drawField(scene, level === undefined ? undefined : approximate(level)),
    scene.path.length > 1
      ? `<path d="M${scene.path.map((point) => place(point).join(' ')).join('L')}" ${paint(undefined, 'ink')} stroke-width="2.5"/>`
      : '',
    ...scene.candidates.map(({ point, isFeasible }) => MARKS[isFeasible ? 'feasible' : 'infeasible'](...place(point))),
    ...scene.best.map((point) => MARKS.best(...place(point))),
    `</g><rect x="${LEFT}" y="${TOP}" width="${SIDE}" height="${SIDE}" ${paint(undefined, 'faint')}/>`,
    ...ticks(...xs, 6).map(
      (x) =>
        `<path d="M${place([x, 0])[0]} ${TOP + SIDE}v5" ${paint(undefined, 'faint')}/>${text(place([x, 0])[0], TOP + SIDE + 20, label(x), 'text-anchor="middle"')}`,
    ),
    ...ticks(...ys, 6).map(
      (y) =>
        `<path d="M${LEFT} ${place([0, y])[1]}h-5" ${paint(undefined, 'faint')}/>${text(LEFT - 9, place([0, y])[1] + 4, label(y), 'text-anchor="end"')}`,
    ),
    text(
      LEFT + SIDE / 2,
      TOP + SIDE + 42,
      shorten(variableName(problem, 0), 40),
      'text-anchor="middle" font-style="italic"',
    ),
    text(
      -(TOP + SIDE / 2),
      16,
      shorten(variableName(problem, 1), 40),
      'text-anchor="middle" font-style="italic" transform="rotate(-90)"',
    ),
    ...legend
      .filter(([, , shown]) => shown)
      .map(
        ([mark, name], k) => MARKS[mark](LEFT + 7 + 98 * k, HEIGHT - 18) + text(LEFT + 20 + 98 * k, HEIGHT - 14, name),
      ),
    '</svg>\n',
  ]
    .filter(Boolean)
    .join('\n');
}

export function requirePlottable(problem: Problem<unknown>): void {
  if (problem.c.length !== 2)
    throw new QpError(
      'invalid-option',
      `only a problem in two variables can be plotted, and this one has ${problem.c.length}`,
    );
}
