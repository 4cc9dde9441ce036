// Keeps a sheet's ink in localStorage, in its saved form.

/** @import { Ink, Problem } from "../core/types.js" */
import { asProblem } from "../core/errors.js";
import { NO_INK, checkInk } from "../core/ink.js";

export class InkStorage {
  #key;
  #report;
  /** @type {string | null} The text that this sheet last read or wrote, and so may overwrite. */
  #own = null;
  #failing = false;

  /**
   * @param {string} name
   * @param {(problem: Problem) => void} report
   */
  constructor(name, report) {
    this.#key = `inkrec:${name}`;
    this.#report = report;
  }

  /** @returns {Ink | null} Null if nothing readable is stored. */
  load() {
    try {
      const text = localStorage.getItem(this.#key);
      if (text === null) return null;
      const ink = checkInk(JSON.parse(text));
      this.#own = text;
      return ink;
    } catch (error) {
      this.#tell(`the stored ink cannot be read, and is left as it is: ${asProblem(error).message}`);
      return null;
    }
  }

  /** @param {Ink} ink */
  save(ink) {
    try {
      const stored = localStorage.getItem(this.#key);
      if (stored !== null && stored !== this.#own) this.#setAside(stored);
      const text = JSON.stringify(ink);
      localStorage.setItem(this.#key, text);
      this.#own = text;
      this.#failing = false;
    } catch (error) {
      if (!this.#failing)
        this.#tell(`this ink will not survive a reload, so save it: ${asProblem(error).message}`);
      this.#failing = true;
    }
  }

  /**
   * Follows what other tabs write, so that two tabs never overwrite each other's strokes.
   * @param {(ink: Ink) => void} changed
   * @param {AbortSignal} signal
   */
  watch(changed, signal) {
    /** @param {StorageEvent} event */
    const follow = ({ key, newValue }) => {
      const ink = key === this.#key && (newValue === null ? NO_INK : this.load());
      if (ink) changed(ink);
    };
    window.addEventListener("storage", follow, { signal });
  }

  /** @param {string} text */
  #setAside(text) {
    let copy = 1;
    while (![null, text].includes(localStorage.getItem(`${this.#key}:kept-${copy}`))) copy += 1;
    localStorage.setItem(`${this.#key}:kept-${copy}`, text);
    this.#tell(`the ink stored earlier is kept in this browser's storage as "${this.#key}:kept-${copy}"`);
  }

  /** @param {string} message */
  #tell(message) {
    this.#report({ code: "storage", message });
  }
}
