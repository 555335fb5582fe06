import type { Location } from '@qp/core';
import type { Settings } from '../link.ts';

export interface Membrane {
  /** The obstacle's height, and the load that presses the membrane onto it. */
  readonly height: number;
  readonly load: number;
  readonly isExact: boolean;
}

export type Request =
  ({ readonly kind: 'solve' } & Settings) | ({ readonly kind: 'membrane' } & Membrane) | { readonly kind: 'cancel' };

export interface Sample {
  readonly seconds: number;
  readonly objective?: number;
  readonly bound?: number;
  readonly gap?: number;
}

/** The piecewise functions of one variable, and where the answer puts it. */
export interface Factors {
  readonly name: string;
  readonly at?: number;
  readonly curves: readonly { readonly role: string; readonly points: readonly (readonly number[])[] }[];
}

export interface Answer {
  readonly kind: 'answer';
  readonly text: string;
  readonly seconds: number;
  readonly warnings: readonly string[];
  readonly steps: readonly string[];
  readonly factors: readonly Factors[];
  readonly svg?: string;
}

export interface Surface {
  readonly kind: 'surface';
  readonly side: number;
  readonly seconds: number;
  readonly summary: string;
  /** Row by row. */
  readonly heights: readonly number[];
  readonly obstacle: readonly number[];
  readonly touches: readonly boolean[];
}

export interface Failure {
  readonly kind: 'failure';
  readonly message: string;
  readonly location?: Location;
}

/** What the checker found. Only `Verified` means that the status shown beside it is proved. */
export interface VerdictBox {
  readonly heading: 'Verified' | 'Partly checked' | 'Measured' | 'Not verified';
  readonly message: string;
}

export type Reply =
  | ({ readonly kind: 'progress' } & Sample)
  | Answer
  | Surface
  | Failure
  /** Follows every answer, since checking can take a while. */
  | { readonly kind: 'verdict'; readonly verdict?: VerdictBox };
