/** `t`, `s` and `k` are left out, because they are more often a parameter, a slack and a count. */
const UNITS = [
  '[mk]?g|(?:kilo)?grams?|kgs|lbs?|oz|tons?|tonnes?',
  '[mck]?m[23]?|(?:kilo)?met(?:re|er)s?|ft|feet|inch(?:es)?|miles?|ha|acres?',
  'm?l|lit(?:re|er)s?|gal|gallons?',
  'ms|secs?|seconds?|mins?|minutes?|h|hrs?|hours?|days?|weeks?|months?|years?',
  '[kmg]wh?|[km]j|kcal|kn|[km]pa|psi|k?hz|rpm|mph|kph|deg|degrees?|rad',
  'usd|eur|gbp|jpy|chf|dollars?|euros?|pounds?|cents?',
  'percent|pct|bps|units?|pcs|thousands?|millions?|billions?|bn',
].join('|');

const UNIT = /* @__PURE__ */ new RegExp(`^(?:${UNITS})$`, 'i');

/** A number with a unit that the language cannot read at all, such as `5%`, `$5`, `5 km/h` or `5 m²`. */
const UNREADABLE_QUANTITY = /* @__PURE__ */ new RegExp(
  String.raw`\p{Sc} ?\d|\d ?[%°\p{Sc}]|\d (?:${UNITS})(?:[/ ]\p{L}|[²³^])`,
  'iu',
);

export const isUnit = (name: string): boolean => UNIT.test(name);

/** What to add to an error on this line, if a unit is its likely cause. */
export function unitHint(line: string): string | undefined {
  const quantity = UNREADABLE_QUANTITY.exec(line)?.[0];
  if (quantity === undefined) return undefined;
  return quantity.includes('%') ? 'write a percentage as a number, such as 0.05 for 5%' : 'write numbers without units';
}
