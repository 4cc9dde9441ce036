/** @import { Ink } from "./types.js" */

const MOST_STEPS = 1000;

/** Undo and redo. Steps are cheap, since successive inks share their strokes. */
export class History {
  /** @type {Ink[]} */
  #past = [];
  /** @type {Ink[]} */
  #future = [];

  /** @param {Ink} ink */
  constructor(ink) {
    this.present = ink;
  }

  get canUndo() {
    return this.#past.length > 0;
  }

  get canRedo() {
    return this.#future.length > 0;
  }

  /** @param {Ink} ink */
  push(ink) {
    this.#past.push(this.present);
    if (this.#past.length > MOST_STEPS) this.#past.shift();
    this.#future = [];
    this.present = ink;
  }

  undo() {
    return this.#step(this.#past, this.#future);
  }

  redo() {
    return this.#step(this.#future, this.#past);
  }

  /**
   * @param {Ink[]} from
   * @param {Ink[]} to
   * @returns {boolean} Whether there was a step to take.
   */
  #step(from, to) {
    const ink = from.pop();
    if (!ink) return false;
    to.push(this.present);
    this.present = ink;
    return true;
  }
}
