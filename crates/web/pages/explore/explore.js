// The page's state, and what its controls do to it.

import { byId, copyLink, onStage, saveStage, setText } from "../common/page.js";
import { decode, directionsOf, encode, match, MAX_RATIO, readSides, written } from "./address.js";
import { anglesOf, drawStage, level, rounded, setStage } from "./draw.js";
import { broken, slide, stretch } from "./follow.js";
import { Gallery } from "./gallery.js";
import { solve } from "./solve.js";

/**
 * @typedef {import("./solve.js").Polygon} Polygon
 * @typedef {import("./follow.js").Constraints} Constraints
 */

const FIRST_SIDES = [5, 6.5, 4.4, 7, 5.7, 6.1, 4.8];
const HINT = "Drag a vertex or a slider, or choose another polygon.";

/** The address, and other text that repeats the picture, wait for a pause in a drag. */
const TEXT_DELAY_MS = 150;

const input = (/** @type {string} */ id) => /** @type {HTMLInputElement} */ (byId(id));
const stage = byId("stage");
const canvas = /** @type {HTMLCanvasElement} */ (byId("thumbnails"));
const gallery = new Gallery(byId("gallery"), canvas, (polygon) => {
  choose(polygon);
  redraw();
});
const sliders = byId("sliders");

/** @type {Polygon[]} */
let polygons = solve(FIRST_SIDES);
let chosen = polygons[0];
/** The angle of the chosen polygon's first vertex. */
let start = 0;
/** @type {Constraints} */
let constraints = { convex: false, inside: false };
/** The vertex that the pointer holds. @type {number | undefined} */
let held;
let textTimer = 0;
/** Counts the calls of `open`, so that a late answer does not replace a newer one. */
let openings = 0;
/** The sides as they were last read. @type {import("./address.js").Reading} */
let typed = { sides: [], texts: [] };
/** What the page last wrote into the field. Anything else there is the user's, and stays until a side moves. */
let listed = "";

/** @type {(message?: string) => void} */
function redraw(message = "") {
  polygons = solve(chosen.sides);
  const own = match(polygons, directionsOf(chosen), chosen.radius);
  const isAllowed = (/** @type {Polygon} */ polygon) =>
    !polygon.isFamily && !broken(polygon, constraints);
  drawStage(stage, chosen, start);
  gallery.show(
    polygons.map((polygon) => ({
      polygon,
      isChosen: polygon === own,
      isAllowed: isAllowed(polygon),
    })),
  );
  chosen.sides.forEach((side, i) => {
    const slider = /** @type {HTMLInputElement} */ (sliders.children[i].children[0]);
    if (side > Number(slider.max)) slider.max = String(side);
    if (slider.valueAsNumber !== side) slider.value = String(side);
    setText(sliders.children[i].children[1], rounded(side, 4));
  });
  const families = polygons.filter((polygon) => polygon.isFamily).length;
  const count = polygons.length - families;
  setText(
    byId("count"),
    `${count} polygon${count === 1 ? " has" : "s have"} these sides` +
      (families ? `, and ${families} more fit every circle` : ""),
  );
  setText(byId("message"), message);
  clearTimeout(textTimer);
  textTimer = setTimeout(updateTexts, TEXT_DELAY_MS);
}

function updateTexts() {
  gallery.label();
  // The field and the address hold what is being read.
  if (document.body.ariaBusy === "true") return;
  const sides = written(chosen.sides, typed);
  if (sides !== listed) input("list").value = listed = sides;
  byId("command").textContent = `circum radii ${/[(*]/.test(sides) ? `"${sides}"` : sides}`;
  history.replaceState(null, "", location.href.split("#")[0] + encode(sides, chosen, constraints));
}

/** @type {(polygon: Polygon) => void} */
function choose(polygon) {
  [chosen, start] = [polygon, level(polygon)];
}

/**
 * Takes the first of `candidates` that the `wanted` constraints allow, and them with it.
 * @type {(candidates: Polygon[], wanted: Constraints) => boolean}
 */
function constrain(candidates, wanted) {
  const allowed = candidates.find((polygon) => !polygon.isFamily && !broken(polygon, wanted));
  if (allowed) constraints = wanted;
  if (allowed && allowed !== chosen) choose(allowed);
  input("convex").checked = constraints.convex;
  input("inside").checked = constraints.inside;
  for (const [id, value] of Object.entries({
    winding: constraints.winding,
    least: constraints.least,
    most: constraints.most,
  })) {
    input(id).value = String(value ?? "");
  }
  return allowed !== undefined;
}

/** @type {(side: number, index: number, sides: number[]) => HTMLElement} */
function sliderFor(side, index, sides) {
  const slider = Object.assign(document.createElement("input"), { type: "range", step: "any" });
  slider.min = String(Math.min(side, Math.max(...sides) / 100));
  slider.max = String(2 * Math.max(...sides));
  slider.oninput = () => {
    const wanted = chosen.sides.with(index, Number(rounded(slider.valueAsNumber, 6)));
    const isDrawable = Math.max(...wanted) <= MAX_RATIO * Math.min(...wanted);
    if (!isDrawable) return redraw("The sides would differ too much to draw.");
    const { polygon, obstacle } = stretch(chosen, wanted, constraints);
    chosen = polygon;
    redraw(obstacle);
  };
  const label = document.createElement("label");
  label.append(`a${index + 1}`, slider, document.createElement("output"));
  return label;
}

/** Starts afresh. @type {(view: ReturnType<typeof decode>) => Promise<void>} */
async function open({ sides: text, directions, radius, constraints: wanted }) {
  const turn = ++openings;
  document.body.ariaBusy = "true";
  if (text !== null) input("list").value = text;
  const reading =
    text === null ? { sides: FIRST_SIDES, texts: FIRST_SIDES.map(String) } : await readSides(text);
  if (turn !== openings) return;
  document.body.ariaBusy = "false";
  const all = typeof reading === "string" ? [] : solve(reading.sides);
  const first = match(all, directions, radius) ?? all.find((polygon) => !polygon.isFamily);
  if (typeof reading === "string" || !first) {
    // What was typed stays, to be corrected.
    clearTimeout(textTimer);
    gallery.label();
    listed = written(chosen.sides, typed);
    setText(byId("count"), "These are still the polygons of the earlier sides");
    setText(
      byId("message"),
      typeof reading === "string" ? reading : "These sides are too nearly in a line to draw.",
    );
    return;
  }
  const { sides } = reading;
  [typed, listed] = [reading, written(sides, reading)];
  input("list").value = listed;
  const isMet = constrain([first, ...all], wanted);
  if (!isMet) constrain([first], { convex: false, inside: false });
  setStage(stage, sides);
  sliders.replaceChildren(...sides.map(sliderFor));
  redraw(isMet ? HINT : "No polygon of these sides meets the constraints, so they are dropped.");
}

byId("typed").onsubmit = (event) => {
  event.preventDefault();
  const sides = input("list").value;
  const directions = sides === written(chosen.sides, typed) ? directionsOf(chosen) : "";
  open({ sides, directions, radius: chosen.radius, constraints });
};

// The field is a text area, since a one-line field would lose the line breaks of a pasted table.
byId("list").onkeydown = (event) => {
  if (event.key !== "Enter" || event.shiftKey) return;
  event.preventDefault();
  /** @type {HTMLFormElement} */ (byId("typed")).requestSubmit();
};

byId("constraints").onchange = () => {
  const [winding, least, most] = ["winding", "least", "most"].map((id) =>
    input(id).value === "" ? undefined : input(id).valueAsNumber,
  );
  const wanted = {
    convex: input("convex").checked,
    inside: input("inside").checked,
    winding,
    least,
    most,
  };
  const before = chosen;
  if (!constrain([chosen, ...polygons], wanted))
    redraw("No polygon of these sides meets that, so it is not applied.");
  else
    redraw(chosen === before ? "" : "The chosen polygon did not meet that, so another is chosen.");
};

stage.addEventListener("pointerdown", (event) => {
  const index = /** @type {SVGElement} */ (event.target).dataset.index;
  if (index === undefined) return;
  held = Number(index);
  stage.setPointerCapture(event.pointerId);
});

stage.addEventListener("lostpointercapture", () => (held = undefined));

stage.addEventListener("pointermove", (event) => {
  if (held === undefined) return;
  const { x, y } = onStage(event);
  const gap = Math.atan2(-y, x) - anglesOf(chosen, start)[held];
  const radians = Math.atan2(Math.sin(gap), Math.cos(gap));
  const { polygon, share, obstacle } = slide(
    chosen,
    held,
    radians,
    Math.max(...chosen.sides) / 100,
    constraints,
  );
  chosen = polygon;
  if (held === 0) start += share * radians;
  redraw(obstacle);
});

byId("share").onclick = () => (updateTexts(), copyLink());
byId("save").onclick = () => saveStage("polygon.svg");

onhashchange = () => open(decode(location.hash));
const address = decode(location.hash);
// Something is drawn even if the address is wrong.
open(decode(""));
open(address);
