// What proposes repairs and witnesses is not trusted. Here it is made to lie.
import { exact } from '@qp/core';
import * as linearAlgebra from '@qp/linalg-rational/internal';
import { afterEach, expect, test, vi } from 'vitest';
import * as stationary from '../src/repair/stationary.ts';
import { verdictOn } from './certificates.ts';

afterEach(() => vi.restoreAllMocks());

const SADDLE = 'minimize x^2 + y^2 + 4 x*y';
const AT_ORIGIN = { claim: 'optimal', x: [0, 0], multipliers: [] };

test('a false witness of convexity is not believed', () => {
  const proposer = vi.spyOn(linearAlgebra, 'proveSemidefinite');
  proposer.mockReturnValue({ witness: { kernel: [], squares: [], scale: [] } });
  expect(verdictOn(SADDLE, 'float', AT_ORIGIN).message).toMatch(/not shown to be convex/);
  expect(proposer).toHaveBeenCalled();
});

test('a fault in the program is thrown, and is not taken for a verdict', () => {
  vi.spyOn(linearAlgebra, 'proveSemidefinite').mockReturnValue({ witness: {} });
  expect(() => verdictOn(SADDLE, 'float', AT_ORIGIN)).toThrow(TypeError);
});

test.each(['optimal', 'local'])('a point that is not feasible does not confirm the claim %s', (claim) => {
  const proposer = vi.spyOn(stationary, 'stationaryPoints');
  proposer.mockReturnValue([{ x: [1e9, 0].map(exact.from), y: [exact.zero] }]);
  const model = 'minimize (x - 1e9)^2 + y^2 subject to x + y >= 1000000001';
  const verdict = verdictOn(model, 'float', { claim, x: [1e9, 0], multipliers: [0] });
  expect(verdict).toMatchObject({ valid: false, message: expect.stringMatching(/could not be confirmed/) });
  expect(proposer).toHaveBeenCalled();
});
