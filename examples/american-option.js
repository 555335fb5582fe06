// The price of an American put under Black and Scholes. Each step back in time is an obstacle problem:
// the option is never worth less than what exercising it pays.
import { solveMMatrix } from '@qp/mmatrix';

const [strike, spot, rate, volatility, years] = [40, 36, 0.06, 0.2, 1];
const [n, steps] = [2001, 1000];

// In z = log(price/spot), the value is exp(a·z) times a solution of the heat equation, whose matrix is symmetric.
const [dz, dt, diffusion] = [3 / (n - 1), years / steps, volatility ** 2 / 2];
const a = (diffusion - rate) / (2 * diffusion);
const coupling = (diffusion * dt) / dz ** 2;
const z = Array.from({ length: n }, (_, j) => (j - (n - 1) / 2) * dz);
const payoff = z.map((at) => Math.max(0, strike - spot * Math.exp(at)) * Math.exp(-a * at));

const entries = z.map((_, j) => [j, j, 1 + 2 * coupling + dt * (rate + diffusion * a * a)]);
for (let j = 1; j < n; j++) entries.push([j, j - 1, -coupling], [j - 1, j, -coupling]);
const Q = { rows: n, columns: n, entries };

let x = payoff;
for (let step = 0; step < steps; step++) ({ x } = solveMMatrix({ Q, c: x.map((value) => -value), lower: payoff }));
console.log(x[(n - 1) / 2].toFixed(2)); // 4.49
