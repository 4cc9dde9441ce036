// <ink-math>: its attributes, members and events. They join a workbook, a link to the server, a learner and a view.

/** @import { Sheet } from "../core/history.js" */
/** @import { Emitter, Hand, Ink, Problem, Reading, SavedInk } from "../core/types.js" */
/** @import { Status, StrokeId, Transport, Truth } from "../core/types.js" */
/** @import { SheetEntry } from "./storage/database.js" */
/** @import { Tool } from "./toolbar.js" */
/** @import { Author } from "./workbook.js" */
import { Echoes } from "../core/echoes.js";
import { InkError, asProblem } from "../core/errors.js";
import { NO_HAND, checkHand } from "../core/hand.js";
import { NO_INK, checkInk } from "../core/ink.js";
import { toInkML } from "../core/inkml.js";
import { socketTransport } from "../core/socket.js";
import { copyText } from "./clipboard.js";
import { readFile } from "./files.js";
import { Learner } from "./learner.js";
import { Link } from "./link.js";
import { pen } from "./pen.js";
import { editLatex, readPart } from "./requests.js";
import { styleSheet } from "./styles.js";
import { View } from "./view.js";
import { Workbook } from "./workbook.js";

/**
 * @typedef {{
 *   reading: Reading, draft: Reading, change: Ink, typed: string | null, line: number, hand: Hand,
 *   status: Status, progress: number, problem: Problem,
 * }} ElementEvents
 */

const TOOLS = ["pen", "eraser", "select"];
const PROPERTIES = ["transport", "hand", "ink", "tool", "readOnly", "disabled"];
/** The server that served this module, if one did. A bundler moves the module elsewhere. */
const OWN_SERVER = import.meta.url?.match(/^(https?:.*\/)element\/element\.js(\?.*)?$/)?.[1];

// Where there is no DOM, as when a page is rendered on a server, the module must still load.
const Base = /** @type {new () => Emitter<ElementEvents> & HTMLElement} */ (
  globalThis.HTMLElement ?? EventTarget
);

/** A sheet to write on, with its reading. */
export class InkMath extends Base {
  static formAssociated = true;
  static observedAttributes = [
    ...["server", "token", "symbols", "content"],
    ...["storage-key", "hand-key", "learning", "readonly", "required"],
  ];

  #report = (/** @type {Problem} */ problem) => {
    this.#view.notice.warn(problem);
    this.#showStatus();
    this.#emit("problem", problem);
  };
  #workbook = new Workbook({
    changed: (before, author) => this.#inkChanged(before, author),
    loaded: () => this.#loaded(),
    report: this.#report,
  });
  #link = new Link({
    reading: (reading) => this.#showReading(reading),
    draft: (reading) => {
      this.#view.preview.show(reading, true);
      this.#emit("draft", reading);
    },
    status: () => this.#statusChanged(),
    progress: (progress) => {
      this.#progress = progress;
      this.#showStatus();
      this.#emit("progress", progress);
    },
    problem: this.#report,
  });
  #learner = new Learner(this.#link, {
    learnt: (hand) => {
      this.#showStatus();
      this.#emit("hand", hand);
    },
    report: this.#report,
  });
  /** @type {View} */
  #view = new View(this.#workbook, this.#link, {
    clear: () => this.clear(),
    copy: (ids) => this.#copy(ids),
    turned: () => this.#emit("line", this.line),
    report: this.#report,
  });
  #echoes = new Echoes();
  #internals = this.attachInternals();
  /** @type {Transport | null} */
  #transport = null;
  /** @type {AbortController | null} Set while the element is in a document. */
  #attached = null;
  /** @type {number | null} */
  #progress = null;
  /** Calls of `edit` that are on their way. */
  #edits = 0;
  /** @type {(() => void)[]} Callers of `settled`. */
  #waiting = [];
  /** What listeners were last told. */
  #told = { status: "connecting", typed: /** @type {string | null} */ (null), loading: false };

  constructor() {
    super();
    const shadow = this.attachShadow({ mode: "open" });
    shadow.adoptedStyleSheets = [styleSheet()];
    shadow.append(this.#view.node);
  }

  connectedCallback() {
    // A framework may set a property before the element is defined, and that would hide the accessor.
    for (const name of PROPERTIES.filter((own) => Object.hasOwn(this, own))) {
      const value = Reflect.get(this, name);
      Reflect.deleteProperty(this, name);
      try {
        Reflect.set(this, name, value);
      } catch (error) {
        this.#report(asProblem(error));
      }
    }
    this.#attach();
  }

  disconnectedCallback() {
    this.#view.interrupt();
    this.#detach();
  }

  /**
   * @param {string} name
   * @param {string | null} before
   * @param {string | null} after
   */
  attributeChangedCallback(name, before, after) {
    if (before === after) return;
    if (name === "symbols") this.#link.choose({ symbols: after?.match(/\S+/g) ?? null });
    else if (name === "content") this.#link.choose({ content: after || "auto" });
    else if (name === "learning") this.#learner.enabled = after !== "off";
    else if (name === "readonly") this.formDisabledCallback();
    else if (name !== "required") this.#reconfigure(name);
    this.#showStatus();
  }

  formDisabledCallback() {
    this.#view.lock({ readOnly: this.readOnly, disabled: this.matches(":disabled") });
  }

  formResetCallback() {
    if (!this.readOnly) this.clear();
  }

  /** @returns {Ink} The strokes, in CSS pixels, and the pins. */
  get ink() {
    return this.#workbook.ink;
  }

  /** @param {SavedInk | null | undefined} ink As `load`, but a `change` that is handed back is ignored. */
  set ink(ink) {
    // A framework's first value is often null, and must not put away the stored sheet.
    if (!ink && !this.#attached && this.#workbook.storage) return;
    const checked = ink === null || ink === undefined ? null : checkInk(ink);
    if (!checked || !this.#echoes.isEcho(checked)) this.load(checked);
  }

  /** The latest reading of finished strokes; null before the first. */
  get reading() {
    return this.#link.reading;
  }

  /** @returns {number} The index in `reading.lines` of the line that is typeset above the sheet. */
  get line() {
    return this.#view.preview.line;
  }

  /** Whether the ink has changed since `reading`. */
  get pending() {
    return this.#link.pending || this.#edits > 0 || Boolean(this.#workbook.storage?.loading);
  }

  /** What was given to `edit` for the present ink and could not be aligned to it; otherwise null. */
  get typed() {
    return this.#workbook.typed;
  }

  /** What the sheet says: `typed`, or else the reading's LaTeX. */
  get latex() {
    return this.typed ?? this.reading?.latex ?? "";
  }

  /** The LaTeX, as a form submits it. */
  get value() {
    return this.latex;
  }

  /** @returns {Status} */
  get status() {
    return this.#link.status;
  }

  /** @returns {Hand} What has been learnt of the writer's hand. */
  get hand() {
    return this.#learner.hand;
  }

  /** @param {Hand | null | undefined} hand Fires no `hand` event. */
  set hand(hand) {
    if (hand || this.#attached) this.#learner.replace(hand ? checkHand(hand) : NO_HAND);
    this.#showStatus();
  }

  /** Another way to a recognizer than the socket at `server`. */
  get transport() {
    return this.#transport;
  }

  set transport(transport) {
    this.#transport = transport;
    this.#reconfigure("transport");
  }

  /** @returns {Tool} */
  get tool() {
    return this.#view.tool;
  }

  set tool(tool) {
    if (!TOOLS.includes(tool))
      throw new InkError("invalid_tool", `"${tool}" is not one of ${TOOLS.join(", ")}`);
    this.#view.tool = tool;
  }

  get readOnly() {
    return this.hasAttribute("readonly");
  }

  set readOnly(readOnly) {
    this.toggleAttribute("readonly", Boolean(readOnly));
  }

  get disabled() {
    return this.hasAttribute("disabled");
  }

  set disabled(disabled) {
    this.toggleAttribute("disabled", Boolean(disabled));
  }

  get form() {
    return this.#internals.form;
  }

  /** @param {SavedInk | null} ink Starts a new history. Like an input's value, it fires no `change`. */
  load(ink) {
    this.#workbook.load(ink ? checkInk(ink) : NO_INK);
  }

  /** @returns {Promise<void>} Resolves once `latex` is true of the present ink. Offline, that takes the server. */
  settled() {
    return new Promise((resolve) => {
      this.#waiting.push(resolve);
      this.#showStatus();
    });
  }

  undo() {
    this.#workbook.undo();
  }

  redo() {
    this.#workbook.redo();
  }

  /** Starts a new sheet. Can be undone. */
  clear() {
    if (this.ink.strokes.length) this.#workbook.turnTo(NO_INK);
  }

  /** @param {FocusOptions} [options] */
  focus(options = {}) {
    this.#view.focus(options);
  }

  toInkML() {
    return toInkML(this.ink);
  }

  /**
   * Starts a new sheet with the ink of a file or a picture, fitted to it. Can be undone.
   * @param {Blob & {name?: string}} file
   * @returns {Promise<Truth | null>} What the file claims that it says.
   */
  async open(file) {
    const { width, height } = this.#view.paper.size;
    // A hidden sheet has no size.
    const { ink, truth, notices } = await readFile(file, this.#link, { width: width || 640, height });
    this.#workbook.turnTo(ink);
    if (notices.length) this.#view.notice.warn({ code: "notice", message: notices.join("\n") });
    return truth;
  }

  /**
   * Says that the user has taken the reading as right, so that their hand is learnt from it. Never rejects.
   * @param {Iterable<StrokeId>} [strokes] By default, the whole sheet.
   */
  async accept(strokes) {
    if (this.typed === null && !this.readOnly) await this.#learner.accept(this.#workbook.sheet, strokes);
  }

  /**
   * Makes the sheet say this, as one undoable step: by pins if it can be aligned to the ink, else as `typed`.
   * @param {string} latex
   * @returns {Promise<Problem | null>} Why it could not be aligned.
   */
  async edit(latex) {
    this.#edits += 1;
    this.#showStatus();
    const problem = await editLatex(this.#workbook, this.#link, latex);
    this.#edits -= 1;
    this.#showStatus();
    return problem;
  }

  /** @returns {Promise<{latex: string, markdown: string, mathml: string, strokes: StrokeId[]} | null>} */
  async readSelection() {
    const strokes = [...this.#view.selection.ids];
    if (strokes.length === 0) return null;
    const { latex, markdown, mathml } = await readPart(this.ink, this.#link, strokes);
    return { latex, markdown, mathml, strokes };
  }

  /** @param {string} format One of the socket's formats for export. */
  export(format) {
    return this.#link.ask((client) => client.export(format));
  }

  /** @returns {Promise<(SheetEntry & {open: boolean})[]>} Those stored under `storage-key`, the last changed first. */
  async sheets() {
    const entries = (await this.#workbook.storage?.list()) ?? [];
    return entries.map((entry) => ({ ...entry, open: entry.id === this.#workbook.sheet.id }));
  }

  /**
   * @param {string} id
   * @returns {Promise<Ink>}
   */
  async sheetInk(id) {
    const ink = await this.#workbook.storage?.inkOf(id);
    if (!ink) throw new InkError("storage", "that sheet is no longer stored");
    return ink;
  }

  /** @param {string} id Of a stored sheet. Can be undone. */
  async reopen(id) {
    const ink = await this.sheetInk(id);
    if (id !== this.#workbook.sheet.id) this.#workbook.turnTo(ink, id);
  }

  /** @param {string} id Of a stored sheet. */
  async deleteSheet(id) {
    if (id === this.#workbook.sheet.id) this.clear();
    await this.#workbook.storage?.delete(id);
  }

  /** @param {string} name Of what has changed. */
  #reconfigure(name) {
    const wasAttached = this.#attached !== null;
    const key = this.getAttribute("storage-key");
    this.#detach();
    if (name === "storage-key") this.#workbook.useStorage(key);
    if (name.endsWith("-key")) this.#learner.useStorage(this.getAttribute("hand-key") ?? key);
    if (key) pen.remember();
    if (wasAttached) this.#attach();
  }

  #attach() {
    this.#detach();
    const { signal } = (this.#attached = new AbortController());
    this.#workbook.storage?.watch(signal);
    this.#learner.watch(signal);
    this.#view.watch(signal);
    this.#view.paper.show(this.ink.strokes);
    window.addEventListener("submit", ({ target }) => target === this.form && this.accept(), { signal });
    try {
      this.#link.start(this.#transport ?? this.#socket(), !this.#transport);
      if (this.#view.notice.code === "invalid_server") this.#view.notice.hide();
    } catch (error) {
      this.#link.fault = asProblem(error);
      // Later, since a framework adds its listeners after it has inserted the element.
      setTimeout(() => signal.aborted || this.#report(asProblem(error)));
    }
    this.#showStatus();
  }

  #detach() {
    this.#attached?.abort();
    this.#attached = null;
    this.#link.stop();
  }

  #socket() {
    const server = this.getAttribute("server") ?? OWN_SERVER;
    if (server === undefined) {
      throw new InkError(
        "invalid_server",
        'the element has no "server" attribute; give it the address of inkrec',
      );
    }
    return socketTransport(new URL(server, document.baseURI), this.getAttribute("token"));
  }

  /**
   * @param {Sheet} before
   * @param {Author} author
   */
  #inkChanged(before, author) {
    const { sheet, ink, typed } = this.#workbook;
    this.#link.ink = ink;
    if (author === "user") this.#learner.follow(before, sheet);
    this.#view.showInk(before, author);
    this.#showStatus();
    if (author === "app") {
      this.#echoes.forget();
    } else {
      this.#echoes.expect(ink);
      this.#emit("change", ink);
    }
    if (typed !== this.#told.typed) this.#emit("typed", (this.#told.typed = typed));
  }

  #loaded() {
    if (!this.#told.loading) return;
    this.#showStatus();
    this.#view.resume();
    // It came while `pending` was still true for the storage's sake.
    if (!this.pending && this.reading) this.#showReading(this.reading);
  }

  /** @param {Reading} reading */
  #showReading(reading) {
    this.#view.preview.show(reading, false);
    this.#workbook.describe(reading);
    this.#learner.correct(this.#workbook.sheet);
    this.#showStatus();
    if (!this.#workbook.storage?.loading) this.#emit("reading", reading);
  }

  #statusChanged() {
    const { status } = this;
    this.#progress = null;
    this.#showStatus();
    if (status === "online") {
      if (/token|origin|server/.test(this.#view.notice.code ?? "")) this.#view.notice.hide();
      this.#view.prepareForOffline();
    }
    if (status !== this.#told.status) this.#emit("status", (this.#told.status = status));
  }

  #showStatus() {
    this.#told.loading = Boolean(this.#workbook.storage?.loading);
    this.#view.showStatus(this.pending, this.#progress);
    const isSettled = !this.pending || (this.typed !== null && this.#edits === 0);
    if (isSettled) for (const resolve of this.#waiting.splice(0)) resolve();

    const hasInk = this.ink.strokes.length > 0;
    const isUnread = this.pending && hasInk && this.typed === null;
    const isMissing = this.hasAttribute("required") && (!hasInk || (!isUnread && !this.latex));
    const message = isMissing ? "Write something here." : isUnread ? "This has not been read yet." : "";
    this.#internals.setFormValue(hasInk ? this.latex : "");
    this.#internals.setValidity(
      { valueMissing: isMissing, customError: isUnread },
      message,
      this.#view.paper.scroller,
    );
  }

  /** @param {StrokeId[]} strokes */
  async #copy(strokes) {
    const markdown = readPart(this.ink, this.#link, strokes).then((part) => part.markdown);
    try {
      await copyText(markdown);
      this.#view.notice.mention("Copied as Markdown");
      this.accept(strokes);
    } catch (error) {
      this.#report(asProblem(error));
    }
  }

  /**
   * @template {keyof ElementEvents} K
   * @param {K} type
   * @param {ElementEvents[K]} detail
   */
  #emit(type, detail) {
    this.dispatchEvent(new CustomEvent(type, { detail, bubbles: true }));
  }
}
