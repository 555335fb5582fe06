import {
  exact as ar,
  type Fraction,
  indicesWhere,
  negated,
  objectiveAt,
  type ProofNode,
  type Run,
  roundToBits,
  type Vector,
} from '@qp/core/internal';
import { nonzeros } from '@qp/linalg-rational/internal';
import type { Pruning, Relaxation, SearchNode } from '../search.ts';
import type { Bounded, Bounder } from './bounding.ts';
import { type Cap, capMultipliers } from './cap.ts';
import { heldForms, type Limits, narrow } from './forms.ts';
import type { Slot } from './tree.ts';

type Side = 'lower' | 'upper';

export interface Region extends Limits {
  /** The polyhedron whose faces may be searched, and its sides that are taken not to be touched. */
  readonly base?: Limits;
  readonly slack: readonly string[];
  /** How many splits lie above, or Infinity once faces are being searched. */
  readonly depth: number;
}

export interface ExactNode extends SearchNode<Fraction>, Bounded {
  readonly region: Region;
  readonly slot: Slot;
}

/** What a problem that was lifted to a quadratic one adds to the search. */
export interface Lifting {
  /** Takes a feasible point of the quadratic problem. */
  offer(x: Vector<Fraction>): void;
  /** A branch that cuts off x if it is no point of the real problem; with no x, any branch that is left. */
  branch?(
    x: Vector<Fraction> | undefined,
    region: Region,
  ): { readonly node: ProofNode<Fraction>; readonly regions: readonly Region[] } | undefined;
}

/** Thrown to end the search when it meets a ray. */
export class Endless {
  readonly x: Vector<Fraction>;
  readonly ray: Vector<Fraction>;

  constructor(x: Vector<Fraction>, ray: Vector<Fraction>) {
    [this.x, this.ray] = [x, ray];
  }
}

/** Splitting goes on while a secant is off by this share of the root's gap, to at most this depth for each concave form. */
const SPLIT_ABOVE = 1e-5;
const DEPTH_PER_FORM = 8;
/** In so few dimensions there are fewer faces than splitting would make nodes. */
const FACES_UP_TO = 4;

/**
 * Exact bounds under secants, with a tree that records them. Splitting intervals prunes fast but need not end, so in
 * the end the search turns to faces, of which there are finitely many: wherever the objective is concave along a line,
 * one end of the line is as good, so some minimiser lies on a face where the objective is convex.
 */
export class ExactRelaxation implements Relaxation<Fraction, ExactNode> {
  readonly name = 'exact';
  readonly burst = 1;
  readonly nodeBytes: number;
  readonly tree: Slot = {};
  private readonly run: Run<Fraction>;
  private readonly bounder: Bounder;
  private readonly lifting: Lifting;
  private readonly cap?: Cap & { readonly form: number };
  private rootGap = Infinity;

  constructor(run: Run<Fraction>, bounder: Bounder, lifting: Lifting, cap?: ExactRelaxation['cap']) {
    [this.run, this.bounder, this.lifting, this.cap] = [run, bounder, lifting, cap];
    this.nodeBytes = 200 * bounder.forms.count;
  }

  private evaluate(region: Region): ExactNode {
    const bounded = this.bounder.bound(region);
    const { x, ray, leaf, bound } = bounded;
    if (x) this.lifting.offer(x);
    if (x && ray && !this.lifting.branch?.(x, region)) throw new Endless(x, ray);
    return { ...bounded, region, slot: { node: leaf, bound } };
  }

  /** Gives a slot its children only once all are bounded, so that the tree is a proof whenever time runs out. */
  private branch(slot: Slot, node: ProofNode<Fraction>, children: ExactNode[]): ExactNode[] {
    Object.assign(slot, { node, children: children.map((child) => child.slot) });
    return children;
  }

  /** Splits off a part that is sure to be empty, and gives the slot and region of the rest. */
  private trim(slot: Slot, region: Region, form: number, at: Fraction, keepsAbove: boolean): [Slot, Region] {
    const parts = [narrow(region, form, undefined, at), narrow(region, form, at)];
    const [rest, outside] = [{}, this.evaluate(parts[keepsAbove ? 0 : 1]).slot];
    Object.assign(slot, {
      node: { kind: 'split', form, at },
      children: keepsAbove ? [outside, rest] : [rest, outside],
    });
    return [rest, parts[keepsAbove ? 1 : 0]];
  }

  /** Gives each concave form the limits that the region implies, where it lacks them. */
  private withRanges(first: Slot, whole: Region): ExactNode {
    let [slot, region] = [first, whole];
    for (const [form] of this.bounder.secants) {
      for (const sign of [1, -1]) {
        const end = ar.isFinite((sign > 0 ? region.lower : region.upper)[form])
          ? undefined
          : this.bounder.extreme(region, form, sign);
        const margin = end && ar.mul(ar.from(sign), roundToBits(1e-3 * Math.abs(ar.toNumber(end)) || 1e-6, 2));
        if (end && margin)
          [slot, region] = this.trim(
            slot,
            region,
            form,
            margin.n === 0n ? ar.sub(end, ar.from(sign)) : ar.sub(roundToBits(ar.toNumber(end), 20), margin),
            sign > 0,
          );
      }
    }
    const node = this.evaluate(region);
    Object.assign(slot, node.slot);
    return { ...node, slot };
  }

  root(): ExactNode[] {
    const { cap, lifting } = this;
    const { limits } = this.bounder.forms;
    const root = this.withRanges(this.tree, {
      ...limits,
      base: lifting.branch ? undefined : limits,
      slack: [],
      depth: 0,
    });
    const { best } = this.run;
    if (best && ar.isFinite(root.bound)) this.rootGap = ar.toNumber(ar.sub(best.objective, root.bound));
    if (!cap || (best && ar.compare(root.bound, best.objective) >= 0)) return [root];

    const { form } = cap;
    const inner: Slot = {};
    let [slot, region] = [inner, narrow(root.region, form, undefined, cap.at)];
    for (const { form: wall, sign, far } of cap.walls) {
      if (sign * ar.compare(far, (sign > 0 ? region.upper : region.lower)[wall]) < 0)
        [slot, region] = this.trim(slot, region, wall, far, sign < 0);
    }
    const multipliers = capMultipliers(cap, region, this.bounder.forms.n);
    Object.assign(slot, {
      bound: cap.value,
      node: {
        kind: 'bound',
        secants: cap.secants,
        point: nonzeros(cap.x),
        multipliers: this.bounder.multipliers(multipliers),
      },
    });
    const rest = this.evaluate(narrow(root.region, form, cap.at));
    Object.assign(root.slot, { node: { kind: 'split', form, at: cap.at }, children: [inner, rest.slot] });
    return [rest];
  }

  expand(node: ExactNode, search: Pruning<Fraction>): ExactNode[] {
    const { x, region, slot } = node;
    const ownBranch = (point: Vector<Fraction> | undefined): ExactNode[] | undefined => {
      const own = this.lifting.branch?.(point, region);
      const children = own?.regions.map((part) => this.evaluate(part));
      return own && children && this.branch(slot, own.node, children);
    };
    const cut = x && !region.base ? ownBranch(x) : undefined;
    if (cut) return cut;
    if (!x || node.isTight) {
      search.close(node.bound);
      return [];
    }
    const split = this.split(node, x);
    if (split) return split;
    if (region.base) return this.searchFaces(node, region.base, x);
    // Faces belong to one polyhedron, so below this point there can be no more branches of the lifted problem's own.
    const below = { ...node, region: { ...region, base: region }, slot: { ...slot } };
    return ownBranch(undefined) ?? this.branch(slot, { kind: 'polyhedron' }, [below]);
  }

  /** Splits the form whose secant is furthest off at x, unless splitting has done what it can. */
  private split({ bound, region, slot }: ExactNode, x: Vector<Fraction>): ExactNode[] | undefined {
    const { secants, forms } = this.bounder;
    const { best } = this.run;
    if (
      !best ||
      !ar.isFinite(bound) ||
      forms.n - heldForms(region).length <= FACES_UP_TO ||
      region.depth >= DEPTH_PER_FORM * secants.length
    )
      return undefined;
    const values = forms.values(x);
    const spans = secants.map(([k, weight]) => [region.lower[k], values[k], region.upper[k], weight].map(ar.toNumber));
    const errors = spans.map(([from, value, to, weight]) => weight * (value - from) * (to - value));
    const worst = errors.indexOf(Math.max(...errors));
    if (!(errors[worst] > SPLIT_ABOVE * Math.min(this.rootGap, Math.max(1, Math.abs(ar.toNumber(best.objective))))))
      return undefined;
    const [[form], [from, value, to]] = [secants[worst], spans[worst]];
    const at = roundToBits((2 * value + from + to) / 4, 8, to - from);
    const parts = [narrow(region, form, undefined, at), narrow(region, form, at)];
    // No split can close a part that holds an optimum, so such parts use up their depth sooner.
    const depth = region.depth + (ar.compare(objectiveAt(forms.problem, x), best.objective) <= 0 ? 4 : 1);
    return this.branch(
      slot,
      { kind: 'split', form, at },
      parts.map((part) => this.evaluate({ ...part, depth })),
    );
  }

  /** Closes the node if its points can all slide to a smaller face, and otherwise asks whether one more side is tight. */
  private searchFaces(node: ExactNode, base: Limits, x: Vector<Fraction>): ExactNode[] {
    const { bounder } = this;
    const { forms } = bounder;
    const region = { ...node.region, depth: Infinity };
    const mayTouch = (k: number, side: Side): boolean =>
      ar.isFinite(base[side][k]) &&
      ar.compare(region[side][k], base[side][k]) === 0 &&
      !region.slack.includes(`${k} ${side}`);
    const sidesMoved = (d: Vector<Fraction>): { form: number; side: Side; blocks: number }[] =>
      Array.from(forms.values(d)).flatMap((rate, form) =>
        (['lower', 'upper'] as const).flatMap((side) =>
          rate.n !== 0n && ar.isFinite(base[side][form])
            ? { form, side, blocks: ar.sign(rate) * (side === 'upper' ? 1 : -1) }
            : [],
        ),
      );
    const sliding = bounder.bendWithin(indicesWhere(forms.count, (k) => mayTouch(k, 'lower') || mayTouch(k, 'upper')));
    const d = sliding ?? (bounder.bendWithin(heldForms(region)) as Vector<Fraction>);
    const sides = sidesMoved(d);
    const open = [1, -1].find((direction) => !sides.some(({ blocks }) => blocks === direction));
    if (open) throw new Endless(x, open > 0 ? d : negated(ar, d));
    if (sliding) {
      Object.assign(node.slot, { node: { kind: 'slide', direction: nonzeros(d) }, bound: undefined });
      return [];
    }
    // The side furthest from x is the likeliest to give an empty or costly face, and then it is slack for all the rest.
    const values = forms.values(x);
    const distance = ({ form, side }: (typeof sides)[number]): number =>
      Math.abs(ar.toNumber(ar.sub(values[form], base[side][form]))) /
      Math.hypot(...forms.vector(form).map(([, a]) => ar.toNumber(a)));
    const { form, side } = sides
      .filter((each) => mayTouch(each.form, each.side))
      .reduce((a, b) => (distance(b) > distance(a) ? b : a));
    const tight = this.evaluate(narrow(region, form, base[side][form], base[side][form]));
    const slack = {
      ...node,
      region: { ...region, slack: [...region.slack, `${form} ${side}`] },
      slot: { ...node.slot },
    };
    return this.branch(node.slot, { kind: 'face', form, side }, [tight, slack]);
  }
}
