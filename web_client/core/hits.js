// Which strokes a pointer, an eraser or a lasso means.

/** @import { Stroke } from "./types.js" */
/** @import { Point } from "./geometry.js" */
import { asPath, boxOf, boxesMeet, countCrossings, distanceToPath, encloses, shareOf } from "./geometry.js";

/**
 * @param {readonly Stroke[]} strokes
 * @param {Point} point
 * @param {number} reach
 */
export function nearestStroke(strokes, point, reach) {
  let nearest = null;
  for (const stroke of strokes) {
    if (!boxesMeet(boxOf(stroke), [point.x, point.y, point.x, point.y], reach)) continue;
    const gap = distanceToPath(point, asPath(stroke));
    if (gap <= reach) [nearest, reach] = [stroke, gap];
  }
  return nearest;
}

/**
 * The strokes that a disc touches on its way from one point to another.
 * @param {readonly Stroke[]} strokes
 * @param {Point} from
 * @param {Point} to
 * @param {number} radius
 */
export function sweptStrokes(strokes, from, to, radius) {
  const sweep = [from, to];
  const box = boxOf({ x: [from.x, to.x], y: [from.y, to.y] });
  return strokes.filter((stroke) => {
    if (!boxesMeet(boxOf(stroke), box, radius)) return false;
    const path = asPath(stroke);
    return (
      distanceToPath(to, path) <= radius ||
      path.some((point) => distanceToPath(point, sweep) <= radius) ||
      countCrossings(sweep, path) > 0
    );
  });
}

/**
 * @param {readonly Stroke[]} strokes
 * @param {Point[]} polygon
 */
export function enclosedStrokes(strokes, polygon) {
  const box = boxOf({ x: polygon.map((point) => point.x), y: polygon.map((point) => point.y) });
  return strokes.filter(
    (stroke) =>
      boxesMeet(boxOf(stroke), box, 0) && shareOf(stroke, (point) => encloses(polygon, point)) > 0.5,
  );
}
