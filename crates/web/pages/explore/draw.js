// SVG for the chosen polygon. Colours are attributes, so a saved picture keeps them.

import { element, setText, withAttributes } from "../common/page.js";
import { factsOf } from "./solve.js";

/** @typedef {import("./solve.js").Polygon} Polygon */

const RADIUS = 100;
export const [ACCENT, QUIET] = ["#3f7bea", "#808b9c"];
export const FILL_OPACITY = 0.16;
const SHAPE = {
  fill: ACCENT,
  "fill-opacity": FILL_OPACITY,
  stroke: ACCENT,
  "stroke-linejoin": "round",
};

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
export const point = (angle, radius = RADIUS) => [
  radius * Math.cos(angle),
  -radius * Math.sin(angle),
];

/** @type {(polygon: Polygon) => string} */
export function describe(polygon) {
  if (polygon.isFamily) return "folds flat, and fits every circle";
  const { area, winding, isConvex } = factsOf(polygon);
  return `R = ${rounded(polygon.radius)}, area ${rounded(area)}, winding ${winding}${isConvex ? ", convex" : ""}`;
}

/** Makes the elements that a redraw then only moves. @type {(stage: Element, sides: number[]) => void} */
export function setStage(stage, sides) {
  const handle = { r: 2.8, fill: ACCENT, class: "handle" };
  const halo = { stroke: ACCENT, "stroke-opacity": 0.2, "stroke-width": 7 };
  stage.replaceChildren(
    element("circle", { r: RADIUS, fill: "none", stroke: QUIET, "stroke-width": 0.5 }),
    element("circle", { r: 1, fill: QUIET }),
    element("polygon", SHAPE),
    ...sides.map(() => element("text", { fill: ACCENT, "font-size": 6 })),
    ...sides.map((_, i) => element("circle", { ...handle, ...halo, "data-index": i })),
    element("text", { y: RADIUS + 26, fill: QUIET, "font-size": 7.5 }),
  );
}

/** @type {(stage: Element, polygon: Polygon, start: number) => void} */
export function drawStage(stage, polygon, start) {
  const angles = anglesOf(polygon, start);
  const [labels, handles] = ["text", ".handle"].map((kind) => stage.querySelectorAll(kind));
  const corners = angles.map((angle) => point(angle).map((x) => x.toFixed(2)));
  stage.querySelector("polygon")?.setAttribute("points", corners.join(" "));
  polygon.halves.forEach((half, i) => {
    const distance = RADIUS * Math.cos(half);
    const [x, y] = point(angles[i] + half, distance + (distance < 0 ? 8 : -8));
    withAttributes(labels[i], { x: x.toFixed(2), y: (y + 2).toFixed(2) });
    setText(labels[i], rounded(polygon.sides[i], 3));
    withAttributes(handles[i], { cx: corners[i][0], cy: corners[i][1] });
  });
  setText(labels[angles.length], describe(polygon));
}
