import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import * as Plot from '@observablehq/plot';
import { parseHTML } from 'linkedom';

/** Times below this are noise, and count as this. */
const SHORTEST = 1e-3;
const WIDEST = 1000;

/**
 * Writes a Dolan-Moré performance profile: for each solver, the share of the problems that it solved within a factor
 * of the fastest solver's time. A failure is `Infinity`.
 */
export function writeProfile(
  folder: string | undefined,
  set: string,
  seconds: Readonly<Record<string, readonly number[]>>,
): void {
  if (folder === undefined) return;
  const all = Object.values(seconds);
  const points = Object.entries(seconds).flatMap(([solver, own]) => {
    const ratios = own.map(
      (time, k) => Math.max(SHORTEST, time) / Math.max(SHORTEST, Math.min(...all.map((times) => times[k]))),
    );
    const factors = [1, ...ratios.filter((ratio) => ratio < WIDEST).sort((a, b) => a - b), WIDEST];
    return factors.map((factor) => ({
      solver,
      factor,
      share: (100 * ratios.filter((ratio) => ratio <= factor).length) / own.length,
    }));
  });
  const line = { x: 'factor', y: 'share', z: 'solver' } as const;
  const svg = Plot.plot({
    document: parseHTML('<html></html>').document,
    width: 560,
    height: 300,
    marginRight: 60,
    marginTop: 30,
    marginBottom: 42,
    style: { fontSize: '13px', color: '#7b8190' },
    x: {
      type: 'log',
      label: 'within this factor of the faster time',
      labelAnchor: 'center',
      ticks: 3,
      tickFormat: 'd',
    },
    y: { domain: [0, 100], label: `% of ${set} solved`, grid: true, ticks: 5 },
    color: { domain: Object.keys(seconds), range: ['#3f7ce8', '#e0621f'] },
    marks: [
      Plot.line(points, { ...line, stroke: 'solver', curve: 'step-after', strokeWidth: 2.5 }),
      Plot.text(points, Plot.selectLast({ ...line, text: 'solver', fill: 'solver', textAnchor: 'start', dx: 6 })),
    ],
  });
  svg.setAttribute('xmlns', 'http://www.w3.org/2000/svg');
  mkdirSync(folder, { recursive: true });
  writeFileSync(join(folder, `profile-${set}.svg`), `${svg.outerHTML}\n`);
}
