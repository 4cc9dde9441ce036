/** @import { Box, Points } from "./types.js" */

/** @typedef {{x: number, y: number}} Point */

/** @type {WeakMap<Points, Box>} */
const boxes = new WeakMap();

/**
 * @param {Points} points
 * @returns {Box}
 */
export function boxOf(points) {
  const known = boxes.get(points);
  if (known) return known;
  const [left, right] = range(points.x);
  const [top, bottom] = range(points.y);
  /** @type {Box} */
  const box = [left, top, right, bottom];
  if (Object.isFrozen(points)) boxes.set(points, box);
  return box;
}

/**
 * @param {readonly Points[]} strokes At least one.
 * @returns {Box}
 */
export function boxAround(strokes) {
  const all = strokes.map(boxOf);
  return boxOf({ x: all.flatMap((box) => [box[0], box[2]]), y: all.flatMap((box) => [box[1], box[3]]) });
}

/** @param {readonly number[]} values */
export function range(values) {
  let [least, most] = [Infinity, -Infinity];
  for (const value of values) {
    if (value < least) least = value;
    if (value > most) most = value;
  }
  return [least, most];
}

/**
 * @param {Box} a
 * @param {Box} b
 * @param {number} margin
 */
export function boxesMeet(a, b, margin) {
  return a[0] - margin <= b[2] && b[0] - margin <= a[2] && a[1] - margin <= b[3] && b[1] - margin <= a[3];
}

/**
 * @param {Points} points
 * @returns {Point[]}
 */
export const asPath = ({ x, y }) => x.map((value, i) => ({ x: value, y: y[i] }));

/**
 * @param {Point} a
 * @param {Point} b
 */
export const distance = (a, b) => Math.hypot(b.x - a.x, b.y - a.y);

/** @param {Point[]} path */
export const pathLength = (path) =>
  path.reduce((sum, point, i) => sum + distance(path[i - 1] ?? point, point), 0);

/**
 * Points at even steps along a path, so that slow writing does not count for more than fast.
 * @param {Point[]} path
 * @param {number} count At least two.
 */
export function resample(path, count) {
  const step = pathLength(path) / (count - 1);
  const samples = [path[0]];
  let walked = 0;
  for (let i = 1; i < path.length && step > 0; i += 1) {
    const [a, b] = [path[i - 1], path[i]];
    const length = distance(a, b);
    while (samples.length < count - 1 && samples.length * step < walked + length) {
      const share = (samples.length * step - walked) / length;
      samples.push({ x: a.x + share * (b.x - a.x), y: a.y + share * (b.y - a.y) });
    }
    walked += length;
  }
  return [...samples, path[path.length - 1]];
}

/**
 * @param {Point} point
 * @param {Point[]} path
 */
export function distanceToPath(point, path) {
  return path.reduce((least, b, i) => {
    const a = path[i - 1] ?? b;
    const [dx, dy] = [b.x - a.x, b.y - a.y];
    const along = ((point.x - a.x) * dx + (point.y - a.y) * dy) / (dx * dx + dy * dy || 1);
    const share = Math.min(1, Math.max(0, along));
    return Math.min(least, distance(point, { x: a.x + share * dx, y: a.y + share * dy }));
  }, Infinity);
}

/**
 * Which side of the line from `a` to `b` the point `c` is on, by sign.
 * @param {Point} a
 * @param {Point} b
 * @param {Point} c
 */
const side = (a, b, c) => (b.x - a.x) * (c.y - a.y) - (b.y - a.y) * (c.x - a.x);

/**
 * @param {Point[]} first
 * @param {Point[]} second
 */
export function countCrossings(first, second) {
  let count = 0;
  for (let i = 1; i < first.length; i += 1) {
    const [a, b] = [first[i - 1], first[i]];
    for (let j = 1; j < second.length; j += 1) {
      const [c, d] = [second[j - 1], second[j]];
      if (side(a, b, c) > 0 !== side(a, b, d) > 0 && side(c, d, a) > 0 !== side(c, d, b) > 0) count += 1;
    }
  }
  return count;
}

/**
 * @param {Point[]} points
 * @returns {Point[]} A closed path.
 */
export function convexHull(points) {
  const sorted = [...points].sort((a, b) => a.x - b.x || a.y - b.y);
  /** @param {Point[]} sweep */
  const half = (sweep) => {
    /** @type {Point[]} */
    const kept = [];
    for (const point of sweep) {
      while (kept.length > 1 && side(kept[kept.length - 2], kept[kept.length - 1], point) <= 0) kept.pop();
      kept.push(point);
    }
    return kept;
  };
  return [...half(sorted), ...half(sorted.reverse())];
}

/**
 * @param {Point[]} polygon
 * @param {Point} point
 */
export function encloses(polygon, point) {
  // By winding number, so that a loop drawn twice round still encloses its middle.
  let winding = 0;
  polygon.forEach((a, i) => {
    const b = polygon[(i + 1) % polygon.length];
    if (a.y <= point.y && point.y < b.y && side(a, b, point) > 0) winding += 1;
    if (b.y <= point.y && point.y < a.y && side(a, b, point) < 0) winding -= 1;
  });
  return winding !== 0;
}

/**
 * The share of a stroke's length that passes a test.
 * @param {Points} stroke
 * @param {(point: Point) => boolean} test
 */
export function shareOf(stroke, test) {
  const samples = resample(asPath(stroke), 24);
  return samples.filter(test).length / samples.length;
}
