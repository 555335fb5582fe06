import {
  exact as ar,
  type Entries,
  type Fraction,
  half,
  indicesWhere,
  max,
  min,
  type Problem,
  type ProofNode,
  type Vector,
} from '@qp/core/internal';
import { isConvexWithin } from '../convexity/elimination.ts';
import { demand, Failure } from '../failure.ts';
import { brief, dense } from '../numbers.ts';
import { curvatureAlong, gradientAt, objectiveAt } from '../objective.ts';
import { type Limits, System } from '../system.ts';
import { type Lifted, lift } from './lift.ts';

type Side = 'lower' | 'upper';
type Node = ProofNode<Fraction>;

/** The points that a node answers for. */
interface Region extends Limits {
  /** The polyhedron whose faces are being searched, and its sides that the points here are known not to touch. */
  readonly base?: Limits;
  readonly slack: readonly string[];
}

function narrowed(region: Region, forms: readonly number[], lower?: Fraction, upper?: Fraction): Region {
  const copy = { ...region, lower: [...region.lower], upper: [...region.upper] };
  for (const k of forms) {
    if (lower) copy.lower[k] = max(ar, copy.lower[k], lower);
    if (upper) copy.upper[k] = min(ar, copy.upper[k], upper);
  }
  return copy;
}

class TreeChecker {
  private readonly system: System;
  private readonly segments: Lifted['segments'];
  private readonly bound: Fraction;
  private readonly convex = new Set<string>();

  constructor(system: System, segments: Lifted['segments'], bound: Fraction) {
    this.system = system;
    this.segments = segments;
    this.bound = bound;
  }

  /** Checks a node, and gives its children's regions. Children are derived here, so they always cover their parent. */
  visit(node: Node, region: Region): Region[] {
    const { system, segments } = this;
    if ('form' in node) demand(node.form < system.forms.length, `there is no form ${node.form}`);
    switch (node.kind) {
      case 'split':
        return [narrowed(region, [node.form], undefined, node.at), narrowed(region, [node.form], node.at)];
      case 'segment': {
        demand(
          !region.base && node.segment < segments.length,
          'a segment node needs a segment, and no polyhedron node above it',
        );
        const { first, last } = segments[node.segment];
        const t = system.n - segments.length + node.segment;
        const between = (from: number, to: number): number[] => indicesWhere(to + 1, (k) => k >= from);
        return [
          narrowed(region, between(t, last), undefined, ar.zero),
          narrowed(region, between(first, t - 1), ar.one),
        ];
      }
      case 'polyhedron':
        demand(!region.base, 'the polyhedron is already fixed');
        return [{ ...region, base: region }];
      case 'face': {
        const limit = region.base?.[node.side][node.form];
        demand(
          limit !== undefined && ar.isFinite(limit),
          () => `${system.name(node.form)} has no ${node.side} side in the polyhedron`,
        );
        return [
          narrowed(region, [node.form], limit, limit),
          { ...region, slack: [...region.slack, `${node.form} ${node.side}`] },
        ];
      }
      case 'slide':
        this.slide(region, dense(node.direction, system.n, 'the direction'));
        return [];
      case 'empty':
        system.demandEmpty(region, this.others(node.multipliers));
        return [];
      case 'bound':
        this.tangent(region, node.secants, dense(node.point, system.n, 'the point'), this.others(node.multipliers));
        return [];
    }
  }

  /** The multipliers of the forms after the variables; those of the variables follow from them. */
  private others(multipliers: Entries<Fraction>): Vector<Fraction> {
    const { n, forms } = this.system;
    demand(
      multipliers.every(([k]) => k >= n),
      'multipliers are given for rows and directions only',
    );
    return dense(multipliers, forms.length, 'the multipliers').slice(n);
  }

  /**
   * Along ±d the objective is concave and the polyhedron ends both ways, so one end is no worse than the point, and
   * it keeps every side that the point touches and touches one more. The tree need only cover points that cannot slide.
   */
  private slide(region: Region, d: Vector<Fraction>): void {
    const { system } = this;
    const { base } = region;
    demand(base !== undefined, 'a slide needs a polyhedron node above it');
    demand(ar.sign(curvatureAlong(system.problem.Q, d)) <= 0, 'the objective curves upward along the direction');
    const blocked = new Set<number>();
    system.values(d).forEach((rate, k) => {
      for (const side of ['lower', 'upper'] satisfies Side[]) {
        if (rate.n === 0n || !ar.isFinite(base[side][k])) continue;
        const isSlack = ar.compare(region[side][k], base[side][k]) !== 0 || region.slack.includes(`${k} ${side}`);
        demand(isSlack, () => `the direction moves ${system.name(k)}, whose ${side} side may be tight`);
        blocked.add(side === 'upper' ? ar.sign(rate) : -ar.sign(rate));
      }
    });
    demand(blocked.size === 2, 'the polyhedron does not end both ways along the direction');
  }

  /** L = f - Σ ½w(a·x - lower)(upper - a·x) is at most f here. If it is convex, it is at least its tangent at p. */
  private tangent(region: Region, secants: Entries<Fraction>, p: Vector<Fraction>, others: Vector<Fraction>): void {
    const { system } = this;
    const { problem, forms } = system;
    const { lower, upper } = region;
    const values = system.values(p);
    const held = indicesWhere(forms.length, (k) => ar.compare(lower[k], upper[k]) === 0);
    for (const k of held)
      demand(
        ar.compare(values[k], lower[k]) === 0,
        () => `the point does not hold ${system.name(k)} at its fixed value`,
      );
    let value = objectiveAt(problem, p);
    const gradient = gradientAt(problem, p);
    for (const [k, weight] of secants) {
      demand(
        k < forms.length && ar.sign(weight) >= 0 && ar.isFinite(lower[k]) && ar.isFinite(upper[k]),
        'a secant needs a form with two limits, and a weight that is not negative',
      );
      const [above, below] = [ar.sub(values[k], lower[k]), ar.sub(upper[k], values[k])];
      value = ar.sub(value, ar.mul(half(ar, weight), ar.mul(above, below)));
      const slope = ar.mul(half(ar, weight), ar.sub(above, below));
      for (const [j, a] of forms[k]) gradient[j] = ar.add(gradient[j], ar.mul(slope, a));
    }
    // What is convex with nothing held is convex in every leaf, so that is tried first and remembered.
    const key = secants.map(([k, weight]) => `${k}:${ar.format(weight)}`).join();
    const isConvex = (fixed: readonly number[]): boolean => {
      const label = `${key}|${fixed}`;
      if (!this.convex.has(label) && !this.convex.has(`not ${label}`)) {
        const holds = isConvexWithin(
          problem.Q,
          secants.map(([k, weight]) => [weight, forms[k]]),
          fixed.map((k) => forms[k]),
        );
        this.convex.add(holds ? label : `not ${label}`);
      }
      return this.convex.has(label);
    };
    const always = held.filter((k) => ar.compare(system.lower[k], system.upper[k]) === 0);
    demand(isConvex(always) || isConvex(held), 'the objective less the secants is not convex');
    const least = ar.add(ar.sub(value, ar.dot(gradient, p)), system.least(region, gradient, others));
    demand(
      ar.compare(least, this.bound) >= 0,
      () => `its bound falls short of the claim by ${brief(ar.sub(this.bound, least))}`,
    );
  }
}

/** Checks that no feasible point of a minimisation is below `bound`. */
export function checkTree(
  original: Problem<Fraction>,
  directions: readonly Entries<Fraction>[],
  tree: readonly Node[],
  bound: Fraction,
): void {
  const { problem, segments } = original.piecewise
    ? lift(original, original.piecewise)
    : { problem: original, segments: [] };
  const system = new System(problem, directions);
  const checker = new TreeChecker(system, segments, bound);
  const waiting: Region[] = [
    { lower: system.lower, upper: system.upper, base: original.piecewise ? undefined : system, slack: [] },
  ];
  tree.forEach((node, position) => {
    const region = waiting.pop();
    demand(region !== undefined, `the tree is complete before node ${position}`);
    try {
      waiting.push(...checker.visit(node, region).reverse());
    } catch (error) {
      throw error instanceof Failure ? new Failure(`tree node ${position} (${node.kind}): ${error.message}`) : error;
    }
  });
  demand(waiting.length === 0, `the tree ends with ${waiting.length} of its regions not covered`);
}
