import type { Method } from '@qp/core';
import investor from '../../../examples/investor.qp?raw';
import polygon from '../../../examples/polygon.qp?raw';
import portfolio from '../../../examples/portfolio.qp?raw';
import production from '../../../examples/production.qp?raw';
import ring from '../../../examples/ring.qp?raw';

export interface Example {
  readonly title: string;
  /** Missing for the membrane, which has sliders in place of a model. */
  readonly text?: string;
  readonly method?: Method;
  /** Set where only one arithmetic is practical. */
  readonly isExact?: boolean;
}

/** An indefinite objective on a box, with enough local minima that the search can be watched. */
function ruggedBox(n: number): string {
  let state = 7;
  const roll = (): number => {
    state = (state * 48271) % 2147483647;
    return (state % 41) - 20;
  };
  const names = Array.from({ length: n }, (_, j) => `x${j + 1}`);
  const term = (name: string, size: number): string => `${size < 0 ? '-' : '+'} ${Math.abs(size)}${name}`;
  const sum = (from: number): string => ['', ...names.slice(from)].map((name) => term(name, roll())).join(' ');
  return [
    `# ${n} variables between 0 and 1, with random products of all pairs. Watch the gap close, or cancel.`,
    'minimize',
    ...names.map((name, j) => `  + ${name}*(${sum(j)})`),
    'subject to',
    `${names.map((name) => `  0 <= ${name} <= 1`).join('\n')}\n`,
  ].join('\n');
}

export const EXAMPLES: readonly Example[] = [
  { title: 'Outside an ellipse (Quadrex)', text: ring },
  { title: 'Vertex to vertex (SASIR)', text: polygon, method: 'sasir' },
  { title: 'Portfolio (convex)', text: portfolio },
  { title: 'Economies of scale (global)', text: production },
  { title: 'The investor (piecewise)', text: investor },
  { title: 'A long search (global)', text: ruggedBox(120), isExact: false },
  { title: 'Membrane (M-matrix)' },
];
