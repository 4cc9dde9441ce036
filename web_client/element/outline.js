// The shape that a stroke leaves on paper, as SVG path data.

/** @import { Points } from "../core/types.js" */
import { distance } from "../core/geometry.js";

/** @typedef {{x: number, y: number, r: number}} Dab A touch of the nib, with its radius. */

const RADIUS = 1.35;
/** Closer samples add only the pointer's jitter. */
const LEAST_STEP = 1.5;
/** Corners are rounded within this many pixels, so that sparse points still give a sharp "z". */
const CORNER = 5;

/** @param {Points} points */
function dabs({ x, y, p }) {
  /** @type {Dab[]} */
  const kept = [];
  let pressure = p?.[0] ?? 0.5;
  x.forEach((_, i) => {
    pressure += 0.5 * ((p?.[i] ?? 0.5) - pressure);
    const dab = { x: x[i], y: y[i], r: RADIUS * (0.4 + 1.2 * Math.min(1, Math.max(0, pressure))) };
    if (i === 0 || i === x.length - 1 || distance(kept[kept.length - 1], dab) >= LEAST_STEP) kept.push(dab);
  });
  return kept;
}

/**
 * One round of Chaikin's corner cutting. The ends stay, so the ink reaches the pen's tip.
 * @param {Dab[]} path
 */
function rounded(path) {
  /** @type {(a: Dab, b: Dab, share: number) => Dab} */
  const toward = (a, b, share) => ({
    x: a.x + share * (b.x - a.x),
    y: a.y + share * (b.y - a.y),
    r: a.r + share * (b.r - a.r),
  });
  const cuts = path.slice(1).flatMap((b, i) => {
    const length = distance(path[i], b);
    if (length < 2 * LEAST_STEP) return [toward(path[i], b, 0.5)];
    const share = Math.min(0.25, CORNER / length);
    return [toward(path[i], b, share), toward(path[i], b, 1 - share)];
  });
  return [path[0], ...cuts, path[path.length - 1]];
}

/**
 * @param {Dab} a
 * @param {Dab} b
 */
function capsule(a, b) {
  const angle = Math.atan2(b.y - a.y, b.x - a.x);
  /** @type {(dab: Dab, side: number) => string} */
  const edge = ({ x, y, r }, side) =>
    `${(x - side * r * Math.sin(angle)).toFixed(2)} ${(y + side * r * Math.cos(angle)).toFixed(2)}`;
  // An arc whose radius is too small grows into the exact half circle.
  return `M${edge(a, 1)}L${edge(b, 1)}A.1 .1 0 0 0 ${edge(b, -1)}L${edge(a, -1)}A.1 .1 0 0 0 ${edge(a, 1)}`;
}

/**
 * Capsules that all wind the same way, so that they fill as one shape even at a cusp.
 * @param {Points} points
 */
export function outline(points) {
  const path = dabs(points);
  if (path.every((dab) => distance(dab, path[0]) < LEAST_STEP)) {
    const dot = { ...path[0], r: 1.6 * RADIUS };
    return capsule(dot, dot);
  }
  const smooth = rounded(rounded(path));
  return smooth.map((dab, i) => (i ? capsule(smooth[i - 1], dab) : "")).join("");
}
