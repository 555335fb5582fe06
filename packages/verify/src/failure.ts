/** A condition that a well-formed certificate does not meet. */
export class Failure extends Error {}

export function demand(condition: boolean, message: string | (() => string)): asserts condition {
  if (!condition) throw new Failure(typeof message === 'string' ? message : message());
}
