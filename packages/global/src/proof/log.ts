import { type CertificateNumber, exact, type Fraction, isFraction, type ProofNode } from '@qp/core/internal';
import type { ProofLog } from '../search/contracts.ts';

/** A place in the proof tree. It holds a leaf, if any is known, until it is branched. */
export interface Slot {
  node?: ProofNode<Fraction>;
  /** The bound that a leaf proves. */
  bound?: Fraction;
  children?: readonly Slot[];
}

/** Writes each branching into its parent's slot. Its children are bounded by then, so the tree is a proof at any moment. */
export const slotLog: ProofLog<{ readonly slot: Slot }, ProofNode<Fraction>> = {
  record({ slot }, { step, children }) {
    slot.node = step;
    slot.children = children.map((child) => child.slot);
  },
};

function encode(value: unknown): unknown {
  if (isFraction(value)) return exact.format(value);
  if (Array.isArray(value)) return value.map(encode);
  return typeof value === 'object' && value !== null
    ? Object.fromEntries(Object.entries(value).map(([key, part]) => [key, encode(part)]))
    : value;
}

/** The tree in preorder, with the least bound among its leaves. Undefined if some region has no leaf yet. */
export function flatten(root: Slot): { tree: ProofNode<CertificateNumber>[]; bound: Fraction } | undefined {
  const tree: ProofNode<CertificateNumber>[] = [];
  let bound = exact.infinity;
  for (const waiting = [root]; waiting.length > 0; ) {
    const slot = waiting.pop() as Slot;
    if (!slot.node) return undefined;
    tree.push(encode(slot.node) as ProofNode<CertificateNumber>);
    if (slot.children) waiting.push(...slot.children.toReversed());
    else if (slot.bound && exact.compare(slot.bound, bound) < 0) bound = slot.bound;
  }
  return { tree, bound };
}
