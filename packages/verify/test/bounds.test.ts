// The two bounds behind a float optimum, tested alone, since a repair would make up for a weak one.
import { createProblem, exact } from '@qp/core';
import { expect, test } from 'vitest';
import { lowerBound } from '../src/float/duality.ts';
import { withImpliedBounds } from '../src/float/ranges.ts';
import { System } from '../src/system.ts';

const systemOf = (problem) => new System(createProblem(problem, exact));

// biome-ignore format: one case to a line reads as a table.
test.each([
  ['a budget', { A: [[1, 3]], b: [1], lower: 0 }, [[0, 1], [0, 1 / 3]]],
  ['a free variable among bounded ones', { A: [[-3, 1]], b: [1], lower: [null, 2], upper: [null, 5] }, [[1 / 3, Infinity], [2, 5]]],
  ['two free variables', { A: [[1, 1]], b: [1] }, [[-Infinity, Infinity], [-Infinity, Infinity]]],
  ['a chain of two rows', { A: [[1, -1], [0, 1]], b: [0, 7] }, [[-Infinity, 7], [-Infinity, 7]]],
  ['a bound beyond the range of doubles', { A: [[1]], b: ['1e400'] }, [[-Infinity, Infinity]]],
])('the ranges implied by %s are tight, and rounded outward', (_name, problem, expected) => {
  const system = systemOf({ c: expected.map(() => 0), ...problem });
  const ranges = withImpliedBounds(system, system);
  for (const [j, [least, most]] of expected.entries()) {
    const [lower, upper] = [ranges.lower[j], ranges.upper[j]].map(exact.toNumber);
    expect([lower <= least, upper >= most]).toEqual([true, true]);
    expect([lower, upper]).toEqual([expect.closeTo(least, 3), expect.closeTo(most, 3)]);
  }
});

test.each([
  ['curvature', { Q: [[3]], c: [1] }, 3, '-1/6'],
  ['curvature up to a bound', { Q: [[3]], c: [1], lower: '-1/6' }, 3, '-1/8'],
  ['a range', { c: [1], lower: '-1/3' }, 0, '-1/3'],
  ['the far end of a concave range', { Q: [[-2]], c: [1], lower: -1, upper: '7/3' }, -2, '-28/9'],
])(
  'a reduced cost that is charged against %s gives the minimum, and never more',
  (_name, problem, curvature, minimum) => {
    const system = systemOf(problem);
    const bound = lowerBound(
      { system, limits: system, curvatures: [exact.from(curvature)] },
      { x: [exact.zero], y: [] },
    );
    const shortfall = exact.sub(exact.from(minimum), bound);
    expect([exact.sign(shortfall) >= 0, exact.toNumber(shortfall)]).toEqual([true, 0]);
  },
);
