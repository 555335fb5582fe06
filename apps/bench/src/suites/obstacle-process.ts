// Solves one of the obstacle problems, checks the answer, and prints the time and the peak of memory.
import { solve } from '@qp/solve';
import { boxResidual } from '@qp/testing';
import { demand, timed } from '../measure.ts';
import { OBSTACLES, type Solved } from './obstacles.ts';

const [name, n] = process.argv.slice(2);
const problem = OBSTACLES[name](Number(n));
const [result, seconds] = timed(() => solve(problem));
const solved: Solved = { seconds, bytes: 1024 * process.resourceUsage().maxRSS };
demand(result.status === 'optimal' && boxResidual(problem, result.x) <= 1e-9, name);
console.log(JSON.stringify(solved));
