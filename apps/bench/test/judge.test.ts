import { createProblem } from '@qp/core';
import { expect, test } from 'vitest';
import { judge } from '../src/judge.ts';

const problem = createProblem({ c: [1], A: [[-1]], b: [-2] });
const entry = { status: 'optimal', objective: 2, tolerance: 1e-6 };

test.each([
  [{ status: 'optimal', x: [2], objective: 2, bound: 2 }, 'right'],
  [{ status: 'limit', x: [2], objective: 2, bound: 0 }, 'found'],
  [{ status: 'local', x: [3], objective: 3 }, 'open'],
  [{ status: 'optimal', x: [3], objective: 3 }, 'wrong'],
  [{ status: 'optimal', x: [1], objective: 2 }, 'wrong'],
  [{ status: 'limit', bound: 3 }, 'wrong'],
  [{ status: 'infeasible' }, 'wrong'],
])('%j is %s', (result, grade) => expect(judge(entry, problem, result).grade).toBe(grade));
