// What the two diagram pages share: making SVG, and the buttons that share and save.

const SVG = "http://www.w3.org/2000/svg";

/** @type {(id: string) => HTMLElement} */
export const byId = (id) => /** @type {HTMLElement} */ (document.getElementById(id));

/** @type {(node: Element, attributes: Record<string, string | number>) => Element} */
export function withAttributes(node, attributes) {
  for (const [key, value] of Object.entries(attributes)) node.setAttribute(key, String(value));
  return node;
}

/** @type {(name: string, attributes: Record<string, string | number>) => Element} */
export const element = (name, attributes) =>
  withAttributes(document.createElementNS(SVG, name), attributes);

/** Writing even the same text again has it laid out again. @type {(node: Node, text: string) => void} */
export function setText(node, text) {
  if (node.textContent !== text) node.textContent = text;
}

/** @typedef {{clientX: number, clientY: number}} Spot A place in the window, such as a pointer's. */

/** In the units of the stage. @type {(event: Spot) => DOMPoint} */
export function onStage(event) {
  const stage = /** @type {SVGSVGElement} */ (/** @type {Element} */ (byId("stage")));
  return new DOMPoint(event.clientX, event.clientY).matrixTransform(
    stage.getScreenCTM()?.inverse(),
  );
}

export async function copyLink() {
  const copied = await navigator.clipboard?.writeText(location.href).then(
    () => true,
    () => false,
  );
  byId("message").textContent = copied ? "The link is copied." : `The link is ${location.href}`;
}

/** What the stage shows, in its own units. That is more than its view box if it is not square. @type {() => DOMRect} */
export function visiblePart() {
  const { left, top, right, bottom } = byId("stage").getBoundingClientRect();
  const from = onStage({ clientX: left, clientY: top });
  const to = onStage({ clientX: right, clientY: bottom });
  return new DOMRect(from.x, from.y, to.x - from.x, to.y - from.y);
}

/** @type {(fileName: string, type: string, text: string) => void} */
export function save(fileName, type, text) {
  const href = URL.createObjectURL(new Blob([text], { type }));
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  URL.revokeObjectURL(href);
}

/** All that is visible, dark on white whatever the page's colours. @type {(fileName: string) => void} */
export function saveStage(fileName) {
  const [stage, { x, y, width, height }] = [byId("stage"), visiblePart()];
  const copy = withAttributes(/** @type {Element} */ (stage.cloneNode(true)), {
    viewBox: [x, y, width, height].map((it) => it.toFixed(2)).join(" "),
    width: stage.clientWidth,
    height: stage.clientHeight,
    color: "#1b2230",
  });
  copy.removeAttribute("class");
  copy.prepend(element("rect", { x, y, width, height, fill: "#fff" }));
  save(fileName, "image/svg+xml", new XMLSerializer().serializeToString(copy));
}
