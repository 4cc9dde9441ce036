/** @import { SymbolInfo } from "./types.js" */

/** What people call the symbols whose commands they may not know. */
const WORDS = new Map(
  Object.entries({
    "+": "plus",
    "-": "minus, fraction bar, \\frac",
    "=": "equals",
    "<": "less than",
    ">": "greater than",
    "/": "slash",
    "|": "bar, absolute value, \\mid",
    "!": "factorial",
    ".": "point, full stop",
    ",": "comma",
    "*": "asterisk, star",
    "(": "parenthesis",
    ")": "parenthesis",
    "\\times": "multiply, cross",
    "\\div": "divide",
    "\\pm": "plus or minus",
    "\\sqrt": "square root, radical",
    "\\neq": "not equal",
    "\\leq": "less than or equal",
    "\\geq": "greater than or equal",
    "\\approx": "approximately",
    "\\infty": "infinity",
    "\\int": "integral",
    "\\iint": "double integral",
    "\\oint": "contour integral",
    "\\prod": "product",
    "\\lim": "limit",
    "\\nabla": "gradient, del",
    "\\rightarrow": "\\to",
    "\\Rightarrow": "\\implies",
    "\\Leftrightarrow": "\\iff",
    "\\neg": "\\lnot",
    "\\wedge": "\\land",
    "\\vee": "\\lor",
    "\\in": "element of",
    "\\cup": "union",
    "\\cap": "intersection",
    "\\|": "norm",
    "\\circ": "degree, compose",
  }),
);

/**
 * The symbols that match a command, a character, a common name or a group, best first.
 * @param {readonly SymbolInfo[]} symbols
 * @param {string} query
 */
export function searchSymbols(symbols, query) {
  const typed = query.trim();
  const bare = typed.replace(/^\\(?=.)/, "");
  const lower = bare.toLowerCase();
  /** @param {SymbolInfo} info */
  const rank = ({ label, unicode, group }) => {
    const name = label.replace(/^\\/, "");
    const words = `${WORDS.get(label) ?? ""} ${group}`.toLowerCase();
    return [
      label === typed || unicode === typed || name === bare,
      name.toLowerCase() === lower,
      name.toLowerCase().startsWith(lower),
      name.toLowerCase().includes(lower),
      lower.length > 1 && words.includes(lower),
    ].indexOf(true);
  };
  return symbols.filter((info) => rank(info) >= 0).sort((a, b) => rank(a) - rank(b));
}
