// Making elements, and bringing the page into line with them. Text only ever enters as text nodes.

/** @typedef {Node | string | false | null} Child */

/** @type {(node: HTMLElement, name: string, value: string) => void} */
function setAttribute(node, name, value) {
  // The content policy forbids the style attribute, but not the style object.
  if (name === "style") node.style.cssText = value;
  else node.setAttribute(name, value);
}

/**
 * @param {string} tag
 * @param {Record<string, string>} attributes
 * @param {Child[]} children
 * @returns {HTMLElement}
 */
export function element(tag, attributes, ...children) {
  const node = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) setAttribute(node, name, value);
  node.append(...children.filter((child) => child !== false && child !== null));
  return node;
}

/** @type {(node: Node) => string} */
const identity = (node) =>
  `${node.nodeName} ${node instanceof HTMLElement ? node.dataset.key : ""}`;

/**
 * Makes `parent`'s children like `wanted`, changing nodes rather than replacing them. A click that has
 * begun, the keyboard's focus and a selection then survive. `data-key` tells apart nodes of one kind.
 * @type {(parent: Node, wanted: Node[]) => void}
 */
export function updateChildren(parent, wanted) {
  wanted.forEach((node, index) => {
    const rest = [...parent.childNodes].slice(index);
    const place = rest.findIndex((old) => identity(old) === identity(node));
    if (place < 0) return void parent.insertBefore(node, rest[0] ?? null);
    rest.slice(0, place).forEach((old) => old.remove());
    update(rest[place], node);
  });
  [...parent.childNodes].slice(wanted.length).forEach((old) => old.remove());
}

/** @type {(old: Node, wanted: Node) => void} */
function update(old, wanted) {
  if (old.isEqualNode(wanted)) return;
  if (!(old instanceof HTMLElement && wanted instanceof HTMLElement)) {
    old.nodeValue = wanted.nodeValue;
    return;
  }
  for (const name of old.getAttributeNames()) {
    if (!wanted.hasAttribute(name)) old.removeAttribute(name);
  }
  for (const { name, value } of wanted.attributes) setAttribute(old, name, value);
  updateChildren(old, [...wanted.childNodes]);
}
