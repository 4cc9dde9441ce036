// Just enough Markdown for the example: headings, lists, paragraphs, emphasis, code and $maths$.

/** @typedef {(latex: string, offset: number) => Node} MathRenderer `offset` is that of the opening `$`. */

const INLINE = /`(?<code>[^`]+)`|\$(?<math>[^$]+)\$|\*\*(?<strong>.+?)\*\*|\*(?<em>.+?)\*/g;

/**
 * @param {string} tag
 * @param {(Node | string)[]} children
 */
function element(tag, children) {
  const node = document.createElement(tag);
  node.append(...children);
  return node;
}

/**
 * @param {string} text
 * @param {number} offset
 * @param {MathRenderer} renderMath
 * @returns {(Node | string)[]}
 */
function inline(text, offset, renderMath) {
  const nodes = [];
  let done = 0;
  for (const { 0: whole, index, groups = {} } of text.matchAll(INLINE)) {
    nodes.push(text.slice(done, index));
    if (groups.code) nodes.push(element("code", [groups.code]));
    if (groups.math) nodes.push(renderMath(groups.math, offset + index));
    if (groups.strong) nodes.push(element("strong", inline(groups.strong, offset + index + 2, renderMath)));
    if (groups.em) nodes.push(element("em", inline(groups.em, offset + index + 1, renderMath)));
    done = index + whole.length;
  }
  return [...nodes, text.slice(done)];
}

/**
 * @param {string} text
 * @param {MathRenderer} renderMath
 */
export function renderMarkdown(text, renderMath) {
  /** @type {HTMLElement[]} */
  const blocks = [];
  for (const { 1: marker = "", 2: line, index } of text.matchAll(/^(#{1,6} |[-*] )?(.+)$/gm)) {
    const content = inline(line, index + marker.length, renderMath);
    const previous = text[index - 2] === "\n" ? undefined : blocks.at(-1);
    if (marker.startsWith("#")) blocks.push(element(`h${marker.length - 1}`, content));
    else if (marker && previous?.localName === "ul") previous.append(element("li", content));
    else if (marker) blocks.push(element("ul", [element("li", content)]));
    else if (previous?.localName === "p") previous.append(" ", ...content);
    else blocks.push(element("p", content));
  }
  return blocks;
}
