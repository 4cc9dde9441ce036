// Mouse, touch and pen meet here in one begin, move, end path.

/** @typedef {{x: number, y: number, time: number, pressure: number | null}} Sample */

/**
 * @typedef {object} Gesture
 * @property {(samples: Sample[]) => void} move
 * @property {() => void} end
 * @property {() => void} cancel Leaves the ink as it was.
 */

/**
 * @typedef {object} PointerListener
 * @property {(sample: Sample, how: {eraser: boolean, extend: boolean}) => Gesture} begin
 * @property {(sample: Sample | null) => void} hover
 */

const ERASER_BUTTON = 5;

/** Shared by all sheets on a page: the palm that rests on one belongs to the pen that writes on another. */
let penSeen = false;

export class Pointers {
  /** @type {{id: number, type: string, gesture: Gesture} | null} */
  #active = null;
  #surface;
  #listener;

  /**
   * @param {SVGSVGElement} surface
   * @param {PointerListener} listener
   */
  constructor(surface, listener) {
    this.#surface = surface;
    this.#listener = listener;
    surface.addEventListener("pointerdown", (event) => this.#down(event));
    surface.addEventListener("pointermove", (event) => this.#move(event));
    surface.addEventListener("pointerup", (event) => this.#up(event));
    surface.addEventListener("pointercancel", (event) => this.#lose(event));
    surface.addEventListener("lostpointercapture", (event) => this.#lose(event));
    surface.addEventListener("pointerleave", () => listener.hover(null));
    // A pen or finger that rests would open the menu in mid-stroke.
    surface.addEventListener("contextmenu", (event) => this.#active && event.preventDefault());
    // On iPad, Scribble swallows quick pen strokes unless the touch events are cancelled.
    for (const type of ["touchstart", "touchmove"]) {
      surface.addEventListener(type, (event) => event.cancelable && event.preventDefault(), {
        passive: false,
      });
    }
  }

  /** Drops the gesture in progress, if any. */
  cancel() {
    this.#release()?.cancel();
  }

  /** @param {PointerEvent} event */
  #down(event) {
    if (!this.#accepts(event) || (event.button !== 0 && event.button !== ERASER_BUTTON)) return;
    // The same pointer down twice means that its release never arrived.
    if (this.#active?.id === event.pointerId) this.#release()?.end();
    if (this.#active) return;
    event.preventDefault();
    // Capture is refused for events that a script made.
    if (event.isTrusted) this.#surface.setPointerCapture(event.pointerId);
    const how = { eraser: event.button === ERASER_BUTTON, extend: event.shiftKey };
    const gesture = this.#listener.begin(this.#samples([event])[0], how);
    this.#active = { id: event.pointerId, type: event.pointerType, gesture };
  }

  /** @param {PointerEvent} event */
  #move(event) {
    if (!this.#accepts(event)) return;
    if (!this.#active) {
      this.#listener.hover(this.#samples([event])[0]);
    } else if (this.#active.id === event.pointerId) {
      // Missing in older Safari, and outside secure contexts.
      const coalesced = event.getCoalescedEvents?.() ?? [];
      this.#active.gesture.move(this.#samples(coalesced.length ? coalesced : [event]));
    }
  }

  /** @param {PointerEvent} event */
  #up(event) {
    if (this.#active?.id === event.pointerId) this.#release()?.end();
  }

  /**
   * A cancelled touch is a palm or a system gesture. What a pen or a mouse wrote was meant, and stays.
   * @param {PointerEvent} event
   */
  #lose(event) {
    if (this.#active?.id === event.pointerId && this.#active.type === "touch") this.cancel();
    else this.#up(event);
  }

  /** @param {PointerEvent} event */
  #accepts({ pointerType }) {
    if (pointerType === "pen") {
      penSeen = true;
      if (this.#active?.type === "touch") this.cancel();
    }
    return pointerType !== "touch" || !penSeen;
  }

  #release() {
    const gesture = this.#active?.gesture;
    this.#active = null;
    return gesture;
  }

  /**
   * Measured anew each time, so that scrolling, resizing or a scaled ancestor never offsets the ink.
   * @param {PointerEvent[]} events
   * @returns {Sample[]}
   */
  #samples(events) {
    const toSheet = this.#surface.getScreenCTM()?.inverse();
    return events.map((event) => {
      const { x, y } = new DOMPoint(event.clientX, event.clientY).matrixTransform(toSheet);
      return { x, y, time: event.timeStamp, pressure: event.pointerType === "pen" ? event.pressure : null };
    });
  }
}
