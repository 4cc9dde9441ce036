// `npm pack` makes types/ from the JSDoc. This adds the one thing that JSDoc cannot say.

import type { InkMath } from "./types/ink-math.js";

export * from "./types/ink-math.js";

declare global {
  interface HTMLElementTagNameMap {
    "ink-math": InkMath;
  }
}
