// The dialog that asks which symbol some strokes are: likely ones first, then a search over all.

/** @import { Candidate, SymbolInfo } from "../core/types.js" */
import { searchSymbols } from "../core/search.js";
import { button, html, iconButton, percent } from "./dom.js";
import { typesetSymbol } from "./mathml.js";

/**
 * @typedef {object} Question
 * @property {Element} anchor What the dialog opens next to.
 * @property {string | null} current The label that the strokes have now.
 * @property {boolean} pinned
 * @property {Candidate[] | Promise<Candidate[]>} candidates
 * @property {(label: string | null) => void} answer Null removes the pin.
 */

const MOST_CANDIDATES = 6;
const GAP = 10;

export class Picker {
  /** @type {Map<string, SymbolInfo>} */
  #symbols = new Map();
  /** @type {Question | null} */
  #question = null;
  #likely = html("div", { class: "choices likely", role: "group", "aria-label": "Likely symbols" });
  #search = html("input", {
    type: "search",
    placeholder: "Search: alpha, integral, \\leq…",
    "aria-label": "Search all symbols",
    autocapitalize: "off",
    autocomplete: "off",
    spellcheck: "false",
  });
  #all = html("div", { class: "all", role: "group", "aria-label": "All symbols", tabindex: -1 });
  #unpin = button({ class: "unpin" }, () => this.#answer(null), "Remove correction");
  node = html(
    "dialog",
    { class: "picker", "aria-label": "Choose the symbol", tabindex: -1 },
    html(
      "div",
      {},
      html(
        "header",
        {},
        html("h2", {}, "Read as"),
        this.#unpin,
        iconButton("close", "Close", () => this.close()),
      ),
      this.#likely,
      this.#search,
      this.#all,
    ),
  );

  /** @param {() => void} closed */
  constructor(closed) {
    this.node.addEventListener("close", closed);
    // The content fills the dialog, so a click on the dialog itself is on its backdrop.
    this.node.addEventListener("click", (event) => event.target === this.node && this.close());
    this.node.addEventListener("keydown", (event) => this.#press(event));
    this.#search.addEventListener("input", () => this.#showAll());
  }

  /** @param {SymbolInfo[]} symbols */
  set symbols(symbols) {
    // The server lists letters by their height; people look for them by alphabet.
    const groups = symbols.map((info) => info.group);
    const sorted = [...symbols].sort(
      (a, b) =>
        groups.indexOf(a.group) - groups.indexOf(b.group) ||
        (/letters|functions/i.test(a.group) ? a.unicode.localeCompare(b.unicode, "en") : 0),
    );
    this.#symbols = new Map(sorted.map((info) => [info.label, info]));
    if (this.node.open) this.#showAll();
  }

  /** @param {Question} question */
  async ask(question) {
    this.#question = question;
    this.#search.value = "";
    this.#unpin.hidden = !question.pinned;
    this.#likely.replaceChildren();
    this.#showAll();
    this.node.showModal();
    this.#all.scrollTop = 0;
    this.#place(question.anchor.getBoundingClientRect());
    // Not the search box: on a tablet that would raise the keyboard over the choices.
    this.node.focus();

    const candidates = await question.candidates;
    if (this.#question !== question) return;
    const shown = candidates.filter(({ label }) => label !== "not a symbol").slice(0, MOST_CANDIDATES);
    this.#likely.replaceChildren(...shown.map(({ label, score }) => this.#choice(label, percent(score))));
    if (this.node.matches(":focus")) this.#likely.querySelector("button")?.focus();
  }

  close() {
    this.#question = null;
    this.node.close();
  }

  /** @param {string | null} label */
  #answer(label) {
    const question = this.#question;
    this.close();
    question?.answer(label);
  }

  /**
   * @param {string} label
   * @param {string} [caption]
   */
  #choice(label, caption) {
    const current = label === this.#question?.current;
    return button(
      {
        title: label,
        "aria-label": label,
        "aria-current": String(current),
        ...(!caption && { tabindex: -1 }),
      },
      () => this.#answer(label),
      typesetSymbol(label, this.#symbols.get(label)),
      caption ? html("small", {}, caption) : "",
    );
  }

  #showAll() {
    const query = this.#search.value.trim();
    const all = [...this.#symbols.values()];
    /** @type {Map<string, HTMLElement>} */
    const groups = new Map();
    for (const { label, group } of query ? searchSymbols(all, query) : all) {
      const heading = query ? "Matches" : group;
      const choices = groups.get(heading) ?? html("div", { class: "choices" });
      groups.set(heading, choices);
      choices.append(this.#choice(label));
    }
    const none = all.length ? `No symbol matches “${query}”.` : "The list of symbols needs the server.";
    this.#all.replaceChildren(
      ...[...groups].flatMap(([heading, choices]) => [html("h3", {}, heading), choices]),
    );
    if (groups.size === 0) this.#all.append(html("p", { role: "status" }, none));
    // The list is one stop for Tab; arrow keys move within it.
    this.#all.querySelector("button")?.setAttribute("tabindex", "0");
  }

  /** @param {DOMRect} anchor */
  #place(anchor) {
    const { offsetWidth: width, offsetHeight: height } = this.node;
    const { clientWidth } = document.documentElement;
    const left = Math.min(anchor.left + (anchor.width - width) / 2, clientWidth - width - GAP);
    const top = Math.min(anchor.bottom + GAP, window.innerHeight - height - GAP);
    this.node.style.left = `${Math.max(GAP, left)}px`;
    this.node.style.top = `${Math.max(GAP, top)}px`;
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    // The sheet's shortcuts, and its host page's, are not meant here.
    event.stopPropagation();
    const { key, target } = event;
    if (key === "Escape") {
      // Left to itself, a search box would only empty.
      event.preventDefault();
      this.close();
    } else if (target === this.#search) {
      const first = this.#all.querySelector("button");
      if (key === "ArrowDown") first?.focus();
      else if (key === "Enter" && this.#search.value.trim()) first?.click();
      else return;
      event.preventDefault();
    } else if (key.startsWith("Arrow") && target instanceof HTMLButtonElement) {
      event.preventDefault();
      (this.#neighbour(target, key) ?? target).focus();
    } else if (key.length === 1 && key !== " " && !event.ctrlKey && !event.metaKey) {
      this.#search.focus();
    }
  }

  /**
   * @param {HTMLButtonElement} from
   * @param {string} key
   */
  #neighbour(from, key) {
    const choices = [...this.#likely.querySelectorAll("button"), ...this.#all.querySelectorAll("button")];
    if (key === "ArrowLeft" || key === "ArrowUp") choices.reverse();
    const ahead = choices.slice(choices.indexOf(from) + 1);
    if (key === "ArrowLeft" || key === "ArrowRight") return ahead[0];
    const rowTop = ahead.find((choice) => choice.offsetTop !== from.offsetTop)?.offsetTop;
    /** @param {HTMLElement} choice */
    const offset = (choice) => Math.abs(choice.offsetLeft - from.offsetLeft);
    return ahead.filter((choice) => choice.offsetTop === rowTop).sort((a, b) => offset(a) - offset(b))[0];
  }
}
