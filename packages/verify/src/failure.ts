/** A condition that a well-formed certificate does not meet. `verify` turns it into a verdict. */
export class Failure extends Error {}

/** States a condition. A message that costs something to write is given as a function. */
export function demand(condition: boolean, message: string | (() => string)): asserts condition {
  if (!condition) throw new Failure(typeof message === 'string' ? message : message());
}

/** A field of the certificate that its claim cannot do without. */
export function required<Value>(value: Value | undefined, key: string): Value {
  demand(value !== undefined, `the claim needs "${key}", which the certificate lacks`);
  return value;
}

/** Runs a check, and gives the message of the condition that fails, if one does. */
export function faultOf(check: () => void): string | undefined {
  try {
    check();
    return undefined;
  } catch (error) {
    if (error instanceof Failure) return error.message;
    throw error;
  }
}
