/**
 * @template {Element} E
 * @param {string} selector
 * @param {new () => E} kind
 * @param {ParentNode} [root]
 */
export function find(selector, kind, root = document) {
  const node = root.querySelector(selector);
  if (!(node instanceof kind)) throw new TypeError(`the page has no ${selector}`);
  return node;
}

/** @param {string} selector Of a template that holds one section. */
export function stamp(selector) {
  return find("section", HTMLElement, document.importNode(find(selector, HTMLTemplateElement).content, true));
}
