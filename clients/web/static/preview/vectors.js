/** Arithmetic on points and directions, which have two coordinates or three. */

/** @param {number[]} a @param {number[]} b */
export const dot = (a, b) => a.reduce((sum, value, axis) => sum + value * b[axis], 0);

/** a + factor b. @param {number[]} a @param {number[]} b */
export const plus = (a, b, factor = 1) => a.map((value, axis) => value + factor * b[axis]);

/** @param {number[]} a @param {number} factor */
export const times = (a, factor) => a.map((value) => value * factor);

/** @param {number[]} a @param {number[]} b */
export const distance = (a, b) => Math.hypot(...plus(a, b, -1));

/** @param {number[]} a */
export const unit = (a) => times(a, 1 / (Math.hypot(...a) || 1));

/** @param {number[]} a @param {number[]} b */
export const cross = (a, b) => [
  a[1] * b[2] - a[2] * b[1],
  a[2] * b[0] - a[0] * b[2],
  a[0] * b[1] - a[1] * b[0],
];

/** @param {number[][]} points */
export const mean = (points) =>
  times(
    points.reduce((sum, point) => plus(sum, point)),
    1 / points.length,
  );

/** The point of a segment that is nearest. @param {number[]} point @param {number[][]} segment */
export function nearestOn(point, [from, to]) {
  const along = plus(to, from, -1);
  const share = dot(plus(point, from, -1), along) / (dot(along, along) || 1);
  return plus(from, along, Math.min(Math.max(share, 0), 1));
}

/** @template T @param {T[]} items @param {(item: T) => number} measure @returns {T | undefined} */
export function least(items, measure) {
  let best;
  let lowest = Infinity;
  for (const item of items) {
    const value = measure(item);
    if (value < lowest) [best, lowest] = [item, value];
  }
  return best;
}
