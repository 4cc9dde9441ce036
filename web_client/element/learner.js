// Learns the writer's hand from corrections and accepted formulas, and unlearns a correction that is taken back.

/** @import { Sheet } from "../core/history.js" */
/** @import { Hand, HandSample, Pin, Problem, StrokeId } from "../core/types.js" */
/** @import { Link } from "./link.js" */
import { NO_HAND, withSamples, withoutSamples } from "../core/hand.js";
import { namesSymbol } from "../core/pins.js";
import { HandStorage } from "./storage/hand.js";

/** @typedef {{sheet: string, strokes: readonly StrokeId[]}} Origin */

/** The server numbers the strokes of a file or a picture, which may well be someone else's writing. */
const FROM_A_FILE = /^\d+$/;

/** @param {Pin} pin */
const nameOf = ({ strokes, label, parent, relation }) =>
  JSON.stringify([[...strokes].sort(), label, parent ?? null, relation ?? null]);

/**
 * @param {Origin | undefined} a
 * @param {Origin} b
 */
const shareInk = (a, b) => a?.sheet === b.sheet && b.strokes.some((id) => a.strokes?.includes?.(id));

/**
 * @param {readonly Pin[]} pins
 * @param {readonly Pin[]} others
 */
function symbolPinsNotIn(pins, others) {
  const names = new Set(others.map(nameOf));
  return pins.filter((pin) => namesSymbol(pin.label) && !names.has(nameOf(pin)));
}

export class Learner {
  hand = NO_HAND;
  enabled = true;
  /** @type {HandStorage | null} */
  #storage = null;
  /** Whether the storage holds `hand`, or a later one from another tab. */
  #isStored = false;
  /** @type {Set<Origin>} Corrections that wait for the server. */
  #due = new Set();
  /** @type {Set<Origin>} Corrections whose samples are on their way. */
  #asked = new Set();
  #link;
  #listener;

  /**
   * @param {Link} link
   * @param {{learnt(hand: Hand): void, report(problem: Problem): void}} listener
   */
  constructor(link, listener) {
    this.#link = link;
    this.#listener = listener;
  }

  /** @param {string | null} key */
  useStorage(key) {
    const own = this.#storage ? NO_HAND : this.hand;
    this.#storage = key ? new HandStorage(key, this.#listener.report) : null;
    const stored = this.#storage?.load();
    this.#isStored = Boolean(stored) && own === NO_HAND;
    this.#use(this.#isStored && stored ? stored : own);
  }

  /** @param {AbortSignal} signal */
  watch(signal) {
    const reload = () => this.#isStored && this.#use(this.#storage?.load() ?? this.hand);
    this.#storage?.watch(() => reload() && this.#listener.learnt(this.hand), signal);
    reload();
  }

  /** @param {Hand} hand */
  replace(hand) {
    if (this.#use(hand) || !this.#isStored) this.#isStored = this.#storage?.save(hand) ?? false;
  }

  /**
   * Follows one of the user's edits.
   * @param {Sheet} before
   * @param {Sheet} after
   */
  follow(before, after) {
    if (before.id !== after.id || before.ink.pins === after.ink.pins) return;
    const [old, present] = [before, after].map(({ ink }) => new Set(ink.strokes.map((stroke) => stroke.id)));
    /** @type {(pin: Pin) => boolean} Erasing a corrected symbol does not say that the correction was wrong. */
    const staysOnSheet = (pin) => pin.strokes.every((id) => old.has(id) && present.has(id));

    const added = symbolPinsNotIn(after.ink.pins, before.ink.pins).filter(staysOnSheet);
    const takenBack = symbolPinsNotIn(before.ink.pins, after.ink.pins).filter(staysOnSheet);
    const known = new Set(before.ink.pins.map(nameOf));
    const otherThanSymbols = after.ink.pins.filter(
      (pin) => /^(stray|word|drawing|(\\text)?\{)/.test(pin.label) && !known.has(nameOf(pin)),
    );
    for (const { strokes } of [...takenBack, ...otherThanSymbols])
      this.#unlearn({ sheet: after.id, strokes });
    this.correct(after, added);
  }

  /**
   * @param {Sheet} sheet The open one.
   * @param {readonly Pin[]} [pins] With none, it only catches up on corrections made offline.
   */
  async correct({ id, ink }, pins = []) {
    for (const { strokes } of this.enabled ? pins : []) this.#due.add({ sheet: id, strokes });
    if (this.#due.size === 0 || this.#link.status !== "online") return;
    const present = new Set(ink.strokes.map((stroke) => stroke.id));
    const origins = [...this.#due].filter(
      (due) => due.sheet === id && due.strokes.every((s) => present.has(s)),
    );
    this.#due.clear();
    for (const origin of origins) this.#asked.add(origin);
    const strokes = [...new Set(origins.flatMap((origin) => origin.strokes))];
    await this.#learn(id, strokes, (own) =>
      origins.some((asked) => this.#asked.has(asked) && shareInk(asked, own)),
    );
    for (const origin of origins) this.#asked.delete(origin);
  }

  /**
   * @param {Sheet} sheet The open one.
   * @param {Iterable<StrokeId>} [ids] By default, all of its strokes.
   */
  async accept({ id, ink }, ids) {
    const chosen = ids && new Set(ids);
    const own = ink.strokes
      .map((stroke) => stroke.id)
      .filter((s) => !FROM_A_FILE.test(s) && chosen?.has(s) !== false);
    if (this.enabled) await this.#learn(id, own, () => true);
  }

  /**
   * @param {string} sheet
   * @param {StrokeId[]} strokes
   * @param {(origin: Origin) => boolean} isStillWanted
   */
  async #learn(sheet, strokes, isStillWanted) {
    if (strokes.length === 0) return;
    // A lesson that is missed loses nothing of the user's, and is not worth a warning.
    const found = await this.#link.ask((client) => client.learn(strokes)).catch(() => []);
    const samples = found
      .map(({ strokes: own, sample }) => ({ ...sample, origin: { sheet, strokes: own } }))
      .filter(({ origin }) => isStillWanted(origin));
    /** @param {HandSample} older */
    const isReplaced = (older) => samples.some(({ origin }) => shareInk(older.origin, origin));
    if (samples.length) this.#update((hand) => withSamples(withoutSamples(hand, isReplaced), samples));
  }

  /** @param {Origin} origin */
  #unlearn(origin) {
    for (const lessons of [this.#due, this.#asked]) {
      for (const lesson of lessons) if (shareInk(lesson, origin)) lessons.delete(lesson);
    }
    if (this.enabled)
      this.#update((hand) => withoutSamples(hand, (sample) => shareInk(sample.origin, origin)));
  }

  /** @param {(hand: Hand) => Hand} change */
  #update(change) {
    const stored = this.#storage?.load();
    if (!this.#use(change((this.#isStored && stored) || this.hand))) return;
    // Learning never takes the place of a stored hand that cannot be read.
    if (stored) this.#isStored = this.#storage?.save(this.hand) ?? false;
    this.#listener.learnt(this.hand);
  }

  /**
   * @param {Hand} hand
   * @returns {boolean} Whether it differs.
   */
  #use(hand) {
    if (JSON.stringify(hand) === JSON.stringify(this.hand)) return false;
    this.hand = hand;
    this.#link.choose({ hand: hand.samples.length ? hand : null });
    return true;
  }
}
