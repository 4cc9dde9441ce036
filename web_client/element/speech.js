// A live region speaks only text, and would run a formula's characters together. This puts it in words.

/** @type {Record<string, (parts: string[]) => string>} */
const PHRASES = {
  mfrac: ([top, bottom]) => `fraction ${top} over ${bottom}, end fraction,`,
  msqrt: (parts) => `square root of ${parts.join(" ")}, end root,`,
  mroot: ([body, index]) => `root ${index} of ${body}, end root,`,
  msup: ([base, sup]) => `${base} superscript ${sup},`,
  msub: ([base, sub]) => `${base} subscript ${sub},`,
  msubsup: ([base, sub, sup]) => `${base} subscript ${sub}, superscript ${sup},`,
  munder: ([base, under]) => `${base} with ${under} below,`,
  mover: ([base, over]) => `${base} with ${over} above,`,
  munderover: ([base, under, over]) => `${base} from ${under} to ${over},`,
  mtr: (cells) => `row ${cells.join(", ")},`,
};

/** Signs that screen readers skip at their usual punctuation level. */
const SIGNS = new Map([
  ["+", "plus"],
  ["−", "minus"],
  ["=", "equals"],
  ["(", "open bracket"],
  [")", "close bracket"],
  ["|", "bar"],
  ["!", "factorial"],
]);

/**
 * @param {Element} node
 * @returns {string}
 */
function say(node) {
  const text = node.textContent ?? "";
  if (node.children.length === 0) return SIGNS.get(text) ?? text;
  const parts = [...node.children].map(say);
  return PHRASES[node.localName]?.(parts) ?? parts.join(" ");
}

/** @param {Element} math */
export const spoken = (math) => say(math).replace(/,+/g, ",").replace(/,$/, "");
