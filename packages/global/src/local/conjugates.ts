import { type Arithmetic, requireMemory, type SparseMatrix, type Vector } from '@qp/core/internal';

/** A descent is only a step of a search, so its directions get a quarter of the memory that a factorisation may take. */
const MOST_BYTES = 1e9;

/** A direction over variables and row activities, with its image under Q and its curvature. */
export interface Direction<T> {
  readonly d: Vector<T>;
  readonly Qd: Vector<T>;
  curvature: T;
}

/**
 * Mutually conjugate directions of positive curvature. They span a subspace on which Q is definite, and make a Newton
 * step, or one direction more or fewer, cost a pass over them rather than a factorisation.
 */
export class Conjugates<T> {
  private readonly ar: Arithmetic<T>;
  private readonly Q: SparseMatrix<T>;
  private directions: Direction<T>[] = [];

  constructor(ar: Arithmetic<T>, Q: SparseMatrix<T>) {
    this.ar = ar;
    this.Q = Q;
  }

  clear(): void {
    this.directions = [];
  }

  /** Makes d conjugate to all the directions, in place. */
  conjugate(d: Vector<T>): Direction<T> {
    const { ar } = this;
    for (const other of this.directions) ar.axpy(ar.neg(ar.div(ar.dot(other.Qd, d), other.curvature)), other.d, d);
    const Qd = ar.multiply(this.Q, d);
    return { d, Qd, curvature: ar.dot(Qd, d) };
  }

  add(direction: Direction<T>): void {
    requireMemory(
      16 * direction.d.length * this.directions.length,
      'the directions of a face with so many free variables',
      MOST_BYTES,
    );
    this.directions.push(direction);
  }

  /** The step to the minimum on the span. */
  newton(gradient: Vector<T>, length: number): Vector<T> {
    const { ar } = this;
    const step = ar.vector(length);
    for (const { d, curvature } of this.directions) ar.axpy(ar.neg(ar.div(ar.dot(gradient, d), curvature)), d, step);
    return step;
  }

  /** Keeps the part of the span that leaves entry j unchanged. One direction gathers all the motion in j, and is dropped. */
  hold(j: number): void {
    const { ar } = this;
    const motion = ({ d, curvature }: Direction<T>): number =>
      ar.name === 'exact' ? Math.abs(ar.sign(d[j])) : ar.toNumber(d[j]) ** 2 / ar.toNumber(curvature);
    const carrier = this.directions.reduce((best, each) => (motion(each) > motion(best) ? each : best));
    this.directions = this.directions.filter((each) => each !== carrier);
    for (const each of this.directions) {
      if (ar.sign(each.d[j]) === 0) continue;
      const share = ar.div(each.d[j], carrier.d[j]);
      const curvature = ar.add(each.curvature, ar.mul(ar.mul(share, share), carrier.curvature));
      const back = ar.div(ar.mul(share, carrier.curvature), curvature);
      for (const part of ['d', 'Qd'] as const) {
        ar.axpy(ar.neg(share), carrier[part], each[part]);
        ar.axpy(back, each[part], carrier[part]);
      }
      carrier.curvature = ar.div(ar.mul(carrier.curvature, each.curvature), curvature);
      each.curvature = curvature;
      each.d[j] = ar.zero;
    }
  }
}
