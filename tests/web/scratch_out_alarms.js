// Reads one {name, strokes} a line, and prints each stroke that scratches out any stroke before it.

import { createInterface } from "node:readline";
import { scratchedStrokes } from "../../web_client/core/scratch.js";

for await (const line of createInterface({ input: process.stdin })) {
  const { name, strokes } = JSON.parse(line);
  strokes.forEach(Object.freeze);
  strokes.forEach((stroke, i) => {
    if (scratchedStrokes(strokes.slice(0, i), stroke).length) console.log(`${name}:${i}`);
  });
}
