export type Point = readonly [number, number];
/** From and to, for each axis. */
export type Window = readonly [Point, Point];

/** Points that differ by less than this share of their size are one point, computed in different ways. */
const SAME_POINT = 1e-9;
/** A single point is framed as if it were as wide as its distance from the origin, and at least this wide. */
const LEAST_WIDTH = 2;
/** An axis on which the points are this many times narrower than on the other gets its own scale. */
const MOST_ASPECT = 6;
/** The view extends this share of the points' width from their centre, which leaves 18% of it free on each side. */
const HALF_VIEW = 0.68;

/** A view with room around these points. Both axes get the same scale unless that would leave one mostly empty. */
export function frame(points: readonly Point[]): Window {
  const spans = [0, 1].map((axis): Point => {
    const values = points.map((point) => point[axis]).filter(Number.isFinite);
    return values.length > 0 ? [Math.min(...values), Math.max(...values)] : [0, 0];
  });
  const widths = spans.map(([from, to]) => (to - from > SAME_POINT * Math.abs(to) ? to - from : 0));
  const widest = Math.max(...widths) || Math.max(LEAST_WIDTH, ...spans.map(([from]) => Math.abs(from)));
  const [first, second] = spans.map(([from, to], axis): Point => {
    const hasOwnScale = widths[axis] > 0 && widths[axis] < widest / MOST_ASPECT;
    const radius = HALF_VIEW * (hasOwnScale ? widths[axis] : widest);
    return [(from + to) / 2 - radius, (from + to) / 2 + radius];
  });
  return [first, second];
}
