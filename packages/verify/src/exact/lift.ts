import {
  allTerms,
  exact as ar,
  type Factor,
  type Fraction,
  type Piecewise,
  type Problem,
  Triplets,
  termAt,
} from '@qp/core/internal';

export interface Lifted {
  readonly problem: Problem<Fraction>;
  /** For each segment, the variables that hold the first and last segment of the same function. */
  readonly segments: readonly { readonly first: number; readonly last: number }[];
}

/**
 * A piecewise problem as a quadratic one. Each segment gets a variable t in [0, 1] for how much of it is used. The
 * two agree wherever every used segment follows only full ones, which the tree's `segment` nodes see to.
 */
export function lift(problem: Problem<Fraction>, piecewise: Piecewise<Fraction>): Lifted {
  const n = problem.c.length;
  const A = new Triplets(ar).addMatrix(problem.rows.A);
  const [rowLower, rowUpper] = [[...problem.rows.lower], [...problem.rows.upper]];
  const addRow = (lower: Fraction, upper: Fraction): number => Math.min(rowLower.push(lower), rowUpper.push(upper)) - 1;
  const segments: { first: number; last: number }[] = [];
  const grids = new Map<number, { first: number; breakpoints: Fraction[] }>();
  const terms = allTerms(piecewise);
  for (let j = 0; j < n; j++) {
    const given = terms.flatMap((term) => (term.variable === j && 'points' in term ? term.points.map(([x]) => x) : []));
    if (given.length === 0) continue;
    const [lower, upper] = [problem.lower[j], problem.upper[j]];
    const inside = [lower, upper, ...given.filter((x) => ar.compare(x, lower) > 0 && ar.compare(x, upper) < 0)].sort(
      ar.compare,
    );
    const breakpoints = inside.filter((x, k) => k === 0 || ar.compare(x, inside[k - 1]) > 0);
    const first = n + segments.length;
    grids.set(j, { first, breakpoints });
    const link = addRow(lower, lower);
    A.add(link, j, ar.one);
    for (let s = 0; s + 1 < breakpoints.length; s++) {
      segments.push({ first, last: first + breakpoints.length - 2 });
      A.add(link, first + s, ar.sub(breakpoints[s], breakpoints[s + 1]));
      if (s === 0) continue;
      const order = addRow(ar.zero, ar.infinity);
      A.add(order, first + s - 1, ar.one);
      A.add(order, first + s, ar.neg(ar.one));
    }
  }

  const affine = (factor: Factor<Fraction>): { constant: Fraction; slopes: [number, Fraction][] } => {
    let { constant } = factor;
    const slopes: [number, Fraction][] = [];
    for (const term of factor.terms) {
      const grid = grids.get(term.variable);
      if (!grid) slopes.push([term.variable, termAt(ar, term, ar.one)]);
      else {
        const values = grid.breakpoints.map((x) => termAt(ar, term, x));
        constant = ar.add(constant, values[0]);
        for (let s = 1; s < values.length; s++) slopes.push([grid.first + s - 1, ar.sub(values[s], values[s - 1])]);
      }
    }
    return { constant, slopes };
  };
  const size = n + segments.length;
  const Q = new Triplets(ar).addMatrix(problem.Q);
  const c = [...problem.c, ...ar.vector(segments.length)];
  let { constant } = problem;
  const plain = { left: { constant: ar.zero, terms: piecewise.terms }, right: { constant: ar.one, terms: [] } };
  for (const product of [plain, ...piecewise.products]) {
    const [left, right] = [affine(product.left), affine(product.right)];
    const oneVariable =
      new Set([...product.left.terms, ...product.right.terms].map((term) => term.variable)).size === 1;
    constant = ar.add(constant, ar.mul(left.constant, right.constant));
    for (const [j, b] of right.slopes) c[j] = ar.add(c[j], ar.mul(b, left.constant));
    for (const [i, a] of left.slopes) {
      c[i] = ar.add(c[i], ar.mul(a, right.constant));
      for (const [j, b] of right.slopes) {
        // Of two segments of one variable, the earlier is full whenever the later is used.
        if (oneVariable && i !== j) c[Math.max(i, j)] = ar.add(c[Math.max(i, j)], ar.mul(a, b));
        else Q.addProduct(i, j, ar.mul(a, b));
      }
    }
  }
  const rows = { A: A.build(rowLower.length, size), lower: rowLower, upper: rowUpper, names: problem.rows.names };
  const [lower, upper] = [
    [...problem.lower, ...ar.vector(segments.length)],
    [...problem.upper, ...ar.vector(segments.length, ar.one)],
  ];
  return {
    problem: { ...problem, Q: Q.build(size, size), c, constant, rows, lower, upper, piecewise: undefined },
    segments,
  };
}
