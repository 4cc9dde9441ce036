// "What is this symbol?": ranked commands for the ink on a sheet of its own.

/** @import { Candidate, SymbolInfo } from "../core/types.js" */
import { asProblem } from "../core/errors.js";
import { button, html, percent } from "../element/dom.js";
import { typesetSymbol } from "../element/mathml.js";
import { InkClient, InkMath } from "../ink-math.js";
import { copy } from "./clipboard.js";
import { find, stamp } from "./find.js";
import { token } from "./token.js";

const NOT_A_SYMBOL = "not a symbol";
const MOST_CANDIDATES = 6;

/**
 * @param {Candidate} candidate
 * @param {SymbolInfo | undefined} info
 */
function row({ label, score }, info) {
  const needs = info?.package ? `\\usepackage{${info.package}}` : "no package needed";
  const text = html("span", {}, html("code", {}, label), html("small", {}, needs));
  const parts = [typesetSymbol(label, info), text, html("small", {}, percent(score))];
  return html(
    "li",
    {},
    button({ title: `Copy ${label}` }, () => copy(label, label), ...parts),
  );
}

export class Lookup {
  node = stamp("#lookup-view");
  #sheet = find("ink-math", InkMath, this.node);
  #verdict = find("[role=status]", HTMLElement, this.node);
  #list = find("ol", HTMLElement, this.node);
  #client = new InkClient(new URL(".", location.href), { token });
  /** @type {SymbolInfo[] | null} */
  #symbols = null;

  constructor() {
    this.#sheet.addEventListener("change", () => this.#ask());
    this.#client.addEventListener("status", () => this.#ask());
    this.#ask();
  }

  close() {
    this.#client.close();
  }

  async #ask() {
    const { ink } = this.#sheet;
    if (ink.strokes.length === 0) return this.#show("The likeliest LaTeX commands appear here.", []);
    this.#list.setAttribute("aria-busy", "true");
    try {
      const candidates = await this.#client.classify(ink.strokes);
      this.#symbols ??= await this.#client.listSymbols();
      if (ink !== this.#sheet.ink) return;
      const best = candidates[0].label;
      const verdict =
        best === NOT_A_SYMBOL
          ? "This is probably not a symbol. The closest are:"
          : `Most likely ${best}. Tap a command to copy it.`;
      this.#show(verdict, candidates.filter(({ label }) => label !== NOT_A_SYMBOL).slice(0, MOST_CANDIDATES));
    } catch (error) {
      if (ink === this.#sheet.ink) this.#show(`No answer: ${asProblem(error).message}.`, []);
    }
  }

  /**
   * @param {string} verdict
   * @param {Candidate[]} candidates
   */
  #show(verdict, candidates) {
    /** @param {string} label */
    const describe = (label) => this.#symbols?.find((info) => info.label === label);
    this.#verdict.textContent = verdict;
    this.#list.replaceChildren(...candidates.map((candidate) => row(candidate, describe(candidate.label))));
    this.#list.setAttribute("aria-busy", "false");
  }
}
