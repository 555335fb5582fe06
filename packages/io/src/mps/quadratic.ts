/**
 * The quadratic sections of MPS, whose lines are all "column column value":
 *
 *     QUADOBJ, QSECTION    one triangle of Q in ½xᵀQx, though each entry may be from either
 *     QMATRIX              both triangles of Q in ½xᵀQx
 *     QCMATRIX             both triangles of M in xᵀMx, with no ½
 */
import { quote, readSymmetric, Triplets } from '@qp/core/internal';
import type { Model } from '../model.ts';

/** The entries of one section. They are kept until it ends, since a new column may appear in any of them. */
export class QuadraticSection<T> {
  private readonly model: Model<T>;
  private readonly kind: string;
  /** Where the section begins. */
  private readonly offset: number;
  /** The matrix that the entries are for. */
  private readonly Q: Triplets<T>;
  /** For each value, three numbers: its two columns, and where it was written. */
  private readonly places: number[] = [];
  private readonly values: T[] = [];

  constructor(model: Model<T>, kind: string, offset: number, Q: Triplets<T>) {
    this.model = model;
    this.kind = kind;
    this.offset = offset;
    this.Q = Q;
  }

  add(i: number, j: number, value: T, offset: number): void {
    this.places.push(i, j, offset);
    this.values.push(value);
  }

  /** Checks the entries, and adds them to the matrix. */
  close(): void {
    if (this.kind === 'QMATRIX') this.addSymmetric();
    else if (this.kind === 'QCMATRIX') this.eachEntry((i, j, value) => this.Q.addProduct(i, j, value));
    else this.addTriangle();
  }

  private eachEntry(visit: (i: number, j: number, value: T, offset: number) => void): void {
    const { places, values } = this;
    for (let k = 0; k < values.length; k++) visit(places[3 * k], places[3 * k + 1], values[k], places[3 * k + 2]);
  }

  private addSymmetric(): void {
    const { ar, source, names } = this.model;
    const n = names.length;
    const full = new Triplets(ar);
    this.eachEntry((i, j, value) => full.add(i, j, value));
    source.checkAt(this.offset, () => this.Q.addMatrix(readSymmetric(ar, full.build(n, n), 'QMATRIX', n)));
  }

  private addTriangle(): void {
    const { Q, places, values } = this;
    const hasEntryAbove = values.some((_, k) => places[3 * k] < places[3 * k + 1]);
    if (hasEntryAbove) this.refuseMirrors();
    this.eachEntry((i, j, value) => {
      if (i === j) Q.add(i, i, value);
      else Q.addProduct(i, j, value);
    });
  }

  private refuseMirrors(): void {
    const { source, names } = this.model;
    const n = names.length;
    const below = new Set<number>();
    this.eachEntry((i, j) => {
      if (i > j) below.add(i * n + j);
    });
    this.eachEntry((i, j, _value, offset) => {
      if (i >= j || !below.has(j * n + i)) return;
      throw source.error(
        offset,
        `${this.kind} holds one triangle, but ${quote(names[i])} and ${quote(names[j])} are given in both orders; use QMATRIX for a full matrix`,
      );
    });
  }
}
