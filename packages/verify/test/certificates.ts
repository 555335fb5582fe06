import { exact } from '@qp/core';
import { readProblem } from '@qp/io';
import { verify } from '@qp/verify';

export const read = (text) => readProblem(text, { format: 'qp', arithmetic: exact });

/** The verdict on a certificate with these fields, for a problem or the text of a model. */
export function verdictOn(problem, arithmetic, fields) {
  const certificate = { format: 'qp-certificate', version: 1, arithmetic, ...fields };
  return verify(typeof problem === 'string' ? read(problem) : problem, certificate);
}
