import { html, iconButton } from "../element/dom.js";
import { find } from "./find.js";

const SHOWN_MS = 3500;
const node = find("#toast", HTMLElement);
/** @type {ReturnType<typeof setTimeout> | undefined} */
let timer;

export function hideToast() {
  clearTimeout(timer);
  node.replaceChildren();
}

/**
 * @param {string} text
 * @param {{stay?: boolean}} [options] `stay` keeps it until it is dismissed or replaced.
 */
export function toast(text, { stay = false } = {}) {
  hideToast();
  node.append(html("p", {}, text), stay ? iconButton("close", "Dismiss", hideToast) : "");
  if (!stay) timer = setTimeout(hideToast, SHOWN_MS);
}
