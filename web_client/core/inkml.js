/** @import { Ink, Stroke } from "./types.js" */

/** @type {["x", "y", "t", "p"]} */
const CHANNELS = ["x", "y", "t", "p"];
const CHANNEL_TAGS = {
  x: '<channel name="X" type="decimal"/>',
  y: '<channel name="Y" type="decimal"/>',
  t: '<channel name="T" type="decimal" units="ms"/>',
  p: '<channel name="F" type="decimal"/>',
};

/**
 * InkML has no place for pins, and one format for all traces: a channel is written if every stroke has it.
 * @param {Ink} ink
 */
export function toInkML({ strokes }) {
  const channels = CHANNELS.filter((channel) => strokes.every((stroke) => stroke[channel]));
  /** @param {Stroke} stroke */
  const trace = (stroke) => stroke.x.map((_, i) => channels.map((channel) => stroke[channel]?.[i]).join(" "));
  return [
    '<?xml version="1.0" encoding="UTF-8"?>',
    '<ink xmlns="http://www.w3.org/2003/InkML">',
    `  <traceFormat>${channels.map((channel) => CHANNEL_TAGS[channel]).join("")}</traceFormat>`,
    ...strokes.map((stroke, i) => `  <trace xml:id="t${i}">${trace(stroke).join(", ")}</trace>`),
    "</ink>\n",
  ].join("\n");
}
