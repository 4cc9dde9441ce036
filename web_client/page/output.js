// The LaTeX of the sheet in view, and the buttons that copy and save it.

/** @import { Reading } from "../core/types.js" */
/** @import { InkMath } from "../ink-math.js" */
import { html } from "../element/dom.js";
import { typeset } from "../element/mathml.js";
import { copy } from "./clipboard.js";
import { find } from "./find.js";

/** @type {Record<string, (reading: Reading) => string>} */
const COPY_FORMATS = {
  LaTeX: ({ latex }) => latex,
  Markdown: ({ latex }) => (latex.includes("\\begin") ? `$$\n${latex}\n$$` : `$${latex}$`),
  MathML({ mathml }) {
    const math = typeset(mathml);
    if (!math) return mathml;
    for (const node of math.querySelectorAll("[data-symbol]")) node.removeAttribute("data-symbol");
    return new XMLSerializer().serializeToString(math);
  },
};

/** @type {Record<string, (sheet: InkMath) => Blob>} */
const SAVE_FORMATS = {
  json: (sheet) => new Blob([JSON.stringify(sheet.ink)], { type: "application/json" }),
  inkml: (sheet) => new Blob([sheet.toInkML()], { type: "application/inkml+xml" }),
};

const KEEP_DOWNLOAD_MS = 60_000;

export class Output {
  node = find("#output", HTMLElement);
  #latex = find("#latex", HTMLElement);
  #sheet;

  /** @param {InkMath} sheet */
  constructor(sheet) {
    this.#sheet = sheet;
    for (const type of ["reading", "change", "status"]) document.addEventListener(type, () => this.#show());
    for (const button of this.node.querySelectorAll("button")) {
      button.addEventListener("click", () => this.#press(button.dataset));
    }
    this.#show();
  }

  /** @param {InkMath} sheet */
  follow(sheet) {
    this.#sheet = sheet;
    this.#show();
  }

  #show() {
    const { reading, pending, status, ink } = this.#sheet;
    const outdated = pending && status === "offline";
    this.#latex.textContent = reading?.latex ?? "";
    this.#latex.classList.toggle("outdated", outdated);
    for (const button of this.node.querySelectorAll("button")) {
      button.disabled = button.dataset.copy ? outdated || !reading?.latex : ink.strokes.length === 0;
    }
  }

  /** @param {DOMStringMap} choice */
  async #press({ copy: format, save: extension }) {
    const sheet = this.#sheet;
    if (format) {
      if (sheet.pending) await new Promise((read) => sheet.addEventListener("reading", read, { once: true }));
      if (sheet.reading) copy(COPY_FORMATS[format](sheet.reading), format);
    } else if (extension) {
      const href = URL.createObjectURL(SAVE_FORMATS[extension](sheet));
      html("a", { href, download: `formula.${extension}` }).click();
      setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
    }
  }
}
