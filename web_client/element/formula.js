// The typeset reading, whose symbols can be pointed at, tapped and stepped through.

/** @import { ReadSymbol, Reading, StrokeId } from "../core/types.js" */
import { html } from "./dom.js";
import { typeset } from "./mathml.js";
import { spoken } from "./speech.js";

const DRAFT_ID = "";
const DOUBTFUL_BELOW = 0.7;
/** A finger may miss a small symbol by this much. */
const TAP_REACH = 14;
const SMALLEST_SCALE = 0.45;

/** @param {ReadSymbol} symbol */
const isDoubtful = (symbol) => !symbol.pinned && symbol.confidence < DOUBTFUL_BELOW;

export class Formula {
  /** @type {Reading | null} */
  #reading = null;
  /** @type {Map<Element, ReadSymbol>} */
  #symbols = new Map();
  /** @type {ReadSymbol | null} */
  #lit = null;
  #line = html("div", { class: "line" });
  #listener;
  voice = html("div", { class: "unseen", role: "status" });
  node = html(
    "div",
    {
      class: "formula",
      part: "reading",
      tabindex: 0,
      role: "group",
      "aria-label": "Reading. Arrow keys choose a symbol and Enter corrects it.",
    },
    this.#line,
  );

  /** @param {{light(ids: StrokeId[]): void, correct(symbol: ReadSymbol, anchor: Element): void}} listener */
  constructor(listener) {
    this.#listener = listener;
    this.node.addEventListener("pointermove", (event) => this.#light(this.#symbolAt(event)));
    this.node.addEventListener("pointerleave", () => this.#light(null));
    this.node.addEventListener("blur", () => this.#light(null));
    this.node.addEventListener("click", (event) => this.#correct(this.#symbolAt(event)));
    this.node.addEventListener("keydown", (event) => this.#press(event));
    new ResizeObserver(() => this.fit()).observe(this.node);
  }

  /**
   * @param {Reading} reading
   * @param {boolean} draft
   */
  show(reading, draft) {
    // Markup that did not change stays in place, and new markup replaces the old within one frame.
    if (reading.mathml !== this.#reading?.mathml) {
      this.#line.replaceChildren(...(reading.latex ? [typeset(reading.mathml) ?? reading.latex] : []));
      this.fit();
    }
    this.#reading = reading;
    this.#symbols.clear();
    for (const node of this.#line.querySelectorAll("[data-symbol]")) {
      const symbol = reading.symbols[Number(node.getAttribute("data-symbol"))];
      if (!symbol) continue;
      this.#symbols.set(node, symbol);
      const wet = symbol.strokes.includes(DRAFT_ID);
      node.classList.toggle("wet", wet);
      node.classList.toggle("doubtful", !wet && isDoubtful(symbol));
      node.classList.toggle("pinned", symbol.pinned);
    }
    this.lightStroke(this.#lit?.strokes[0]);
    if (!draft) this.#say(this.#line.firstElementChild ? spoken(this.#line.firstElementChild) : "");
  }

  /** Shrinks a large formula instead of growing its box, which would move the paper under the pen. */
  fit() {
    this.#line.style.fontSize = "";
    const { offsetWidth, offsetHeight } = this.#line;
    const scale = Math.min(1, this.node.clientWidth / offsetWidth, this.node.clientHeight / offsetHeight);
    if (scale < 1) this.#line.style.fontSize = `${Math.max(SMALLEST_SCALE, 0.97 * scale)}em`;
  }

  /** @param {StrokeId | undefined} id */
  symbolOf(id) {
    return (id !== undefined && this.#reading?.symbols.find((symbol) => symbol.strokes.includes(id))) || null;
  }

  /** @param {StrokeId | undefined} id Its whole symbol is lit, here and in the ink. */
  lightStroke(id) {
    this.#light(this.symbolOf(id));
  }

  /** @param {ReadSymbol | null} lit */
  #light(lit) {
    if (lit === this.#lit) return;
    this.#lit = lit;
    for (const [node, symbol] of this.#symbols) node.classList.toggle("lit", symbol === lit);
    this.node.classList.toggle("pointing", lit !== null);
    this.#listener.light(lit?.strokes ?? []);
  }

  /** @param {MouseEvent} event */
  #symbolAt({ target, clientX, clientY }) {
    const innermost = target instanceof Element && target.closest("[data-symbol]");
    if (innermost) return this.#symbols.get(innermost) ?? null;
    let [nearest, reach] = [/** @type {ReadSymbol | null} */ (null), TAP_REACH];
    for (const [node, symbol] of this.#symbols) {
      const { left, top, right, bottom } = node.getBoundingClientRect();
      const gap = Math.hypot(
        Math.max(0, left - clientX, clientX - right),
        Math.max(0, top - clientY, clientY - bottom),
      );
      // On a tie the later node wins, which is the inner one.
      if (gap <= reach) [nearest, reach] = [symbol, gap];
    }
    return nearest;
  }

  /** @param {ReadSymbol | null} chosen */
  #correct(chosen) {
    const found = [...this.#symbols].find(([, symbol]) => symbol === chosen);
    if (found) this.#listener.correct(found[1], found[0]);
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const symbols = [...new Set(this.#symbols.values())];
    if (symbols.length === 0 || event.altKey || event.ctrlKey || event.metaKey) return;
    const at = this.#lit ? symbols.indexOf(this.#lit) : -1;
    const next = { ArrowRight: at + 1, ArrowLeft: Math.max(at, 0) - 1, Home: 0, End: -1 }[event.key];
    if (next !== undefined) {
      const symbol = symbols[(next + symbols.length) % symbols.length];
      this.#light(symbol);
      const note = symbol.pinned ? ", corrected" : isDoubtful(symbol) ? ", doubtful" : "";
      this.#say(
        `${symbol.label.replace("\\", "")}${note}, ${symbols.indexOf(symbol) + 1} of ${symbols.length}`,
      );
    } else if (event.key === "Enter" || event.key === " ") {
      this.#correct(this.#lit ?? symbols.find(isDoubtful) ?? symbols[0]);
    } else {
      return;
    }
    event.preventDefault();
  }

  /** @param {string} text */
  #say(text) {
    if (this.voice.textContent !== text) this.voice.textContent = text;
  }
}
