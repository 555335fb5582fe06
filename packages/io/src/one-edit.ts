/** Short names such as `x`, `y` and `dx` all lie within one edit of each other, so one edit tells nothing below this length. */
const SHORTEST_MISTYPED = 4;

/** Whether one letter added, dropped or changed, or two neighbours swapped, turns one word into the other. */
export function isOneEditApart(first: string, second: string): boolean {
  const [shorter, longer] = first.length <= second.length ? [first, second] : [second, first];
  if (longer.length < SHORTEST_MISTYPED || longer.length > shorter.length + 1 || first === second) return false;
  let at = 0;
  while (shorter[at] === longer[at]) at++;
  if (shorter.length < longer.length) return shorter.slice(at) === longer.slice(at + 1);
  const isSwap = shorter[at] === longer[at + 1] && shorter[at + 1] === longer[at];
  const rest = at + (isSwap ? 2 : 1);
  return shorter.slice(rest) === longer.slice(rest);
}
