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

/** Where a pointer is, in the units of the stage. @type {(event: MouseEvent) => DOMPoint} */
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

/** @type {(fileName: string) => void} */
export function saveStage(fileName) {
  const text = new XMLSerializer().serializeToString(byId("stage"));
  const href = URL.createObjectURL(new Blob([text], { type: "image/svg+xml" }));
  Object.assign(document.createElement("a"), { href, download: fileName }).click();
  URL.revokeObjectURL(href);
}
