/**
 * Short names such as `x`, `y` and `dx` all lie within one edit of each other, so one edit tells nothing below this
 * length.
 */
const SHORTEST_MISTYPED = 4;

/** Whether one letter added, dropped or changed, or two neighbours swapped, turns one word into the other. */
export function isOneEditApart(first: string, second: string): boolean {
  if (first.length > second.length) return isOneEditApart(second, first);
  if (second.length < SHORTEST_MISTYPED || second.length > first.length + 1 || first === second) return false;
  let at = 0;
  while (first[at] === second[at]) at++;
  if (first.length < second.length) return first.slice(at) === second.slice(at + 1);
  const isSwap = first[at] === second[at + 1] && first[at + 1] === second[at];
  const rest = at + (isSwap ? 2 : 1);
  return first.slice(rest) === second.slice(rest);
}
