import type { Arithmetic, Vector } from '../arithmetic/arithmetic.ts';
import { toArray } from '../arithmetic/vectors.ts';
import type { Certificate, CertificateNumber } from './certificate.ts';

export function encode<T>(ar: Arithmetic<T>, value: T): CertificateNumber {
  return ar.name === 'float' ? ar.toNumber(value) : ar.format(value);
}

export function encodeAll<T>(ar: Arithmetic<T>, x: Vector<T>): CertificateNumber[] {
  return ar.name === 'float' ? (toArray(x) as number[]) : Array.from(x, (value) => ar.format(value));
}

export function certificate(
  ar: Arithmetic<unknown>,
  claim: Certificate['claim'],
  parts: Partial<Certificate>,
): Certificate {
  return { format: 'qp-certificate', version: 1, arithmetic: ar.name, claim, ...parts };
}
