// The part of the plane that the stage shows. A view is the x and y of its centre, and its size.

import { byId, onStage, visiblePart } from "../common/page.js";

/** @typedef {import("../common/page.js").Spot} Spot */

/** A fitted view is this much larger than the figure. */
const MARGIN = 1.18;

/** The side of the stage's view box, which is square. */
const stageSide = () =>
  /** @type {SVGSVGElement} */ (/** @type {Element} */ (byId("stage"))).viewBox.baseVal.width;

/** From the stage's units. @type {(view: number[], at: {x: number, y: number}) => number[]} */
const toPlane = ([left, up, size], { x, y }) => [
  left + (x / stageSide() - 0.5) * size,
  up - (y / stageSide() - 0.5) * size,
];

/** @type {(view: number[], spot: Spot) => number[]} */
export const inPlane = (view, spot) => toPlane(view, onStage(spot));

/** The view of this size in which `fixed` is at `spot`. @type {(size: number, fixed: number[], spot: Spot) => number[]} */
export function viewWith(size, fixed, spot) {
  const offset = inPlane([0, 0, size], spot);
  return [fixed[0] - offset[0], fixed[1] - offset[1], size];
}

/** @type {(view: number[], point: number[]) => boolean} */
export function isInView(view, [x, y]) {
  const { left, top, right, bottom } = visiblePart();
  const [from, to] = [toPlane(view, { x: left, y: bottom }), toPlane(view, { x: right, y: top })];
  return from[0] < x && x < to[0] && from[1] < y && y < to[1];
}

/** Around every point that is drawn in `view`, and every circle that is not much larger than they are apart. @type {(view: number[]) => number[]} */
export function fitted(view) {
  const discs = [...byId("stage").querySelectorAll("circle")].map((circle) => {
    const [x, y, r] = ["cx", "cy", "r"].map((name) => Number(circle.getAttribute(name)));
    return { x, y, r: circle.getAttribute("fill") === "none" ? r : 0 };
  });
  const around = (/** @type {number} */ largest) => {
    const own = discs.filter(({ r }) => r <= largest);
    const [xs, ys] = /** @type {const} */ (["x", "y"]).map((axis) =>
      own.flatMap((disc) => [disc[axis] - disc.r, disc[axis] + disc.r]),
    );
    const [left, right, top, bottom] = [xs, ys].flatMap((it) => [Math.min(...it), Math.max(...it)]);
    return {
      x: (left + right) / 2,
      y: (top + bottom) / 2,
      size: Math.max(right - left, bottom - top),
    };
  };
  const box = around(2 * around(0).size);
  if (!Number.isFinite(box.size)) return view;
  return [...toPlane(view, box), (MARGIN * box.size * view[2]) / stageSide() || view[2]];
}
