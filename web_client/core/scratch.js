// Scratch-out: a stroke that goes back and forth over earlier ink deletes it.
// Every test is a count or a ratio, so the size of the writing does not matter.

/** @import { Points, Stroke } from "./types.js" */
/** @import { Point } from "./geometry.js" */
import { asPath, boxOf, boxesMeet, convexHull, countCrossings, distanceToPath } from "./geometry.js";
import { encloses, pathLength, range, resample, shareOf } from "./geometry.js";

const DIRECTIONS = 8;
/** A swing crosses at least this share of the stroke's extent in its direction. */
const SWING_SHARE = 0.4;
const MIN_SWINGS = 5;
/** An "m" has five or six swings, so it takes more to delete ink without crossing it. */
const SURE_SWINGS = 7;
const MIN_CROSSINGS = 3;
/** The stroke's length over its box's diagonal. A wobbly straight line has swings too, but is short. */
const MIN_DENSITY = 2;
/** This share of a stroke must lie under the scratch for it to go, which spares a long bar or root. */
const MIN_COVER = 0.5;

/**
 * How often the values run from one side to the other.
 * @param {number[]} values
 */
function countSwings(values) {
  const [least, most] = range(values);
  const enough = SWING_SHARE * (most - least);
  let [low, high, heading, swings] = [values[0], values[0], 0, 0];
  for (const value of values) {
    [low, high] = [Math.min(low, value), Math.max(high, value)];
    const turn = heading <= 0 && value - low > enough ? 1 : heading >= 0 && high - value > enough ? -1 : 0;
    if (turn) [low, high, heading, swings] = [value, value, turn, swings + 1];
  }
  return swings;
}

/** @param {Point[]} path */
function mostSwings(path) {
  const angles = Array.from({ length: DIRECTIONS }, (_, i) => (i * Math.PI) / DIRECTIONS);
  return Math.max(
    ...angles.map((a) => countSwings(path.map(({ x, y }) => x * Math.cos(a) + y * Math.sin(a)))),
  );
}

/**
 * The strokes that `points` scratches out: none if it is ordinary writing.
 * @param {readonly Stroke[]} strokes The ink that was there before.
 * @param {Points} points
 */
export function scratchedStrokes(strokes, points) {
  const box = boxOf(points);
  const diagonal = Math.hypot(box[2] - box[0], box[3] - box[1]);
  const path = resample(asPath(points), 256);
  if (pathLength(path) <= MIN_DENSITY * diagonal) return [];
  const swings = mostSwings(path);
  if (swings < MIN_SWINGS) return [];

  const hull = convexHull(path);
  const margin = Math.min(box[2] - box[0], box[3] - box[1]) * 0.15;
  /** @param {Point} point */
  const isUnder = (point) => encloses(hull, point) || distanceToPath(point, hull) <= margin;
  const covered = strokes.filter(
    (stroke) => boxesMeet(boxOf(stroke), box, margin) && shareOf(stroke, isUnder) >= MIN_COVER,
  );
  const crossings = covered.reduce((sum, stroke) => sum + countCrossings(path, asPath(stroke)), 0);
  return crossings >= MIN_CROSSINGS || swings >= SURE_SWINGS ? covered : [];
}
