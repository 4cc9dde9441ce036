// The page: the user's sheet, and at times one guest view in its place.

import "./token.js";
import { asProblem } from "../core/errors.js";
import { InkMath } from "../ink-math.js";
import { find } from "./find.js";
import { acceptFiles } from "./intake.js";
import { Lookup } from "./lookup.js";
import { Output } from "./output.js";
import { Replay } from "./replay.js";
import { hideToast, toast } from "./toast.js";

const sheet = find("#sheet", InkMath);
const toWrite = find("#to-write", HTMLElement);
const toLookup = find("#to-lookup", HTMLElement);
const output = new Output(sheet);
/** @type {Lookup | Replay | null} */
let guest = null;

/** @param {Lookup | Replay | null} view */
function show(view) {
  guest?.close();
  guest = view;
  const lookingUp = view instanceof Lookup;
  find("#guest", HTMLElement).replaceChildren(view?.node ?? "");
  find("#write", HTMLElement).hidden = find("#tips", HTMLElement).hidden = view !== null;
  output.node.hidden = lookingUp;
  output.follow(view instanceof Replay ? view.sheet : sheet);
  toWrite.setAttribute("aria-pressed", String(view === null));
  toLookup.setAttribute("aria-pressed", String(lookingUp));
}

function backToSheet() {
  show(null);
  sheet.focus({ preventScroll: true });
}

/** @param {File} file */
async function putOnSheet(file) {
  const replaces = sheet.ink.strokes.length > 0;
  backToSheet();
  await sheet.open(file);
  toast(`Opened ${file.name}.${replaces ? " Undo brings back your ink." : ""}`);
}

/** @param {File} file */
async function replay(file) {
  const view = new Replay({
    close: backToSheet,
    edit: () => putOnSheet(new File([JSON.stringify(view.ink)], file.name)),
  });
  show(view);
  try {
    await view.open(file);
    hideToast();
  } catch (error) {
    // Closing the view ends its request, and that is no failure.
    if (guest !== view) return hideToast();
    backToSheet();
    throw error;
  }
}

acceptFiles(async (file) => {
  const isPictureOrSavedInk = file.type.startsWith("image/") || /\.(png|jpe?g|json)$/i.test(file.name);
  toast(`Opening ${file.name}…`, { stay: true });
  try {
    await (isPictureOrSavedInk ? putOnSheet(file) : replay(file));
  } catch (error) {
    const { message } = asProblem(error);
    const named = message.startsWith(file.name) ? message : `${file.name}: ${message}`;
    toast(`Could not open ${named}`, { stay: true });
  }
});

toWrite.addEventListener("click", () => show(null));
toLookup.addEventListener("click", () => guest instanceof Lookup || show(new Lookup()));

// The sheet handles its own keys. This is for when the focus is elsewhere, as after a click on Copy.
document.addEventListener("keydown", (event) => {
  const key = (event.ctrlKey || event.metaKey) && !event.altKey && event.key.toLowerCase();
  if (event.defaultPrevented || (key !== "z" && key !== "y")) return;
  event.preventDefault();
  const inView = guest ? find("ink-math", InkMath, guest.node) : sheet;
  if (key === "y" || event.shiftKey) inView.redo();
  else inView.undo();
});
