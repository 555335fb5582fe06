export type Point = readonly [number, number];
/** From and to, for each axis. */
export type Window = readonly [Point, Point];

/** A view with room around these points. Both axes get the same scale unless that would leave one mostly empty. */
export function frame(points: readonly Point[]): Window {
  const spans = [0, 1].map((axis): Point => {
    const values = points.map((point) => point[axis]).filter(Number.isFinite);
    return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
  });
  const widths = spans.map(([from, to]) => (to - from > 1e-9 * Math.abs(to) ? to - from : 0));
  const widest = Math.max(...widths) || Math.max(2, ...spans.map(([from]) => Math.abs(from)));
  const [first, second] = spans.map(([from, to], axis): Point => {
    const reach = 0.68 * (widths[axis] > 0 && widths[axis] < widest / 6 ? widths[axis] : widest);
    return [(from + to) / 2 - reach, (from + to) / 2 + reach];
  });
  return [first, second];
}
