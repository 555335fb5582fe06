/** One iteration of SASIR, with the paper's tables. l and Q belong to the minimised objective. */
export interface VertexRecord<T> {
  readonly kind: 'vertex';
  readonly basic: readonly string[];
  readonly nonbasic: readonly string[];
  readonly x: readonly T[];
  readonly objective: T;
  /** The slope along each nonbasic variable's edge. */
  readonly l: readonly T[];
  /** ZᵀDZ: the curvature in the nonbasic variables. */
  readonly Q: readonly (readonly T[])[];
  /** The longest feasible step along each edge; `Infinity` for a ray. */
  readonly theta: readonly (T | number)[];
  /** The step beyond which each edge improves; may be ±`Infinity`. */
  readonly threshold: readonly (T | number)[];
  /** Missing at the last vertex. `leaving` is missing when the step ends at the entering variable's own bound. */
  readonly move?: {
    readonly entering: string;
    readonly leaving?: string;
    readonly step: T | number;
    readonly direction: readonly T[];
  };
}

/** One solve of the M-matrix loop. Round 0 is the first support. */
export interface SupportRecord<T> {
  readonly kind: 'support';
  readonly round: number;
  /** How many variables are off their bounds. */
  readonly size: number;
  /** How many join them for the next round. */
  readonly added: number;
  readonly objective: T;
}

/** One step of the piecewise simplex method. Reduced costs are those of the minimised objective, per unit increase. */
export interface BreakpointRecord<T> {
  readonly kind: 'breakpoint';
  /** 1 while rows are still violated, and their violation is the objective. */
  readonly phase: 1 | 2;
  readonly basic: readonly string[];
  readonly nonbasic: readonly string[];
  readonly x: readonly T[];
  /** Ax */
  readonly activities: readonly T[];
  readonly objective: T;
  /** The values of each product's two factors. */
  readonly factors: readonly (readonly [T, T])[];
  /** Slopes to the left and right of each nonbasic variable; null where it cannot move that way. */
  readonly left: readonly (T | null)[];
  readonly right: readonly (T | null)[];
  /** η1, η2: a basic variable reaches the breakpoint above, below. η3: the entering one reaches its next. */
  readonly move?: {
    readonly entering: string;
    readonly leaving?: string;
    readonly step: T;
    readonly eta: readonly (T | number)[];
  };
}

/** What a quadratic in two variables looks like once rotated and translated. */
export interface QuadraticAnalysis<T> {
  /** Of the matrix M in xᵀMx (half of Q), larger first. */
  readonly eigenvalues: readonly [T, T];
  /** The unit vectors of the rotated axes u and v. */
  readonly axes: readonly [readonly [T, T], readonly [T, T]];
  /** The origin of u and v: a stationary point, if there is any. */
  readonly origin: readonly [T, T];
  /** f = λ₁u² + λ₂v² + linear[0]·u + linear[1]·v + constant */
  readonly linear: readonly [T, T];
  readonly constant: T;
  readonly stationary: 'minimum' | 'maximum' | 'saddle' | 'line of minima' | 'line of maxima' | 'everywhere' | 'none';
}

export interface AnalysisRecord<T> extends QuadraticAnalysis<T> {
  readonly kind: 'analysis';
}

/** A point that Quadrex considered. */
export interface CandidateRecord<T> {
  readonly kind: 'candidate';
  readonly source: 'stationary' | 'tangent' | 'crossing' | 'singular' | 'sample';
  /** The constraints on whose boundaries it lies. */
  readonly on: readonly string[];
  readonly x: readonly T[];
  readonly objective: T;
  readonly verdict: 'optimal' | 'worse' | 'infeasible';
  /** The constraint that rules it out. */
  readonly violates?: string;
}

/** A feasible way to infinity along which the objective improves: for ever, or towards `limit`. */
export interface EscapeRecord<T> {
  readonly kind: 'escape';
  /** The constraint whose boundary it follows; missing for a straight ray inside the region. */
  readonly along?: string;
  readonly limit?: T;
}

export type TraceRecord<T> =
  VertexRecord<T> | SupportRecord<T> | BreakpointRecord<T> | AnalysisRecord<T> | CandidateRecord<T> | EscapeRecord<T>;
