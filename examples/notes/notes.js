// A note is plain Markdown. The ink behind each $formula$ is kept beside it, under its LaTeX.

/** @import { Ink, InkMath } from "../../web_client/ink-math.js" */
import { renderMarkdown } from "./markdown.js";

const STORAGE_KEY = "notes-example";

/** @type {(selector: string) => any} */
const find = (selector) => document.querySelector(selector);
/** @type {InkMath} */
const sheet = find("ink-math");
/** @type {HTMLTextAreaElement} */
const text = find("#text");

/** @type {Map<string, {ink: Ink, mathml: string}>} */
let formulas = new Map();
let maySave = true;
/** The part of the text that the formula being written will replace. */
let target = [0, 0];

function load() {
  try {
    const stored = JSON.parse(localStorage.getItem(STORAGE_KEY) ?? "null");
    if (stored === null) return;
    if (stored.version !== 1) throw new Error(`it has version ${stored.version}`);
    [text.value, formulas] = [stored.text, new Map(stored.formulas)];
  } catch (error) {
    maySave = false;
    find("#warning").textContent = `The stored note cannot be read, so nothing is saved over it. ${error}`;
  }
}

function save() {
  if (!maySave) return;
  try {
    localStorage.setItem(
      STORAGE_KEY,
      JSON.stringify({ version: 1, text: text.value, formulas: [...formulas] }),
    );
  } catch (error) {
    find("#warning").textContent = `The note is not saved. ${error}`;
  }
}

/** @param {Ink} ink */
function handwriting({ strokes }) {
  const [xs, ys] = [strokes.flatMap((stroke) => stroke.x), strokes.flatMap((stroke) => stroke.y)];
  const [left, top] = [Math.min(...xs) - 4, Math.min(...ys) - 4];
  const [width, height] = [Math.max(...xs) + 4 - left, Math.max(...ys) + 4 - top];
  const picture = document.createElementNS("http://www.w3.org/2000/svg", "svg");
  const path = picture.appendChild(document.createElementNS("http://www.w3.org/2000/svg", "path"));
  picture.setAttribute("viewBox", `${left} ${top} ${width} ${height}`);
  picture.setAttribute("height", String(height / 3));
  path.setAttribute(
    "d",
    strokes.map(({ x, y }) => `M${x.map((_, i) => `${x[i]},${y[i]}`).join(" ")}h0`).join(""),
  );
  return picture;
}

/**
 * @param {string} latex
 * @param {number} offset
 */
function renderMath(latex, offset) {
  const formula = formulas.get(latex);
  if (!formula) return new Text(`$${latex}$`);
  const button = document.createElement("button");
  button.ariaLabel = `Edit ${latex}`;
  button.onclick = () => write(formula.ink, offset, offset + latex.length + 2);
  if (find("#handwriting").checked) button.append(handwriting(formula.ink));
  // The server makes this markup from its own symbol table; no typed text is in it.
  else button.innerHTML = formula.mathml;
  button.querySelector("math")?.removeAttribute("display");
  return button;
}

function render() {
  find("#preview").replaceChildren(...renderMarkdown(text.value, renderMath));
}

/**
 * @param {Ink | null} ink
 * @param {number} start
 * @param {number} end
 */
function write(ink, start, end) {
  target = [start, end];
  sheet.ink = ink ?? { version: 1, strokes: [] };
  find("dialog").showModal();
  sheet.focus();
  showDone();
}

function showDone() {
  find("#done").disabled = sheet.pending || !sheet.reading?.latex;
}

function insert() {
  if (!sheet.reading) return;
  const latex = sheet.reading.latex.replaceAll("\n", " ");
  formulas.set(latex, { ink: sheet.ink, mathml: sheet.reading.mathml });
  text.setRangeText(`$${latex}$`, target[0], target[1], "end");
  text.dispatchEvent(new Event("input"));
  find("dialog").close();
}

if (!customElements.get("ink-math")) {
  find("#insert").disabled = true;
  find("#warning").textContent = `To write formulas, run: inkrec serve --allow-origin ${location.origin}`;
}
sheet.addEventListener("change", showDone);
sheet.addEventListener("reading", showDone);
text.addEventListener("input", save);
text.addEventListener("input", render);
find("#handwriting").onchange = render;
find("#insert").onclick = () => write(null, text.selectionStart, text.selectionEnd);
find("#done").onclick = insert;
find("#cancel").onclick = () => find("dialog").close();
load();
text.selectionStart = text.value.length;
render();
