// Decides exactly whether a rational matrix Q is positive semidefinite. The evidence against is a d with dᵀQd < 0. The
// evidence for is a witness that can be checked with no factorisation: null vectors, whose variables can be left out;
// squares w·vvᵀ with w ≥ 0; and a scaling under which Q less those squares is diagonally dominant.

import {
  type ConvexityWitness,
  type Entries,
  exact,
  type Fraction,
  type SparseMatrix,
  submatrix,
  type Vector,
} from '@qp/core/internal';
import { denseLdl, negativeDirection } from '../dense/ldl.ts';
import { components } from '../sparse/graph.ts';
import { kernelOf, unlisted } from '../sparse/lu.ts';
import { Adviser, nonzeros } from './adviser.ts';
import { isDominant } from './dominance.ts';

type Matrix = SparseMatrix<Fraction>;
type Witness = ConvexityWitness<Fraction>;
export type Verdict = { readonly witness: Witness } | { readonly direction: Vector<Fraction> };

/** Up to this size exact elimination is quicker than asking floats first. */
const ELIMINATE_UP_TO = 8;
/** The witness for a matrix that is dominant as it stands. */
const NOTHING: Witness = { kernel: [], squares: [], scale: [] };

/** Exact LDLᵀ, which always decides: with no negative pivot, Q is the sum of the squares d·llᵀ. */
function byElimination(Q: Matrix): Verdict {
  const ldl = denseLdl(exact, Q, true);
  const direction = negativeDirection(exact, ldl);
  if (direction) return { direction };
  return {
    witness: {
      ...NOTHING,
      squares: ldl.blocks.map(({ block, columns }) => ({ weight: block[0][0], vector: nonzeros(columns[0]) })),
    },
  };
}

/** A witness for a submatrix, in the indices of the whole. */
function relabel({ kernel, squares, scale }: Witness, labels: ArrayLike<number>): Witness {
  const move = (entries: Entries<Fraction>): Entries<Fraction> => entries.map(([j, value]) => [labels[j], value]);
  return {
    kernel: kernel.map(({ variable, vector }) => ({ variable: labels[variable], vector: move(vector) })),
    squares: squares.map(({ weight, vector }) => ({ weight, vector: move(vector) })),
    scale: move(scale),
  };
}

/** Tries the kinds of evidence from the cheapest to the dearest. */
function proveBlock(Q: Matrix): Verdict {
  if (isDominant(Q)) return { witness: NOTHING };
  if (Q.columns <= ELIMINATE_UP_TO) return byElimination(Q);
  const adviser = new Adviser(Q);
  const direction = adviser.direction();
  if (direction) return { direction };
  const definite = adviser.scaling() ?? adviser.squares();
  if (definite) return { witness: definite };
  // Singular, or nearly so: floats can vouch for no more than what is left once the exact null space is gone.
  const { free, vectors } = kernelOf(exact, Q);
  const kept = unlisted(Q.columns, free);
  const rest = free.length > 0 ? new Adviser(submatrix(exact, Q, kept, kept)).squares() : undefined;
  if (!rest) return byElimination(Q);
  return {
    witness: {
      ...relabel(rest, kept),
      kernel: free.map((variable, k) => ({ variable, vector: nonzeros(vectors[k]) })),
    },
  };
}

/** Decides exactly whether Q is positive semidefinite, with evidence either way. */
export function proveSemidefinite(Q: Matrix): Verdict {
  if (isDominant(Q)) return { witness: NOTHING };
  const blocks = components(Q);
  const place = new Int32Array(Q.columns).fill(-1);
  const parts: Witness[] = [];
  for (let k = 0; k < blocks.count; k++) {
    const members = blocks.members(k);
    const verdict = proveBlock(submatrix(exact, Q, members, members, place));
    if ('witness' in verdict) parts.push(relabel(verdict.witness, members));
    else {
      const direction = exact.vector(Q.columns);
      for (let i = 0; i < members.length; i++) direction[members[i]] = verdict.direction[i];
      return { direction };
    }
  }
  return {
    witness: {
      kernel: parts.flatMap((p) => p.kernel),
      squares: parts.flatMap((p) => p.squares),
      scale: parts.flatMap((p) => p.scale),
    },
  };
}

export const encodeEntries = (entries: Entries<Fraction>): Entries =>
  entries.map(([j, value]) => [j, exact.format(value)]);

export function encodeWitness({ kernel, squares, scale }: Witness): ConvexityWitness {
  return {
    kernel: kernel.map(({ variable, vector }) => ({ variable, vector: encodeEntries(vector) })),
    squares: squares.map(({ weight, vector }) => ({ weight: exact.format(weight), vector: encodeEntries(vector) })),
    scale: encodeEntries(scale),
  };
}
