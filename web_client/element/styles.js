// A constructed sheet needs no second request and passes a strict content security policy.

const css = String.raw;

export const styles = new CSSStyleSheet();

styles.replaceSync(css`
  :host {
    display: block;
  }
  :host([hidden]),
  [hidden] {
    display: none !important;
  }
  * {
    box-sizing: border-box;
  }

  .root {
    --background: var(--ink-math-background, light-dark(#ffffff, #1d2027));
    --paper: var(--ink-math-paper, light-dark(#fdfcf9, #17191f));
    --text: var(--ink-math-text, light-dark(#1c2030, #e9ebf1));
    --ink: var(--ink-math-ink, light-dark(#1d2a55, #e6ebff));
    --accent: var(--ink-math-accent, light-dark(#2f55d4, #93adff));
    --doubt: var(--ink-math-doubt, light-dark(#a85400, #ffbb61));
    --line: var(--ink-math-line, light-dark(#dfe1e7, #343945));
    --radius: var(--ink-math-radius, 14px);
    --muted: color-mix(in srgb, var(--text) 66%, var(--background));
    --wash: color-mix(in srgb, var(--accent) 13%, transparent);
    --shadow: 0 2px 6px #0001, 0 12px 32px #0002;
    position: relative;
    container-type: inline-size;
    overflow: clip;
    border: 1px solid var(--line);
    border-radius: var(--radius);
    background: var(--background);
    color: var(--text);
    font:
      14px/1.4 system-ui,
      sans-serif;
    -webkit-user-select: none;
    user-select: none;
    -webkit-touch-callout: none;
    -webkit-tap-highlight-color: transparent;
  }
  math {
    font-family: "Inkrec Math", math;
    /* Hinting pulls a radical away from its bar. */
    text-rendering: geometricPrecision;
  }
  /* Chromium ignores columnalign, and aligns a cell's maths only by the prefixed values. */
  mtable[columnalign="right left"] > mtr > :first-child {
    padding-right: 0;
    text-align: -webkit-right;
  }
  mtable[columnalign="right left"] > mtr > :last-child {
    padding-left: 0;
    text-align: -webkit-left;
  }
  .unseen {
    position: absolute;
    top: 0;
    width: 1px;
    height: 1px;
    overflow: hidden;
    clip-path: inset(50%);
  }

  button {
    min-height: 40px;
    padding: 0 12px;
    border: 0;
    border-radius: 9px;
    background: none;
    color: inherit;
    font: inherit;
    white-space: nowrap;
    cursor: pointer;
    touch-action: manipulation;
  }
  @media (hover: hover) {
    button:hover {
      background: var(--wash);
    }
  }
  button[aria-pressed="true"],
  button[aria-current="true"] {
    background: var(--wash);
    color: var(--accent);
  }
  button[aria-disabled="true"] {
    background: none;
    opacity: 0.35;
    cursor: default;
  }
  :focus-visible {
    outline: 2px solid var(--accent);
    outline-offset: -2px;
  }
  .icon {
    display: grid;
    flex: none;
    place-items: center;
    width: 40px;
    padding: 0;
  }
  .icon svg {
    width: 21px;
    fill: none;
    stroke: currentColor;
    stroke-width: 1.7;
    stroke-linecap: round;
    stroke-linejoin: round;
  }

  .head {
    position: sticky;
    top: 0;
    z-index: 1;
    background: var(--background);
  }
  .formula {
    display: flex;
    height: var(--ink-math-reading-height, 128px);
    overflow: auto;
    border-bottom: 1px solid var(--line);
    border-radius: var(--radius) var(--radius) 0 0;
    font-size: var(--ink-math-reading-size, 36px);
    scrollbar-width: thin;
  }
  .formula.pointing {
    cursor: pointer;
  }
  .line {
    flex: none;
    margin: auto;
    padding: 0.25em 0.5em;
  }
  .line:empty::before {
    color: var(--muted);
    font-size: 14px;
    content: "The typeset formula appears here";
  }
  .line math {
    math-style: normal;
  }
  /* A fraction or a root holds other symbols, which must not inherit its colour. */
  .line [data-symbol] {
    border-radius: 2px;
    color: var(--text);
  }
  .line .wet {
    color: var(--muted);
  }
  .line .pinned {
    color: var(--accent);
  }
  .line .doubtful {
    color: var(--doubt);
  }
  .line .doubtful:not(:has([data-symbol])) {
    text-decoration: underline dotted 2px;
    text-underline-offset: 0.2em;
  }
  .line .lit {
    background: var(--wash);
    box-shadow: 0 0 0 0.1em var(--wash);
    color: var(--accent);
  }
  /* The delay keeps an ordinary round trip from showing as a blink. */
  .stale :is(.line, .alternatives) {
    opacity: 0.4;
    transition: opacity 0.2s 0.6s;
  }
  .stale .alternatives {
    pointer-events: none;
  }

  .toolbar {
    display: flex;
    align-items: center;
    gap: 4px;
    padding: 5px 8px;
    border-bottom: 1px solid var(--line);
  }
  .toolbar > div {
    display: flex;
    gap: 2px;
  }
  .status {
    display: flex;
    flex: 1;
    align-items: center;
    justify-content: center;
    gap: 7px;
    min-width: 0;
    color: var(--muted);
    font-size: 13px;
  }
  .status > span {
    overflow: hidden;
    text-overflow: ellipsis;
    white-space: nowrap;
  }
  .status::before {
    flex: none;
    width: 7px;
    height: 7px;
    border-radius: 50%;
    background: currentColor;
    content: "";
  }
  .status[data-status="online"]::before {
    background: #2fa46b;
  }
  .status[data-status="offline"] {
    color: var(--doubt);
    font-weight: 600;
  }
  @container (width < 620px) {
    .status span span {
      display: none;
    }
  }
  @container (width < 380px) {
    .toolbar {
      padding-inline: 4px;
    }
    .toolbar > div {
      gap: 0;
    }
    .toolbar .icon {
      width: 36px;
    }
  }

  .paper {
    position: relative;
    background: var(--paper);
  }
  .scroller {
    overflow: auto hidden;
    direction: ltr;
    scrollbar-width: thin;
  }
  .scroller.pointed {
    outline: 0;
  }
  .page {
    position: relative;
    min-width: 100%;
    min-height: var(--ink-math-height, 260px);
    background: radial-gradient(var(--line) 1px, transparent 1.4px) 0 0 / 24px 24px;
  }
  .surface {
    position: absolute;
    width: 100%;
    height: 100%;
    fill: var(--ink);
    cursor: crosshair;
    touch-action: none;
  }
  [data-tool="eraser"] .surface {
    cursor: cell;
  }
  [data-tool="select"] .surface {
    cursor: default;
  }
  .surface .ignored {
    opacity: 0.45;
  }
  .surface :is(.lit, .selected) {
    fill: var(--accent);
    stroke: var(--accent);
    stroke-width: 1;
  }
  .surface .doomed {
    opacity: 0.2;
  }
  .selected,
  .frame,
  .actions {
    translate: var(--shift, none);
  }
  .frame,
  .lasso {
    fill: var(--wash);
    fill-opacity: 0.5;
    stroke: var(--accent);
    stroke-dasharray: 4 4;
  }
  .frame {
    cursor: move;
  }
  .hint {
    position: absolute;
    inset: 0;
    display: grid;
    place-items: center;
    padding: 24px;
    color: var(--muted);
    font-size: 17px;
    text-align: center;
    pointer-events: none;
  }
  .actions,
  .pan button {
    border: 1px solid var(--line);
    background: var(--background);
  }
  .actions {
    position: absolute;
    display: flex;
    padding: 2px;
    border-radius: 12px;
    box-shadow: var(--shadow);
  }
  .pan {
    position: absolute;
    top: 8px;
    right: 8px;
    display: flex;
    gap: 4px;
  }

  .alternatives {
    display: flex;
    align-items: center;
    gap: 6px;
    height: 60px;
    padding: 0 14px;
    overflow: auto hidden;
    border-top: 1px solid var(--line);
    scrollbar-width: thin;
  }
  .alternatives span {
    margin-right: 4px;
    color: var(--muted);
  }
  .alternatives button {
    flex: none;
    height: 44px;
    overflow: hidden;
    border: 1px solid var(--line);
    font-size: 18px;
  }
  .differs {
    color: var(--accent);
  }
  .alternatives button:has(mtr + mtr) {
    font-size: 11px;
  }

  .notice {
    position: absolute;
    top: calc(100% + 8px);
    inset-inline: 8px;
    display: flex;
    align-items: center;
    width: fit-content;
    margin: auto;
    border: 1px solid var(--doubt);
    border-radius: 12px;
    background: var(--background);
    box-shadow: var(--shadow);
  }
  .notice:empty {
    visibility: hidden;
  }
  .notice p {
    margin: 8px 4px 8px 14px;
    overflow-wrap: anywhere;
    -webkit-user-select: text;
    user-select: text;
  }
  .notice p::first-letter {
    text-transform: uppercase;
  }

  .picker {
    position: fixed;
    inset: auto;
    width: min(348px, 100vw - 20px);
    max-width: none;
    max-height: none;
    margin: 0;
    padding: 0;
    border: 1px solid var(--line);
    border-radius: 14px;
    outline: 0;
    background: var(--background);
    box-shadow: var(--shadow);
    color: inherit;
  }
  .picker::backdrop {
    background: none;
  }
  .picker > div {
    display: flex;
    flex-direction: column;
    gap: 8px;
    height: min(340px, 100dvh - 24px);
    padding: 4px 12px 0;
  }
  .picker header {
    display: flex;
    align-items: center;
    margin: 0 -8px -6px 0;
  }
  .picker h2 {
    flex: 1;
    margin: 0;
    font-size: 14px;
  }
  .picker h3,
  .picker p {
    margin: 6px 0 2px;
    color: var(--muted);
    font-size: 12px;
    font-weight: 500;
  }
  .picker input {
    flex: none;
    height: 40px;
    padding: 0 12px;
    border: 1px solid var(--line);
    border-radius: 9px;
    background: var(--paper);
    color: inherit;
    font: inherit;
    font-size: 16px;
    -webkit-user-select: text;
    user-select: text;
  }
  .unpin {
    color: var(--accent);
  }
  .all {
    flex: 1;
    overflow: hidden auto;
    overscroll-behavior: contain;
    scrollbar-width: thin;
  }
  .choices {
    display: grid;
    grid-template-columns: repeat(auto-fill, minmax(42px, 1fr));
  }
  .choices button {
    height: 42px;
    padding: 0;
    font-size: 21px;
  }
  .likely {
    flex: none;
    grid-template-columns: repeat(6, minmax(0, 1fr));
    gap: 4px;
    height: 62px;
  }
  .likely button {
    display: grid;
    grid-template-rows: 42px auto;
    align-content: start;
    place-items: center;
    height: 62px;
    overflow: hidden;
    border: 1px solid var(--line);
    font-size: 25px;
  }
  .likely small {
    color: var(--muted);
    font-size: 11px;
  }

  @media (prefers-reduced-motion: no-preference) {
    .scroller {
      scroll-behavior: smooth;
    }
  }
  @media (forced-colors: active) {
    .surface {
      fill: CanvasText;
    }
    button[aria-pressed="true"],
    button[aria-current="true"],
    .line .lit {
      outline: 2px solid Highlight;
    }
  }
`);
