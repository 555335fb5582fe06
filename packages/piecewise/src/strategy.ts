// The parts of the float search for a piecewise objective, around the relaxation of relaxation.ts.

import { Run, type Vector } from '@qp/core/internal';
import { type Branching, offerFeasible, Schedule, type Strategy } from '@qp/global/internal';
import type { Branch } from './branching.ts';
import { descendPiecewise } from './local.ts';
import type { EnvelopeNode, EnvelopeRelaxation, EnvelopeSolution } from './relaxation.ts';

/** A node's memory: its objects, and for each limit a double and half of one for the keys. */
const NODE_BYTES = 300;
const LIMIT_BYTES = 12;

/** Offers what the local method makes of a point. */
export function polish(run: Run<number>, start: Vector<number>, thorough: boolean): void {
  const local = descendPiecewise(new Run<number>(run.method, run.original, { start }), thorough);
  if (local.status === 'local') offerFeasible(run, local.x);
}

/** The most promising child is last. If tightening has already cut one side off, there is only one. */
function split(
  { bound, limits }: EnvelopeNode,
  keys: Float64Array,
  branch: Branch | undefined,
): Branching<EnvelopeNode> | undefined {
  if (!branch) return undefined;
  const { place, at, leansLow } = branch;
  if (at <= limits[place] || at >= limits[place + 1]) return { children: [{ bound, limits, keys }] };
  const low = { bound, limits: limits.with(place + 1, at), keys };
  const high = { bound, limits: limits.with(place, at), keys };
  return { children: leansLow ? [high, low] : [low, high] };
}

export function envelopeStrategy(
  run: Run<number>,
  relaxation: EnvelopeRelaxation,
): Strategy<number, EnvelopeNode, EnvelopeSolution> {
  const descents = new Schedule();
  return {
    relaxation,
    heuristics: [
      {
        name: 'relaxed point',
        look({ x, bound, branch }) {
          if (x && bound + (branch?.error ?? 0) < (run.best?.objective ?? Infinity)) offerFeasible(run, x);
        },
      },
      {
        name: 'descent',
        look({ x }) {
          if (x && descents.isDue()) polish(run, x, false);
        },
      },
    ],
    tighteners: [
      {
        name: 'reduced costs',
        tighten(node, { bound }, { cutoff }) {
          const limits = bound > -Infinity ? relaxation.limitsBelow(cutoff) : node.limits;
          return limits.some((limit, k) => limit !== node.limits[k]) ? { node: { ...node, limits } } : undefined;
        },
      },
    ],
    branchers: [
      { name: 'largest envelope error', branch: (node, { keys, branch }) => split(node, keys, branch) },
      { name: 'widest interval', branch: (node, { keys }) => split(node, keys, relaxation.brancher.halving()) },
    ],
    diveLength: 1,
    nodeBytes: NODE_BYTES + LIMIT_BYTES * relaxation.blocks.limits.length,
  };
}
