/** @import { Ink } from "./types.js" */
import { boxAround, boxOf } from "./geometry.js";
import { checkInk, transformed } from "./ink.js";

/** In CSS pixels: the free paper that a sheet keeps beside and below its ink, by growing if it must. */
export const [ROOM_RIGHT, ROOM_BELOW] = [48, 72];
const ROOM_ABOVE = 20;
/** In CSS pixels: the size of a symbol as people write it, and the least that is still legible. */
const [NATURAL_SIZE, SMALLEST_SIZE] = [44, 14];

/**
 * Scales ink of any unit to handwriting size, smaller if that makes it fit, and centres it.
 * @param {Ink} ink
 * @param {number} width
 * @param {number} height
 */
export function fitted(ink, width, height) {
  if (ink.strokes.length === 0) return ink;
  const [left, top, right, bottom] = boxAround(ink.strokes);
  const sizes = ink.strokes.map(boxOf).map((box) => Math.max(box[2] - box[0], box[3] - box[1]));
  const extent = Math.max(right - left, bottom - top);
  // The second term bounds the sheet when most strokes are dots.
  const size = Math.max(sizes.sort((a, b) => a - b)[sizes.length >> 1], extent / (4 * sizes.length)) || 1;
  const [freeWidth, freeHeight] = [width - 2 * ROOM_RIGHT - 2, height - ROOM_ABOVE - ROOM_BELOW - 2];
  // Growing downward is no great harm, so height alone never makes the ink very small.
  const toHeight = Math.max(freeHeight / (bottom - top || size), (2 * SMALLEST_SIZE) / size);
  const toFit = Math.min(freeWidth / (right - left || size), toHeight);
  const scale = Math.max(SMALLEST_SIZE / size, Math.min(NATURAL_SIZE / size, toFit));
  const dx = ROOM_RIGHT + Math.max(0, freeWidth - scale * (right - left)) / 2 - scale * left;
  const dy = ROOM_ABOVE + Math.max(0, freeHeight - scale * (bottom - top)) / 2 - scale * top;
  return checkInk({ ...ink, strokes: ink.strokes.map((stroke) => transformed(stroke, scale, dx, dy)) });
}
