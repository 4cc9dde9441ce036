// The row of other readings of the whole formula.

/** @import { Pin, Reading } from "../core/types.js" */
import { button, html } from "./dom.js";
import { typeset } from "./mathml.js";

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
  show({ alternatives }) {
    const shown = JSON.stringify(alternatives.map(({ latex, pins }) => [latex, pins]));
    if (shown === this.#shown) return;
    this.#shown = shown;
    const choices = alternatives.map(({ latex, mathml, pins }) => {
      const math = typeset(mathml);
      math?.removeAttribute("display");
      return button(
        { title: latex, "aria-label": `Read as ${latex}` },
        () => this.#choose(pins),
        math ?? latex,
      );
    });
    this.node.replaceChildren(choices.length ? html("span", {}, "Or") : "", ...choices);
    this.node.scrollLeft = 0;
  }
}
