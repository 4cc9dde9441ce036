/** @import { Status } from "../core/types.js" */
import { html, iconButton } from "./dom.js";

/** @typedef {"pen" | "eraser" | "select"} Tool */

const STATUS_TEXT = { connecting: "Connecting", online: "Online", offline: "Offline" };

export class Toolbar {
  #tools;
  #edits;
  #status = html("span", { class: "status", part: "status", role: "status" });

  /** @param {{use(tool: Tool): void, undo(): void, redo(): void, clear(): void}} actions */
  constructor({ use, undo, redo, clear }) {
    this.#tools = {
      pen: iconButton("pen", "Pen", () => use("pen"), "P"),
      eraser: iconButton("eraser", "Eraser", () => use("eraser"), "E"),
      select: iconButton("select", "Select", () => use("select"), "S"),
    };
    this.#edits = {
      undo: iconButton("undo", "Undo", undo, "Ctrl+Z"),
      redo: iconButton("redo", "Redo", redo, "Ctrl+Shift+Z"),
      clear: iconButton("clear", "Clear", clear),
    };
    for (const [name, node] of Object.entries({ ...this.#tools, ...this.#edits })) node.part.add(name);
    this.node = html(
      "div",
      { class: "toolbar", part: "toolbar" },
      html("div", { role: "group", "aria-label": "Tools" }, ...Object.values(this.#tools)),
      this.#status,
      html("div", { role: "group", "aria-label": "Edit" }, ...Object.values(this.#edits)),
    );
  }

  /** @param {Tool} tool */
  showTool(tool) {
    for (const [name, node] of Object.entries(this.#tools))
      node.setAttribute("aria-pressed", String(name === tool));
  }

  /** @param {{undo: boolean, redo: boolean, clear: boolean}} possible */
  showEdits(possible) {
    // Not `disabled`: a disabled button drops the focus, and with it the keyboard shortcuts.
    for (const name of /** @type {const} */ (["undo", "redo", "clear"])) {
      this.#edits[name].setAttribute("aria-disabled", String(!possible[name]));
    }
  }

  /** @param {Status} status */
  showStatus(status) {
    this.#status.dataset.status = status;
    const advice = status === "offline" ? html("span", {}, ": keep writing, the reading will catch up") : "";
    this.#status.replaceChildren(html("span", {}, STATUS_TEXT[status], advice));
  }
}
