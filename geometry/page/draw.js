// SVG for the chosen polygon and for the gallery. Colours are attributes, so a saved picture keeps them.

import { factsOf } from "./solve.js";

/** @typedef {import("./solve.js").Polygon} Polygon */

const SVG = "http://www.w3.org/2000/svg";
const RADIUS = 100;
const [ACCENT, QUIET] = ["#3f7bea", "#808b9c"];
const SHAPE = { fill: ACCENT, "fill-opacity": 0.16, stroke: ACCENT, "stroke-linejoin": "round" };

/** @type {(name: string, attributes: Record<string, string | number>, text?: string) => SVGElement} */
function element(name, attributes, text = "") {
  const made = /** @type {SVGElement} */ (document.createElementNS(SVG, name));
  for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, String(value));
  made.textContent = text;
  return made;
}

/** @type {(value: number, digits?: number) => string} */
export const rounded = (value, digits = 5) => String(Number(value.toPrecision(digits)));

/** The angle at which the first side lies level, at the bottom. @type {(polygon: Polygon) => number} */
export const level = (polygon) => -Math.PI / 2 - polygon.halves[0];

/** The angle of each vertex. @type {(polygon: Polygon, start: number) => number[]} */
export function anglesOf({ halves }, start) {
  let angle = start;
  return halves.map((half) => (angle += 2 * half) - 2 * half);
}

/** @type {(angle: number, radius?: number) => number[]} */
const point = (angle, radius = RADIUS) => [radius * Math.cos(angle), -radius * Math.sin(angle)];

/** @type {(angles: number[]) => string} */
const outline = (angles) => angles.map((angle) => point(angle).map((x) => x.toFixed(2))).join(" ");

/** @type {(polygon: Polygon) => string} */
export function describe(polygon) {
  if (polygon.isFamily) return "folds flat, and fits every circle";
  const { area, winding, isConvex } = factsOf(polygon);
  return `R = ${rounded(polygon.radius)}, area ${rounded(area)}, winding ${winding}${isConvex ? ", convex" : ""}`;
}

/** @type {(stage: Element, polygon: Polygon, start: number) => void} */
export function drawStage(stage, polygon, start) {
  const angles = anglesOf(polygon, start);
  const labels = angles.map((angle, i) => {
    const half = polygon.halves[i];
    const distance = RADIUS * Math.cos(half);
    const [x, y] = point(angle + half, distance + (distance < 0 ? 8 : -8));
    return element(
      "text",
      { x, y: y + 2, fill: ACCENT, "font-size": 6 },
      rounded(polygon.sides[i], 3),
    );
  });
  const handles = angles.map((angle, i) => {
    const [cx, cy] = point(angle);
    const halo = { stroke: ACCENT, "stroke-opacity": 0.2, "stroke-width": 7 };
    return element("circle", {
      cx,
      cy,
      r: 2.8,
      fill: ACCENT,
      ...halo,
      class: "handle",
      "data-index": i,
    });
  });
  stage.replaceChildren(
    element("circle", { r: RADIUS, fill: "none", stroke: QUIET, "stroke-width": 0.5 }),
    element("circle", { r: 1, fill: QUIET }),
    element("polygon", { points: outline(angles), ...SHAPE }),
    ...labels,
    ...handles,
    element("text", { y: RADIUS + 26, fill: QUIET, "font-size": 7.5 }, describe(polygon)),
  );
}

function thumbnail() {
  const picture = element("svg", { viewBox: "-115 -110 230 215" });
  picture.append(
    element("circle", { r: RADIUS, fill: "none", stroke: QUIET, "stroke-width": 2 }),
    element("polygon", { ...SHAPE, "stroke-width": 5 }),
  );
  const button = document.createElement("button");
  button.append(picture, "");
  return button;
}

/**
 * Buttons are kept from one redraw to the next, which is faster and keeps the focus.
 * @type {(gallery: Element, entries: {polygon: Polygon, isChosen: boolean, isAllowed: boolean}[]) => void}
 */
export function drawGallery(gallery, entries) {
  while (gallery.children.length > entries.length) gallery.lastElementChild?.remove();
  while (gallery.children.length < entries.length) gallery.append(thumbnail());
  entries.forEach(({ polygon, isChosen, isAllowed }, index) => {
    const button = /** @type {HTMLButtonElement} */ (gallery.children[index]);
    const [shape, caption] = [button.children[0].children[1], button.childNodes[1]];
    shape.setAttribute("points", outline(anglesOf(polygon, level(polygon))));
    caption.textContent = polygon.isFamily ? "any R" : rounded(polygon.radius, 4);
    button.ariaLabel = button.title = describe(polygon);
    button.ariaPressed = String(isChosen);
    button.disabled = !isAllowed;
  });
}
