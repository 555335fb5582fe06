// Exact certificates written by hand. Each forgery differs from a valid certificate so that one condition stops it.
import { describe, expect, test } from 'vitest';
import { verdictOn } from './certificates.ts';

const verdict = (problem, fields) => verdictOn(problem, 'exact', fields);

/** Tests rows of [name, problem, fields, words of the message]. */
function refuses(rows) {
  test.each(rows)('refuses %s', (_name, problem, fields, reason) => {
    expect(verdict(problem, fields)).toEqual({
      valid: false,
      proved: 'nothing',
      message: expect.stringContaining(reason),
    });
  });
}

/** Tests rows of [name, problem, fields], and perhaps words of the message. */
function proves(rows) {
  test.each(rows)('proves %s', (_name, problem, fields, words = '') => {
    expect(verdict(problem, fields)).toEqual({
      valid: true,
      proved: fields.claim,
      message: expect.stringContaining(words),
    });
  });
}

const zeros = (length) => new Array(length).fill(0);
const sparse = (vector) => [...vector.entries()].filter(([, value]) => value !== 0);
const NO_WITNESS = { kernel: [], squares: [], scale: [] };

const points = (variable, ...pairs) => ({ variable, points: pairs });
/** A roof over [0, 3], which is 2 at its ridge and 0 and -1 at its ends. */
const ROOF = { c: [0], piecewise: { terms: [points(0, [0, 0], [1, 2], [3, -1])] } };

// biome-ignore format: one case to a line or two reads as a table.
describe('a point', () => {
  const MODEL = 'maximize x + y + 1 subject to need: x + 2y >= 1; disc: x^2 + y^2 <= 4; x <= 1';
  const at = (x, objective) => ({ claim: 'feasible', x, objective });
  const PRODUCT = { sense: 'maximize', c: [0, 0], piecewise: { terms: [{ variable: 1, slope: 5 }],
    products: [{ left: { constant: 1, terms: [points(0, [0, 0], [1, 2], [3, -1], [4, 0])] }, right: { terms: [{ variable: 1, slope: 2 }] } }] } };
  proves([
    ['its value', MODEL, at([1, '1/3'], '7/3'), 'the point is feasible, with the value 7/3; nothing is proved of optimality'],
    ['a value of thirty characters', { c: [1] }, at([`1${'0'.repeat(29)}`]), `value 1${'0'.repeat(29)};`],
    ['a longer one', { c: [1] }, at([`1${'0'.repeat(30)}`]), 'value about 1.000000000e+30;'],
    ['a product at the start of a function', PRODUCT, at([0, 1], 7)],
    ['a product inside a segment', PRODUCT, at([2, 1], 8)],
    ['a product at the end', PRODUCT, at([4, 2], 14)],
  ]);
  refuses([
    ['one above a bound', MODEL, at(['3/2', 0]), 'the point violates variable "x": its value 3/2 is outside [-Infinity, 1]'],
    ['one below a row', MODEL, at([0, 0]), 'violates row "need"'],
    ['one outside a quadratic row', MODEL, at([1, 2]), 'violates row "disc"'],
    ['another value', MODEL, at([1, 0], 3), 'the objective at the point is 2, not 3'],
    ['none at all', MODEL, at(), 'the claim needs "x", which the certificate lacks'],
    ['one that is too short', MODEL, at([1]), '"x" has 1 entries, and the problem has 2 variables'],
    ['a ray that is', MODEL, { ...at([1, 0]), ray: [1] }, '"ray" has 1 entries, and the problem has 2 variables'],
    ['too many multipliers', MODEL, { ...at([1, 0]), multipliers: [0, 0] }, '"multipliers" has 2 entries, and the problem has 1 rows'],
  ]);
});

// biome-ignore format: as above.
describe('infeasibility', () => {
  const rows = (limit) => `minimize x subject to low: x + y >= 2; high: x + y <= ${limit}`;
  const farkas = (...multipliers) => ({ claim: 'infeasible', multipliers });
  const disc = (reach) => `minimize x subject to far: x + y >= ${reach}; x^2 + y^2 + x <= 1`;
  const combined = (bound, ...combination) => ({ claim: 'infeasible', combination, bound });
  proves([
    ['a contradiction', rows(1), farkas(1, -1), 'no point meets all the constraints'],
    ['crossed bounds', { c: [1, 1], lower: [0, 2], upper: 1 }, farkas()],
    ['a line that misses a disc', disc(3), combined('3/4', [2, 1], [3, -1]), 'no point meets'],
    ['the least such sum', disc(3), combined('7/4', [2, 1], [3, -1])],
    ['a lower limit that a quadratic row cannot reach', 'minimize x subject to -x^2 - y^2 >= 1', combined(1, [2, 1])],
  ]);
  refuses([
    ['rows that touch', rows(2), farkas(1, -1), 'the combined constraints say 0 ≥ 0, which is no contradiction'],
    ['equal bounds', { c: [1], lower: 1, upper: 1 }, farkas(), 'no contradiction'],
    ['a multiplier of the wrong sign', rows(3), farkas(-1, 1), 'the multiplier of row "low" is -1, but it has no upper limit'],
    ['multipliers that do not cancel', rows(3), farkas(1, -2), 'variable "x" is 1, but it has no lower limit'],
    ['no multipliers', rows(3), { claim: 'infeasible' }, 'needs "multipliers"'],
    ['a sum that falls below its bound', disc(3), combined('1751/1000', [2, 1], [3, -1]), 'the combined constraints can hold somewhere'],
    ['a bound of zero', disc(0), combined(0), 'can hold somewhere'],
    ['no bound', disc(0), combined(), 'needs "bound"'],
    ['a constraint that does not exist', disc(0), combined(1, [4, 1]), 'there is no constraint 4'],
    ['a limit that a quadratic row lacks', disc(0), combined(1, [3, 1]), 'constraint 3 points to a limit that it lacks'],
  ]);
});

// biome-ignore format: as above.
describe('a ray', () => {
  const along = (x, ray) => ({ claim: 'unbounded', x, ray });
  proves([
    ['that is straight and falls', 'minimize -x subject to x - y = 0; x >= 0', along([0, 0], [1, 1]), 'improves without end along the ray'],
    ['that rises at first', 'minimize 10 x - x^2', along([0], [1])],
    ['that runs along a quadratic row', 'minimize -x + y subject to -1 <= y^2 <= 1', along([0, 0], [1, 0])],
    ['that leaves one behind', 'minimize -x + y subject to x^2 + y^2 >= 1', along([1, 0], [1, 0])],
  ]);
  refuses([
    ['that meets an upper bound', 'minimize -x subject to x <= 9', along([0], [1]), 'the ray runs into the limit of variable "x"'],
    ['that meets a lower limit', 'minimize x subject to x + y >= -9', along([0, 0], [-1, 0]), 'the limit of row "r1"'],
    ['that meets a quadratic row in the end', 'minimize -x + y subject to cup: x^2 - 10 x + y^2 <= 0', along([0, 0], [1, 0]), 'the limit of row "cup"'],
    ['that meets one in a straight line', 'minimize -x + y subject to x*y >= -9', along([0, -1], [1, 0]), 'runs into the limit'],
    ['that falls only at first', 'minimize x^2 - 10 x', along([0], [1]), 'the objective does not improve without end along the ray'],
    ['that is level', 'minimize x + 0 y', along([0, 0], [0, 1]), 'does not improve'],
    ['that is missing', 'minimize x', along([0]), 'needs "ray"'],
  ]);
});

// biome-ignore format: as above.
describe('a local minimum', () => {
  const at = (x, ...multipliers) => ({ claim: 'local', x, multipliers });
  const form = (Q, Aeq = []) => [{ Q, Aeq, beq: zeros(Aeq.length) }, at(zeros(Q.length), ...zeros(Aeq.length))];
  const CURVES = 'the objective curves the wrong way along the limits that have multipliers';
  proves([
    ['held by a multiplier', 'minimize -x^2 subject to 0 <= x <= 1', at([1]), 'the point is locally optimal, with the value -1; nothing is proved globally'],
    ['of a linear objective', 'minimize x subject to x + y >= 1; y <= 0', at([1, 0], 1)],
    ['of a singular form', ...form([[1, 1, 1], [1, 1, 1], [1, 1, 2]])],
    ['of a form that is only just semidefinite', ...form([[2, -1, 0, -1], [-1, 2, -1, 0], [0, -1, 2, -1], [-1, 0, -1, 2]])],
    ['of a saddle, on a line where it is level', ...form([[1, 0], [0, -4]], [[1, 2]])],
    ['on that line given twice', ...form([[1, 0], [0, -4]], [[1, 2], [2, 4]])],
    ['on a line where two planes meet', ...form([[0, 1, 0], [1, 0, 0], [0, 0, -2]], [[1, -1, 0], [1, 1, -2]])],
  ]);
  refuses([
    ['a maximum on a bound with no multiplier', 'minimize -x^2 subject to 0 <= x <= 1', at([0]), CURVES],
    ['a multiplier of a bound that is not reached', 'minimize x subject to x >= 0', at([1]), 'variable "x" has the multiplier 1, but is not at the limit that this points to'],
    ['a piecewise objective', ROOF, at([1]), 'multipliers prove nothing of a piecewise objective'],
    ['no multipliers', 'minimize x^2', { claim: 'local', x: [0] }, 'needs "multipliers"'],
    ['a saddle with one negative entry', ...form([[1, 0], [0, -1]]), CURVES],
    ['one beside a variable that Q leaves out', ...form([[0, 0], [0, -1]]), CURVES],
    ['one with a zero diagonal', ...form([[0, 1], [1, 0]]), CURVES],
    ['one with a zero pivot', ...form([[1, 1, 1], [1, 1, 2], [1, 2, 9]]), CURVES],
    ['one that shows only in the last pivot', ...form([[2, -1, 0, -1], [-1, 2, -1, 0], [0, -1, 2, -1], [-1, 0, -1, '1.99']]), CURVES],
    ['one on a line where it falls', ...form([[1, 0], [0, '-4.01']], [[1, 2]]), CURVES],
    ['one where two planes meet', ...form([[0, 1, 0], [1, 0, 0], [0, 0, '-2.01']], [[1, -1, 0], [1, 1, -2]]), CURVES],
  ]);
});

// biome-ignore format: as above.
describe('a convexity witness', () => {
  const of = (Q, parts) => [{ Q }, { claim: 'optimal', x: zeros(Q.length), multipliers: [], convexity: { ...NO_WITNESS, ...parts } }];
  const kernel = (...vectors) => ({ kernel: vectors.map(([variable, vector]) => ({ variable, vector: sparse(vector) })) });
  const square = (weight, vector) => ({ squares: [{ weight, vector: sparse(vector) }] });
  const [RANK_ONE, SADDLE, CONCAVE] = [[[1, 2], [2, 4]], [[1, 2], [2, 1]], [[-1, 1], [1, -1]]];
  const OWN_VARIABLE = 'each kernel vector must move its own variable, and no other that is dropped';
  proves([
    ['of dominance', ...of([[1, -1], [-1, 1]], {}), 'the point is globally optimal, with the value 0'],
    ['with a scale', ...of(RANK_ONE, { scale: [[1, '1/2']] })],
    ['with a square', ...of(RANK_ONE, square('9/4', ['2/3', '4/3']))],
    ['with a square and fractions in Q', ...of([['1/5', '2/5'], ['2/5', '4/5']], square('1/5', [1, 2]))],
    ['with a square of no weight', ...of([[1]], square(0, [1]))],
    ['with a kernel', ...of(RANK_ONE, kernel([1, [-2, 1]]))],
    ['with a kernel whose own row is not dominant', ...of(RANK_ONE, kernel([0, [-2, 1]]))],
  ]);
  refuses([
    ['that is missing', { Q: [[1]] }, { claim: 'optimal', x: [0], multipliers: [] }, 'needs "convexity"'],
    ['with no multipliers', { Q: [[1]] }, { claim: 'optimal', x: [0], convexity: NO_WITNESS }, 'needs "multipliers"'],
    ['at a point that is not stationary', { Q: [[1]] }, { claim: 'optimal', x: [1], multipliers: [], convexity: NO_WITNESS }, 'has no lower limit'],
    ['that is not dominant', ...of([[1, -2], [-2, 1]], {}), 'what is left of Q is not diagonally dominant at variable "x1"'],
    ['that is not, with positive entries', ...of(SADDLE, {}), 'not diagonally dominant'],
    ['whose square has another denominator and takes too much', ...of([['1/3']], square('1/2', [1])), 'not diagonally dominant'],
    ['whose square takes too much', ...of(RANK_ONE, square('1.01', [1, 2])), 'not diagonally dominant'],
    ['with a negative weight', ...of(CONCAVE, square(-1, [1, -1])), 'with a weight that is not negative'],
    ['with a square in a further variable', ...of(RANK_ONE, square(1, [1, 2, 1])), 'each square must be in the variables'],
    ['with a negative scale', ...of([[-1]], { scale: [[0, -1]] }), 'each scale must belong to a variable and be positive'],
    ['with a scale of zero', ...of([[-1]], { scale: [[0, 0]] }), 'each scale must'],
    ['with the scale of a further variable', ...of([[1]], { scale: [[1, 1]] }), 'each scale must'],
    ['whose kernel is not in the null space', ...of(SADDLE, kernel([1, [-2, 1]])), 'the kernel vector of variable "x2" is not in the null space of Q'],
    ['whose kernel leaves its variable alone', ...of([[-1, 0], [0, 0]], kernel([0, [0, 1]])), OWN_VARIABLE],
    ['that drops two variables with one direction', ...of(CONCAVE, kernel([0, [1, 1]], [1, [1, 1]])), OWN_VARIABLE],
    ['that drops a further variable', ...of([[0]], kernel([1, [1]])), OWN_VARIABLE],
    ['with a kernel vector that is too long', ...of([[0]], kernel([0, [1, 1]])), 'a kernel vector has an entry 1, and there are only 1'],
  ]);
});

const leaf = (secants = [], point = [], multipliers = []) => ({
  kind: 'bound',
  secants,
  point: sparse(point),
  multipliers,
});
const empty = (...multipliers) => ({ kind: 'empty', multipliers });
const split = (form, at) => ({ kind: 'split', form, at });
const face = (form, side) => ({ kind: 'face', form, side });
const slide = (...direction) => ({ kind: 'slide', direction: sparse(direction) });
const segment = (number) => ({ kind: 'segment', segment: number });
const POLYHEDRON = { kind: 'polyhedron' };
const best = (x, ...tree) => ({ claim: 'optimal', x, tree });

// biome-ignore format: as above.
describe('a tree', () => {
  /** The minimum is -4, at 2. The point -1 is only a local one. */
  const DOME = 'minimize -x^2 subject to -1 <= x <= 2';
  const CHORD = leaf([[0, 2]]);
  const LINE = 'minimize x subject to x + y >= 1; y <= 0';
  const ENDS = [face(0, 'lower'), leaf([], [-1]), face(0, 'upper'), leaf([], [2]), slide(1)];
  const SECANT = 'a secant needs a form with two limits, and a weight that is not negative';
  proves([
    ['of one secant', DOME, best([2], CHORD), 'the point is globally optimal, with the value -4'],
    ['of a secant with no weight', DOME, best([2], leaf([[0, 2], [0, 0]], [1]))],
    ['of a split', DOME, best([2], split(0, 0), CHORD, CHORD)],
    ['of a split outside the region', DOME, best([2], split(0, 3), CHORD, empty())],
    ['of faces', DOME, best([2], ...ENDS)],
    ['of a slide between sides that are cut off', DOME, best([2], split(0, 0), CHORD, split(0, 1), slide(-1), CHORD)],
    ['of a level slide', { c: [1, 0], lower: 0, upper: [0, 1] }, best([0, 0], face(1, 'lower'), leaf(), face(1, 'upper'), leaf([], [0, 1]), slide(0, 1))],
    ['with multipliers', LINE, best([1, 0], split(0, 0), empty([2, 1]), leaf([], [], [[2, 1]]))],
    ['on a direction', 'minimize -(x - y)^2 subject to 0 <= x <= 1; 0 <= y <= 1', { directions: [sparse([1, -1])],
      ...best([1, 0], split(2, -2), empty([2, -1]), split(2, 2), split(2, -1), leaf([[0, 4], [1, 4]], ['1/4', '3/4'], [[2, 0]]),
        leaf([[0, 4], [1, 4]], ['1/2', '1/2']), empty([2, 1])), claim: 'bound', bound: -9 }],
    ['of a bound', 'maximize x^2 subject to -1 <= x <= 2', { claim: 'bound', x: [-1], bound: 4, tree: [CHORD] },
      'the point is feasible, with the value 1, and no point is better than 4: a gap of 3'],
  ]);
  refuses([
    ['whose bound falls short', DOME, best([-1], CHORD), 'tree node 0 (bound): its bound falls short of the claim by 3'],
    ['whose second child does', DOME, best([-1], split(0, 0), CHORD, CHORD), 'tree node 2 (bound): its bound falls short of the claim by 3'],
    ['for a bound that is too good', 'maximize x^2 subject to -1 <= x <= 2', { claim: 'bound', x: [-1], bound: 3, tree: [CHORD] }, 'falls short'],
    ['that is missing', DOME, { claim: 'bound', x: [-1], bound: -1 }, 'needs "tree"'],
    ['with no bound to show', DOME, { claim: 'bound', x: [-1], tree: [] }, 'needs "bound"'],
    ['that ends early', DOME, best([-1], split(0, 0), CHORD), 'the tree ends with 1 of its regions not covered'],
    ['that goes on', DOME, best([2], CHORD, CHORD), 'the tree is complete before node 1'],
    ['that splits no form', DOME, best([2], split(1, 0), CHORD, CHORD), 'there is no form 1'],
    ['with a direction in a further variable', DOME, { ...best([2], CHORD), directions: [sparse([1]), sparse([1, 1])] }, 'a direction has an entry for a variable that the problem lacks'],
    ['that calls a region empty', DOME, best([-1], split(0, 0), CHORD, empty()), 'no contradiction'],
    ['with a multiplier of a variable', LINE, best([1, 0], leaf([], [], [[1, -1], [2, 1]])), 'multipliers are given for rows and directions only'],
    ['with a multiplier of no form', LINE, best([1, 0], leaf([], [], [[3, 1]])), 'the multipliers has an entry 3'],
    ['with a multiplier of a free direction', LINE, { ...best([2, 0], leaf([], [], [[3, 1]])), directions: [sparse([1])] }, 'direction 0 is 1, but it has no lower limit'],
    ['with a point that is too long', DOME, best([2], leaf([[0, 2]], [0, 1])), 'the point has an entry 1'],
    ['with a tangent of a concave function', DOME, best([-1], leaf([], [-1])), 'the objective less the secants is not convex'],
    ['that reuses the convexity of other secants', DOME, best([-1], split(0, 0), CHORD, leaf([[0, 1]])), 'node 2 (bound): the objective less'],
    ['that reuses the convexity of a face', DOME, best([-1], face(0, 'lower'), leaf([], [-1]), leaf([], [-1])), 'node 2 (bound): the objective less'],
    ['with a tangent off its face', DOME, best([-1], face(0, 'upper'), leaf([], [0])), 'the point does not hold variable "x" at its fixed value'],
    ['with a negative secant', 'minimize x^2 subject to -1 <= x <= 1', best([1], leaf([[0, -2]])), SECANT],
    ['with a secant that has no upper limit', 'minimize -x^2 subject to x >= 0', best([0], CHORD), SECANT],
    ['with one that has no lower limit', 'minimize -x^2 subject to x <= 0', best([0], CHORD), SECANT],
    ['with a secant of no form', DOME, best([2], leaf([[1, 2]])), SECANT],
    ['with a face that does not exist', LINE, best([1, 0], face(0, 'lower')), 'variable "x" has no lower side in the polyhedron'],
    ['that fixes the polyhedron twice', DOME, best([2], POLYHEDRON, CHORD), 'the polyhedron is already fixed'],
    ['that slides off a lower side', DOME, best([2], face(0, 'upper'), leaf([], [2]), slide(1)), 'the direction moves variable "x", whose lower side may be tight'],
    ['that slides off an upper side', DOME, best([-1], face(0, 'lower'), leaf([], [-1]), slide(1)), 'whose upper side may be tight'],
    ['that takes the slack of one form for another', { c: [0, 0], lower: 0, upper: 1 },
      best([0, 0], face(0, 'lower'), leaf(), face(0, 'upper'), leaf([], [1]), slide(0, 1)), 'moves variable "x2"'],
    ['that slides up the side of a bowl', 'minimize x^2 subject to -1 <= x <= 2', best([-1], ...ENDS), 'the objective curves upward along the direction'],
    ['that slides forward for ever', 'minimize -x subject to x >= 0', best([0], face(0, 'lower'), leaf(), slide(1)), 'the polyhedron does not end both ways along the direction'],
    ['that slides backward for ever', 'minimize -x subject to x >= 0', best([0], face(0, 'lower'), leaf(), slide(-1)), 'does not end both ways'],
    ['that slides nowhere', DOME, best([-1], slide()), 'does not end both ways'],
    ['that slides in a further variable', DOME, best([-1], slide(0, 1)), 'the direction has an entry 1'],
  ]);
});

// biome-ignore format: as above.
describe('a tree of a piecewise objective', () => {
  // The forms of ROOF are x, its two segments, the row that ties them to x, and the row that orders them.
  const ORDERED = leaf([], [], [[4, 2]]);
  const lowest = (x, bound, ...tree) => ({ claim: 'bound', x, bound, tree });
  /** The roof with x held at its ridge. Only a segment node rules out using a third of each segment, which is lower. */
  const PINNED = { ...ROOF, rows: { A: [[1]], lower: [1], upper: [1] } };
  const AT_RIDGE = [segment(1), leaf([], [1, 1, 0], [[3, 2], [4, -2]]), leaf([], [1, 1, 0], [[3, '-3/2'], [4, '3/2']])];
  /** The product of x and 2 - x over [0, 2], as two functions with breakpoints at 1, and 1/2 + 3y. */
  const ARCH = { c: [0, 0], lower: [0, 1], upper: [2, 2], constant: '1/2', piecewise: { terms: [{ variable: 1, slope: 3 }],
    products: [{ left: { terms: [points(0, [-1, -1], [1, 1], [3, 3])] }, right: { constant: 2, terms: [points(0, [0, 0], [1, -1], [2, -2])] } }] } };
  const ARCH_LEAF = leaf([[2, 2], [3, 2]], [], [[5, 1]]);
  /** (1 + x)(2 + y) over [0, 1] × [-4, 1], where only x has a grid. */
  const MIXED = { c: [0, 0], lower: [0, -4], upper: 1, piecewise: {
    products: [{ left: { terms: [points(0, [0, 1], [1, 2])] }, right: { constant: 2, terms: [{ variable: 1, slope: 1 }] } }] } };
  const MIXED_LEAF = leaf([[1, '1/2'], [2, 2]], [1, -4, 1]);
  /** A roof, and a function of a second variable whose breakpoints come out of order from two terms. */
  const TWO = { c: [0, 0], piecewise: { terms: [points(1, [0, 0], [2, 0], [3, -3]), ROOF.piecewise.terms[0], points(1, [0, 0], [1, -1], [3, 1])] } };
  const BOTH_ORDERED = [[8, 2], [11, 1]];
  proves([
    ['by the order of its segments', ROOF, best([3], ORDERED)],
    ['by a segment node', PINNED, best([1], ...AT_RIDGE)],
    ['below a polyhedron node', ROOF, best([3], POLYHEDRON, face(0, 'lower'), ORDERED, ORDERED)],
    ['with a product in one variable', ARCH, best([0, 1], ARCH_LEAF)],
    ['with a product in two', MIXED, best([1, -4], MIXED_LEAF)],
    ['with two grids', TWO, best([3, 3], segment(4), leaf([], [], BOTH_ORDERED), leaf([], [0, 2, 0, 0, 1, 1], BOTH_ORDERED))],
    ['by the order of the segments of each', TWO, best([3, 3], leaf([], [], BOTH_ORDERED))],
    ['with a grid of one point', { ...ROOF, lower: 1, upper: 1 }, best([1], leaf([], [1]))],
  ]);
  refuses([
    ['that overstates the minimum', ROOF, lowest([3], '-0.99', ORDERED), 'falls short of the claim by 1/100'],
    ['that does so below a segment node', PINNED, lowest([1], '2.01', ...AT_RIDGE), 'node 1 (bound): its bound falls short of the claim by 1/100'],
    ['that does so for a product in one variable', ARCH, lowest([0, 1], '3.51', ARCH_LEAF), 'by 1/100'],
    ['that does so for a product in two', MIXED, lowest([1, -4], '-3.99', MIXED_LEAF), 'by 1/100'],
    ['with a segment that does not exist', ROOF, best([3], segment(2), ORDERED, ORDERED), 'a segment node needs a segment, and no polyhedron node above it'],
    ['with a segment node below a polyhedron', PINNED, best([1], POLYHEDRON, ...AT_RIDGE), 'no polyhedron node above it'],
    ['with a face of no polyhedron', ROOF, best([3], face(0, 'lower')), 'has no lower side in the polyhedron'],
    ['with a slide in none', ROOF, best([3], slide(1)), 'a slide needs a polyhedron node above it'],
  ]);
});

// biome-ignore format: as above.
describe('an irrational point', () => {
  const CIRCLE = 'minimize x*y + x + 1 subject to circle: x^2 + y^2 = 3; x + y <= 3; x >= 1.4142';
  /** The point (√2, 1), where the objective is 1 + 2√2. */
  const POINT = { polynomial: [-2, 0, 1], interval: [1, 2], x: [[0, 1], [1]], objective: [1, 2] };
  const at = (changes) => ({ claim: 'feasible', algebraic: { ...POINT, ...changes } });
  const ONLY_FEASIBLE = 'an irrational point can be checked only for its feasibility and value';
  proves([
    ['on a circle', CIRCLE, at(), 'the irrational point is feasible, with the value claimed; nothing is proved of optimality'],
    ['by the negative root', CIRCLE, at({ polynomial: [6, 0, -3], interval: [-2, 0], x: [[0, -1], [1]], objective: [1, -2] })],
    ['written with higher powers', CIRCLE, at({ x: [[0, 0, 0, '1/2'], [-1, 0, 1]], objective: [1, 0, 0, 1, 0, 0, 0, 0, 0] })],
    ['just under a bound', 'minimize x subject to x <= 1.4143', at({ x: [[0, 1]], objective: [0, 1] })],
  ]);
  refuses([
    ['just under a lower bound', CIRCLE.replace('1.4142', '1.4143'), at(), 'the point violates variable "x"'],
    ['just over a row', CIRCLE.replace('<= 3', '<= 2.4142'), at(), 'violates row "r'],
    ['off the circle', CIRCLE.replace('= 3;', '= 4;'), at(), 'violates row "circle"'],
    ['with a higher value', CIRCLE, at({ objective: [2, 2] }), 'the objective at the point is not the value claimed'],
    ['with a lower value', CIRCLE, at({ objective: [1, 1] }), 'not the value claimed'],
    ['with no root in its interval', CIRCLE, at({ interval: [2, 3] }), 'the polynomial does not change sign on the interval'],
    ['with a root only at an end', CIRCLE, at({ polynomial: [-1, 1] }), 'does not change sign'],
    ['with one only at the other end', CIRCLE, at({ polynomial: [-2, 1] }), 'does not change sign'],
    ['whose polynomial ends in zero', CIRCLE, at({ polynomial: [-2, 0, 1, 0] }), 'the last coefficient of the polynomial is zero'],
    ['whose value is zero for no reason that division shows', { c: [1] }, at({ polynomial: [-1, 0, 1], interval: [0, 2], x: [[-1, 1]], objective: [] }), 'a sign at the point cannot be decided'],
    ['with too few coordinates', CIRCLE, at({ x: [[0, 1]] }), 'the point has 1 coordinates, and the problem has 2 variables'],
    ['that is called optimal', CIRCLE, { ...at(), claim: 'optimal' }, ONLY_FEASIBLE],
    ['of a piecewise objective', ROOF, at({ x: [[0, 1]], objective: [] }), ONLY_FEASIBLE],
    ['beside a rational one', CIRCLE, { ...at(), x: [0, 0] }, 'an irrational point stands in place of "x" and "objective"'],
    ['beside a rational value', CIRCLE, { ...at(), objective: 0 }, 'stands in place of'],
  ]);
});
