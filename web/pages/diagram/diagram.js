// The page: its text, its address, and the pointer and keys on its figure.

import { byId, copyLink, onStage, saveStage, setText } from "../common/page.js";
import { Drag } from "./drag.js";
import { assign, Evaluator, gathered } from "./evaluator.js";
import { withRoutines } from "./routine.js";
import { Stage } from "./stage.js";

/**
 * @typedef {{text: string, program: import("./evaluator.js").Program, picture: import("./stage.js").Picture,
 *   figure: number[], places: (number[] | null)[], notes: string[], report: {claims: {text: string}[]}}} Diagram
 */

const PAUSE_MS = 350;
const TIMEOUT_MS = 60000;
const MAX_ZOOM = 30;

/** In units of the stage, and five times as far with Shift. @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-4, 0], ArrowRight: [4, 0], ArrowUp: [0, 4], ArrowDown: [0, -4] };

/** A page that was saved as a file has no gallery, and no server. @type {{diagram: Diagram, gallery?: string[][]}} */
const start = withRoutines(byId("start").textContent ?? "");
const text = /** @type {HTMLTextAreaElement} */ (byId("text"));
const gallery = /** @type {HTMLSelectElement} */ (byId("gallery"));

/** @param {Diagram} diagram */
function loaded(diagram) {
  const figure = /** @type {Float64Array} */ (Float64Array.from(diagram.figure));
  const evaluator = new Evaluator(diagram.program, figure);
  const claims = diagram.report.claims.map((claim) => claim.text);
  return { diagram, evaluator, figure, stage: new Stage(diagram.picture, evaluator, claims) };
}

export let shown = loaded(start.diagram);

/** What the pointer holds: a point, or the plane at `from`. @type {{drag?: Drag, from: number[], to: number[]} | undefined} */
let grip;
let [requests, typing, addressing] = [0, 0, 0];

/** @type {(message?: string) => void} */
function redraw(message = "") {
  shown.stage.draw(shown.figure);
  setText(byId("message"), message);
}

/** Takes `values` for the figure, if they are near one in which no fewer claims hold. @type {(values: Float64Array, needsClaims: boolean) => boolean} */
function adopt(values, needsClaims) {
  const { evaluator, figure } = shown;
  const holding = (/** @type {Float64Array} */ at) =>
    evaluator.program.claims.filter((it) => evaluator.holds(it, at)).length;
  const isFigure =
    values.length === figure.length &&
    values.every(Number.isFinite) &&
    values[evaluator.program.view[2]] > 0 &&
    evaluator.settle(values, [values.slice()]).motion < Infinity;
  const isGood = isFigure && (!needsClaims || holding(values) >= holding(figure));
  if (isGood) shown.figure = values;
  return isGood;
}

/** While the text is edited, points stay where they were, unless their places in it have changed. @type {(old: typeof shown) => void} */
function keepPoints(old) {
  const { program, places } = shown.diagram;
  const values = shown.figure.slice();
  const kept = program.points.filter((point, own) => {
    const index = old.diagram.program.points.findIndex((other) => other.name === point.name);
    if (index < 0 || String(old.diagram.places[index]) !== String(places[own])) return false;
    const at = gathered(old.figure, old.diagram.program.points[index].variables);
    assign(values, point.variables, at);
    point.inputs.forEach((input, axis) => input !== null && (values[input] = at[axis]));
    return true;
  });
  if (kept.length < 2) return;
  assign(values, program.view, gathered(old.figure, old.diagram.program.view));
  adopt(values, true);
}

/** The server compiles it. @type {(wanted: string) => Promise<boolean>} */
async function open(wanted) {
  const request = ++requests;
  document.body.ariaBusy = "true";
  /** @type {{diagram: Diagram} | {error: string}} */
  let answer;
  try {
    const options = { method: "POST", body: wanted, signal: AbortSignal.timeout(TIMEOUT_MS) };
    const response = await fetch("diagram", options);
    answer =
      response.status === 413
        ? { error: "That text is too long." }
        : withRoutines(await response.text());
  } catch {
    answer = {
      error: "The text cannot be read, because circum does not answer. Is it still running?",
    };
  }
  if (request !== requests) return false;
  document.body.ariaBusy = "false";
  setText(byId("error"), "error" in answer ? answer.error : "");
  if ("diagram" in answer) [shown, grip] = [loaded(answer.diagram), undefined];
  return "diagram" in answer;
}

/** @type {(how?: "pushState" | "replaceState") => void} */
function writeAddress(how = "replaceState") {
  clearTimeout(addressing);
  const fields = new URLSearchParams({ text: shown.diagram.text, figure: shown.figure.join("_") });
  history[how](null, "", `#${fields}`);
}

/** Browsers limit how often it may change. */
function updateAddress() {
  clearTimeout(addressing);
  addressing = setTimeout(writeAddress, PAUSE_MS);
}

async function followAddress() {
  const fields = new URLSearchParams(location.hash.slice(1));
  const [wanted, figure] = [fields.get("text") ?? shown.diagram.text, fields.get("figure")];
  if (start.gallery) text.value = wanted;
  const isOpen = wanted === shown.diagram.text || (start.gallery && (await open(wanted)));
  const isLost =
    figure !== null && !(isOpen && adopt(Float64Array.from(figure.split("_"), Number), false));
  redraw(
    isLost ? "The link's figure does not fit this construction." : shown.diagram.notes.join(" "),
  );
}

/** @type {(event: MouseEvent) => number[]} */
function inPlane(event) {
  const [{ x, y }, { side }] = [onStage(event), shown.diagram.picture];
  const [left, up, size] = gathered(shown.figure, shown.diagram.program.view);
  return [left + (x / side - 0.5) * size, up - (y / side - 0.5) * size];
}

/** @type {(event: Event) => Drag | undefined} */
function dragOf(event) {
  const index = /** @type {SVGElement} */ (event.target).dataset.point;
  return index
    ? new Drag(shown.evaluator, shown.figure, shown.diagram.program.points[Number(index)])
    : undefined;
}

/** Whether it has further to go. @type {(drag: Drag, to: number[]) => boolean} */
function move(drag, to) {
  const obstacle = drag.toward(to);
  shown.figure = drag.figure;
  const texts = (obstacle ?? []).map((source) => `“${shown.diagram.program.sources[source].text}”`);
  redraw(
    texts.length ? `${drag.held.name} can go no further, because of ${texts.join(" with ")}.` : "",
  );
  return obstacle === null;
}

/** A long way may take several frames. @type {(own: typeof grip) => void} */
function follow(own) {
  const to = own?.to;
  if (own?.drag && to && own === grip && move(own.drag, to))
    requestAnimationFrame(() => own.to === to && follow(own));
}

/** Keeps `fixed` under the pointer. @type {(event: MouseEvent, fixed: number[], size?: number) => void} */
function moveView(event, fixed, size) {
  const { view } = shown.diagram.program;
  if (size) shown.figure[view[2]] = size;
  inPlane(event).forEach((at, axis) => (shown.figure[view[axis]] += fixed[axis] - at));
  redraw();
}

const stage = byId("stage");

stage.addEventListener("pointerdown", (event) => {
  if (!event.isPrimary || event.button !== 0) return;
  const [drag, at] = [dragOf(event), inPlane(event)];
  // A point keeps its offset from the pointer, so that it does not hop when it is taken.
  const from = drag
    ? gathered(shown.figure, drag.held.variables).map((x, axis) => x - at[axis])
    : at;
  grip = { drag, from, to: at };
  stage.setPointerCapture(event.pointerId);
});

stage.addEventListener("pointermove", (event) => {
  if (!grip || !event.isPrimary) return;
  const { drag, from } = grip;
  if (!drag) return moveView(event, from);
  grip.to = inPlane(event).map((x, axis) => x + from[axis]);
  follow(grip);
});

stage.addEventListener("lostpointercapture", () => {
  grip = undefined;
  updateAddress();
});

stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  const [first, now] = [shown.evaluator.size, shown.figure[shown.diagram.program.view[2]]];
  const size = Math.min(Math.max(now * 1.002 ** event.deltaY, first / MAX_ZOOM), first * MAX_ZOOM);
  if (!grip) moveView(event, inPlane(event), size);
});

stage.addEventListener("keydown", (event) => {
  const [way, drag] = [ARROWS[event.key], dragOf(event)];
  if (!way || !drag || grip) return;
  event.preventDefault();
  const unit =
    (shown.figure[shown.diagram.program.view[2]] / shown.diagram.picture.side) *
    (event.shiftKey ? 5 : 1);
  move(
    drag,
    gathered(shown.figure, drag.held.variables).map((x, axis) => x + way[axis] * unit),
  );
});
stage.addEventListener("keyup", updateAddress);

text.oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(async () => {
    const old = shown;
    if (!(await open(text.value))) return;
    keepPoints(old);
    gallery.value = "";
    redraw(shown.diagram.notes.join(" "));
    updateAddress();
  }, PAUSE_MS);
};

gallery.onchange = async () => {
  writeAddress();
  if (!gallery.value || !(await open(gallery.value))) return;
  text.value = shown.diagram.text;
  // As a new address, so that Back returns to what was being written.
  writeAddress("pushState");
  redraw();
};

byId("reset").onclick = () => {
  shown.figure = Float64Array.from(shown.diagram.figure);
  redraw();
  updateAddress();
};
byId("share").onclick = () => (writeAddress(), copyLink());
byId("save").onclick = () => saveStage("diagram.svg");

for (const [name, construction] of start.gallery ?? []) gallery.add(new Option(name, construction));
[text.value, text.readOnly, gallery.hidden] = [start.diagram.text, !start.gallery, !start.gallery];
onhashchange = followAddress;
redraw();
followAddress();
