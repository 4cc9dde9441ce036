// The row of other readings of the whole formula.

/** @import { Pin, Reading } from "../core/types.js" */
import { button, html } from "./dom.js";
import { typeset } from "./mathml.js";

const LINES = ":scope > mtable > mtr";

/** @param {Element} line */
const shapeOf = (line) => line.innerHTML.replace(/ data-symbol="\d+"/g, "");

/**
 * Makes plain how a reading differs: lines that are the same go, and symbols that are not are marked.
 * @param {Element} other
 * @param {Element} present
 */
function showDifference(other, present) {
  const [ours, theirs] = [other, present].map((math) => [...math.querySelectorAll("mi, mn, mo")]);
  /** @type {(a: Element[], b: Element[]) => number} */
  const commonStart = (a, b) =>
    [...a, null].findIndex((token, i) => !token || token.textContent !== b[i]?.textContent);
  const end = ours.length - commonStart([...ours].reverse(), [...theirs].reverse());
  for (const token of ours.slice(commonStart(ours, theirs), end)) token.classList.add("differs");

  const known = new Set([...present.querySelectorAll(LINES)].map(shapeOf));
  const lines = [...other.querySelectorAll(LINES)];
  const same = lines.filter((line) => known.has(shapeOf(line)));
  if (same.length < lines.length) for (const line of same) line.remove();
}

export class Alternatives {
  #shown = "";
  #choose;
  node = html("div", {
    class: "alternatives",
    part: "alternatives",
    role: "group",
    "aria-label": "Other readings",
  });

  /** @param {(pins: Pin[]) => void} choose */
  constructor(choose) {
    this.#choose = choose;
  }

  /** @param {Reading} reading */
  show(reading) {
    const shown = JSON.stringify([
      reading.latex,
      reading.alternatives.map(({ latex, pins }) => [latex, pins]),
    ]);
    if (shown === this.#shown) return;
    this.#shown = shown;
    const present = typeset(reading.mathml);
    const choices = reading.alternatives.map(({ latex, mathml, pins }) => {
      const math = typeset(mathml);
      math?.removeAttribute("display");
      if (math && present) showDifference(math, present);
      return button(
        { title: latex, "aria-label": `Read as ${latex}` },
        () => this.#choose(pins),
        math ?? latex,
      );
    });
    const none = reading.latex ? "No other reading is likely" : "Other readings appear here";
    this.node.replaceChildren(html("span", {}, choices.length ? "Or" : none), ...choices);
    this.node.scrollLeft = 0;
  }
}
