// Every polygon in small. One canvas lies over a grid of buttons, which a drag then need not touch.

import { ACCENT, anglesOf, describe, FILL_OPACITY, level, point, QUIET, rounded } from "./draw.js";

/**
 * @typedef {import("./solve.js").Polygon} Polygon
 * @typedef {{polygon: Polygon, isChosen: boolean, isAllowed: boolean}} Entry
 */

/** In widths of a button. The style sheet draws the circle itself. */
const [RADIUS, BASELINE] = [0.41, 1.09];
const GREYED = 0.3;

/** Some browsers leave a larger canvas blank. */
const MAX_PIXELS = 16e6;

export class Gallery {
  /** @type {Entry[]} */
  #entries = [];
  /** The buttons' places on the canvas, until they move. @type {DOMRect[] | undefined} */
  #places;
  /** The canvas's pixels to one of the page's. */
  #scale = 1;
  /** @type {HTMLElement} */
  #grid;
  /** @type {HTMLCanvasElement} */
  #canvas;

  /**
   * @param {HTMLElement} grid
   * @param {HTMLCanvasElement} canvas
   * @param {(polygon: Polygon) => void} choose
   */
  constructor(grid, canvas, choose) {
    [this.#grid, this.#canvas] = [grid, canvas];
    grid.onclick = ({ target }) => {
      const entry = this.#entries[this.#buttons().findIndex((button) => button === target)];
      if (entry?.isAllowed) choose(entry.polygon);
    };
    new ResizeObserver(() => {
      this.#places = undefined;
      this.#paint();
    }).observe(grid);
  }

  /** @param {Entry[]} entries */
  show(entries) {
    this.#entries = entries;
    const grid = this.#grid;
    if (grid.children.length !== entries.length) this.#places = undefined;
    while (grid.children.length > entries.length) grid.lastElementChild?.remove();
    while (grid.children.length < entries.length) grid.append(document.createElement("button"));
    this.#buttons().forEach((button, index) => {
      const { isChosen, isAllowed } = entries[index];
      if (button.ariaPressed !== String(isChosen)) button.ariaPressed = String(isChosen);
      if (button.disabled === isAllowed) button.disabled = !isAllowed;
    });
    this.#paint();
  }

  /** For tooltips and screen readers, which can wait for a pause in a drag. */
  label() {
    this.#buttons().forEach((button, index) => {
      button.ariaLabel = button.title = describe(this.#entries[index].polygon);
    });
  }

  #buttons() {
    return /** @type {HTMLButtonElement[]} */ ([...this.#grid.children]);
  }

  #measure() {
    const { x, y, width, height } = this.#grid.getBoundingClientRect();
    this.#scale = Math.min(devicePixelRatio, Math.sqrt(MAX_PIXELS / (width * height)));
    for (const [name, length] of /** @type {const} */ ([
      ["width", width],
      ["height", height],
    ])) {
      const pixels = Math.floor(length * this.#scale);
      if (this.#canvas[name] !== pixels) this.#canvas[name] = pixels;
      this.#canvas.style[name] = `${pixels / this.#scale}px`;
    }
    const boxes = this.#buttons().map((button) => button.getBoundingClientRect());
    return boxes.map((box) => new DOMRect(box.x - x, box.y - y, box.width, box.height));
  }

  #paint() {
    const places = (this.#places ??= this.#measure());
    const pen = this.#canvas.getContext("2d");
    if (!pen) return;
    pen.reset();
    pen.scale(this.#scale, this.#scale);
    Object.assign(pen, { strokeStyle: ACCENT, lineWidth: 1, lineJoin: "bevel" });
    Object.assign(pen, { font: "12px system-ui, sans-serif", textAlign: "center" });
    this.#entries.forEach(({ polygon, isAllowed }, index) => {
      const { x, y, width } = places[index];
      const opacity = isAllowed ? 1 : GREYED;
      pen.beginPath();
      for (const angle of anglesOf(polygon, level(polygon))) {
        const [right, down] = point(angle, RADIUS * width);
        pen.lineTo(x + width / 2 + right, y + width / 2 + down);
      }
      pen.closePath();
      [pen.fillStyle, pen.globalAlpha] = [ACCENT, opacity * FILL_OPACITY];
      pen.fill();
      [pen.fillStyle, pen.globalAlpha] = [QUIET, opacity];
      pen.stroke();
      const caption = polygon.isFamily ? "any R" : rounded(polygon.radius, 4);
      pen.fillText(caption, x + width / 2, y + BASELINE * width);
    });
  }
}
