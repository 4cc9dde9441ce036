// Shows ink. It is SVG, so it is sharp at any pixel ratio, has no size limit and takes its colours from CSS.

/** @import { Box, Points, Stroke, StrokeId } from "../core/types.js" */
/** @import { Point } from "../core/geometry.js" */
import { ROOM_BELOW, ROOM_RIGHT } from "../core/fit.js";
import { boxAround } from "../core/geometry.js";
import { html, iconButton, svg } from "./dom.js";
import { outline } from "./outline.js";

/** Keeps ink in a wrong unit from making a page that no browser can lay out. */
const LARGEST_SIDE = 200_000;
const FRAME_PADDING = 8;

export class Paper {
  /** @type {Map<Stroke, SVGPathElement>} */
  #paths = new Map();
  #strokes = svg("g", { class: "strokes" });
  #wet = svg("path", { class: "wet" });
  #lasso = svg("polygon", { class: "lasso" });
  #frame = svg("rect", { class: "frame", rx: 8 });
  surface = svg(
    "svg",
    { class: "surface", "aria-hidden": "true" },
    this.#frame,
    this.#strokes,
    this.#wet,
    this.#lasso,
  );
  /** As large as the ink needs; things placed in it use the ink's coordinates. */
  page = html("div", { class: "page" }, this.surface);
  scroller = html(
    "div",
    { class: "scroller", part: "sheet", tabindex: 0, role: "application", "aria-label": "Writing sheet" },
    this.page,
  );
  #hint = html("div", { class: "hint" }, html("slot", {}, "Write a formula here"));
  // Every touch on the sheet draws, so a finger needs buttons to scroll it.
  #toLeft = iconButton("left", "Scroll left", () => this.#scroll(-1));
  #toRight = iconButton("right", "Scroll right", () => this.#scroll(1));
  node = html(
    "div",
    { class: "paper" },
    this.scroller,
    this.#hint,
    html("div", { class: "pan" }, this.#toLeft, this.#toRight),
  );

  constructor() {
    this.scroller.addEventListener("scroll", () => this.#showScrollButtons());
    // The focus ring is for those who arrive by keyboard, not for every stroke.
    this.surface.addEventListener("pointerdown", () => this.scroller.classList.add("pointed"));
    this.scroller.addEventListener("blur", () => this.scroller.classList.remove("pointed"));
    const sizes = new ResizeObserver(() => this.#showScrollButtons());
    sizes.observe(this.scroller);
    sizes.observe(this.page);
  }

  /** The size of the sheet when it is empty. */
  get size() {
    return {
      width: this.scroller.clientWidth,
      height: parseFloat(getComputedStyle(this.page).minHeight) || 0,
    };
  }

  /** @param {readonly Stroke[]} strokes */
  show(strokes) {
    const old = this.#paths;
    this.#paths = new Map(strokes.map((stroke) => [stroke, old.get(stroke) ?? this.#addPath(stroke)]));
    for (const [stroke, path] of old) if (!this.#paths.has(stroke)) path.remove();
    this.#hint.hidden = strokes.length > 0;

    const [, , right, bottom] = strokes.length ? boxAround(strokes) : [0, 0, 0, 0];
    this.page.style.width = `${Math.min(LARGEST_SIDE, Math.ceil(Math.max(0, right) + ROOM_RIGHT))}px`;
    this.page.style.height = `${Math.min(LARGEST_SIDE, Math.ceil(Math.max(0, bottom) + ROOM_BELOW))}px`;
  }

  /** @param {Points | null} points The stroke under the pen. */
  showWet(points) {
    this.#wet.setAttribute("d", points ? outline(points) : "");
    this.#hint.hidden = points !== null || this.#paths.size > 0;
  }

  /** @param {Point[]} polygon */
  showLasso(polygon) {
    this.#lasso.setAttribute("points", polygon.map(({ x, y }) => `${x},${y}`).join(" "));
  }

  /** @param {Box | null} box Around the selection. */
  showFrame(box) {
    const [left, top, right, bottom] = box ?? [0, 0, 0, 0];
    const padding = box ? FRAME_PADDING : 0;
    this.#frame.setAttribute("x", String(left - padding));
    this.#frame.setAttribute("y", String(top - padding));
    this.#frame.setAttribute("width", String(right - left + 2 * padding));
    this.#frame.setAttribute("height", String(bottom - top + 2 * padding));
  }

  /**
   * Shows the selection as if it were moved.
   * @param {number} dx
   * @param {number} dy
   */
  shiftSelection(dx, dy) {
    this.page.style.setProperty("--shift", `${dx}px ${dy}px`);
  }

  /**
   * Gives exactly these strokes a look.
   * @param {"lit" | "selected" | "doomed" | "ignored"} look
   * @param {Iterable<StrokeId>} ids
   */
  mark(look, ids) {
    const chosen = new Set(ids);
    for (const [stroke, path] of this.#paths) path.classList.toggle(look, chosen.has(stroke.id));
  }

  /** @param {Stroke} stroke */
  #addPath(stroke) {
    return this.#strokes.appendChild(svg("path", { d: outline(stroke) }));
  }

  /** @param {number} direction */
  #scroll(direction) {
    this.scroller.scrollBy({ left: direction * 0.6 * this.scroller.clientWidth });
  }

  #showScrollButtons() {
    const { scrollLeft, scrollWidth, clientWidth } = this.scroller;
    this.#toLeft.hidden = scrollLeft < 1;
    this.#toRight.hidden = scrollLeft + clientWidth > scrollWidth - 1;
  }
}
