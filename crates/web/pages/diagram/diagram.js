// The page: its text, its address, and the pointer and keys on its figure.

import { byId, copyLink, save, saveStage, setText } from "../common/page.js";
import { Drag } from "./drag.js";
import { editor, showText } from "./editor.js";
import { assign, Evaluator, gathered } from "./evaluator.js";
import { withRoutines } from "./routine.js";
import { compile, prove, standalonePage } from "./server.js";
import { Stage } from "./stage.js";
import { fitted, inPlane, isInView, viewWith } from "./view.js";

/**
 * @typedef {import("./server.js").Diagram} Diagram
 * @typedef {import("../common/page.js").Spot} Spot
 */

const PAUSE_MS = 350;
const MAX_ZOOM = 30;

/** In units of the stage, and five times as far with Shift. @type {Record<string, number[] | undefined>} */
const ARROWS = { ArrowLeft: [-4, 0], ArrowRight: [4, 0], ArrowUp: [0, 4], ArrowDown: [0, -4] };

/** A page that was saved as a file has no gallery, and no server. @type {{diagram: Diagram, counterexamples?: (number[] | null)[], view?: number[], gallery?: string[][]}} */
const start = withRoutines(byId("start").textContent ?? "");
const gallery = /** @type {HTMLSelectElement} */ (byId("gallery"));

/** @param {Diagram} diagram */
function loaded(diagram) {
  const figure = /** @type {Float64Array} */ (Float64Array.from(diagram.figure));
  const evaluator = new Evaluator(diagram.program, figure);
  return { diagram, evaluator, figure, stage: new Stage(diagram, evaluator) };
}

let shown = loaded(start.diagram);

// For the browser's console, and for tests. Firefox would give their own `import` a second copy of the page.
Object.defineProperty(globalThis, "shownDiagram", { get: () => shown });

/**
 * What the pointers hold: a point, or the plane at `from`, perhaps with two fingers that began `span` apart.
 * @type {{drag?: Drag, from: number[], to: number[], size: number, span: number} | undefined}
 */
let grip;
/** Those that are down. @type {Map<number, Spot>} */
const pointers = new Map();
let [requests, typing, addressing] = [0, 0, 0];

/** An editor has no carriage returns. @type {(of: {diagram: Diagram}, text: string) => boolean} */
const isTextOf = ({ diagram }, text) =>
  diagram.text.replace(/\r\n?/g, "\n") === text.replace(/\r\n?/g, "\n");

const view = () => gathered(shown.figure, shown.diagram.program.view);
const setView = (/** @type {number[]} */ wanted) =>
  assign(shown.figure, shown.diagram.program.view, wanted);

/** @type {(message?: string) => void} */
function redraw(message = "") {
  shown.stage.draw(shown.figure);
  setText(byId("message"), message);
}

/** Takes `values` for the figure, if they are near one. @type {(values: Float64Array) => boolean} */
function adopt(values) {
  const { evaluator, figure } = shown;
  const isFigure =
    values.length === figure.length &&
    values.every(Number.isFinite) &&
    values[evaluator.program.view[2]] > 0 &&
    evaluator.settle(values, [values.slice()]).motion < Infinity;
  if (isFigure) shown.figure = values;
  return isFigure;
}

/** Shows the verdicts of an answer. It returns what shows one claim's counterexample. @type {(answer: typeof start) => (claim: number) => void} */
function judge({ diagram, counterexamples = [] }) {
  const show = (/** @type {number} */ claim) => {
    const figure = counterexamples[claim];
    if (!figure || !adopt(Float64Array.from(figure))) return;
    redraw(`In this figure, “${diagram.report.claims[claim].text}” fails.`);
    updateAddress();
  };
  shown.stage.judge(diagram.report.claims, show);
  return show;
}

/** Each point by its name. @type {(of: typeof shown) => Map<string, number[]>} */
const placesIn = ({ diagram, figure }) =>
  new Map(diagram.program.points.map((point) => [point.name, gathered(figure, point.variables)]));

/** An edit leaves the view alone, unless it would hide a point that is new or was in sight. @type {(old: typeof shown) => void} */
function keepView(old) {
  const [wanted, before] = [gathered(old.figure, old.diagram.program.view), placesIn(old)];
  const now = [...placesIn(shown)];
  const isLost = (/** @type {[string, number[]]} */ [name, at]) =>
    !isInView(wanted, at) && isInView(wanted, before.get(name) ?? wanted);
  if (now.some(([name]) => before.has(name)) && !now.some(isLost)) setView(wanted);
}

/**
 * Shows a text's diagram, or its mistake. An edit keeps the figure. It is false if a later call has overtaken it.
 * @type {(text: string, isEdit: boolean) => Promise<boolean>}
 */
async function open(text, isEdit) {
  const [request, sent] = [++requests, shown.figure];
  clearTimeout(typing);
  const isAtHand = isTextOf(isEdit ? shown : start, text);
  document.body.ariaBusy = "true";
  const answer = isAtHand ? start : await compile(text, isEdit ? shown : undefined);
  if (request !== requests) return false;
  // The answer would undo a drag that was made meanwhile.
  if (isEdit && shown.figure !== sent) return open(text, isEdit);
  document.body.ariaBusy = "false";
  setText(byId("error"), "error" in answer ? answer.error : "");
  if ("diagram" in answer && !(isEdit && isAtHand)) {
    const old = shown;
    [shown, grip] = [loaded(answer.diagram), undefined];
    if (isEdit) keepView(old);
    judge(answer);
    redraw(shown.diagram.notes.join(" "));
  }
  gallery.value = text;
  if (gallery.selectedIndex < 0) gallery.value = "";
  return true;
}

/** `drawn` is the text of the figure, where what is typed has none. @type {(how?: "pushState" | "replaceState") => void} */
function writeAddress(how = "replaceState") {
  clearTimeout(addressing);
  const fields = new URLSearchParams({ text: editor.value, figure: shown.figure.join("_") });
  if (!isTextOf(shown, editor.value)) fields.set("drawn", shown.diagram.text);
  history[how](null, "", `#${fields}`);
}

/** Browsers limit how often it may change. */
function updateAddress() {
  clearTimeout(addressing);
  addressing = setTimeout(writeAddress, PAUSE_MS);
}

async function followAddress() {
  clearTimeout(addressing);
  const fields = new URLSearchParams(location.hash.slice(1));
  const typed = fields.get("text") ?? start.diagram.text;
  const [drawn, figure] = [fields.get("drawn") ?? typed, fields.get("figure")];
  if (start.gallery) showText(typed);
  if (!(await open(start.gallery ? drawn : start.diagram.text, false))) return;
  if (start.view) setView(start.view);
  const isLost =
    figure !== null &&
    !(isTextOf(shown, drawn) && adopt(Float64Array.from(figure.split("_"), Number)));
  const notes = figure === null ? shown.diagram.notes.join(" ") : "";
  redraw(isLost ? "The link's figure does not fit this construction." : notes);
  if (start.gallery && typed !== drawn) await open(typed, true);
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

/** Keeps `fixed` at `spot`. @type {(spot: Spot, fixed: number[], size: number) => void} */
function moveView(spot, fixed, size) {
  const [first, now] = [shown.evaluator.size, view()[2]];
  const [least, most] = [Math.min(now, first / MAX_ZOOM), Math.max(now, first * MAX_ZOOM)];
  setView(viewWith(Math.min(Math.max(size, least), most), fixed, spot));
  redraw();
  updateAddress();
}

/** The middle of the first two pointers, and how far apart they are. @type {() => Spot & {span: number}} */
function hand() {
  const [a, b = a] = pointers.values();
  const span = Math.hypot(a.clientX - b.clientX, a.clientY - b.clientY) || 1;
  return { clientX: (a.clientX + b.clientX) / 2, clientY: (a.clientY + b.clientY) / 2, span };
}

/** @type {(drag?: Drag) => void} */
function takeHold(drag) {
  const at = inPlane(view(), hand());
  // A point keeps its offset from the pointer, so that it does not hop when it is taken.
  const from = drag
    ? gathered(shown.figure, drag.held.variables).map((x, axis) => x - at[axis])
    : at;
  grip = { drag, from, to: at, size: view()[2], span: hand().span };
}

const stage = byId("stage");

stage.addEventListener("pointerdown", (event) => {
  if (event.button !== 0) return;
  if (event.isPrimary) pointers.clear();
  pointers.set(event.pointerId, event);
  takeHold(pointers.size === 1 ? dragOf(event) : undefined);
  stage.setPointerCapture(event.pointerId);
});

stage.addEventListener("pointermove", (event) => {
  if (!grip || !pointers.has(event.pointerId)) return;
  pointers.set(event.pointerId, event);
  const { drag, from, size, span } = grip;
  if (!drag) return moveView(hand(), from, (size * span) / hand().span);
  grip.to = inPlane(view(), event).map((x, axis) => x + from[axis]);
  follow(grip);
});

stage.addEventListener("lostpointercapture", (event) => {
  // A finger's first capture is the point's own, and is lost to the stage.
  if (event.target !== stage) return;
  pointers.delete(event.pointerId);
  grip = undefined;
  if (pointers.size > 0) takeHold();
  updateAddress();
});

stage.addEventListener("wheel", (event) => {
  event.preventDefault();
  if (!grip) moveView(event, inPlane(view(), event), view()[2] * 1.002 ** event.deltaY);
});

stage.addEventListener("keydown", (event) => {
  const [way, drag] = [ARROWS[event.key], dragOf(event)];
  if (!way || !drag || grip) return;
  event.preventDefault();
  const unit = (view()[2] / shown.diagram.picture.side) * (event.shiftKey ? 5 : 1);
  move(
    drag,
    gathered(shown.figure, drag.held.variables).map((x, axis) => x + way[axis] * unit),
  );
});
stage.addEventListener("keyup", updateAddress);

editor.oninput = () => {
  clearTimeout(typing);
  typing = setTimeout(async () => (await open(editor.value, true)) && writeAddress(), PAUSE_MS);
  updateAddress();
};

gallery.onchange = async () => {
  const text = gallery.value;
  if (!text) return;
  writeAddress();
  if (!(await open(text, false))) return;
  showText(text);
  // As a new address, so that Back returns to what was being written.
  writeAddress("pushState");
};

const proving = /** @type {HTMLButtonElement} */ (byId("prove"));
proving.onclick = async () => {
  const asked = shown;
  if (!asked.diagram.report.claims.length) return redraw("There is no claim to prove.");
  proving.disabled = true;
  redraw("Proving…");
  const answer = await prove(asked);
  proving.disabled = false;
  if (shown !== asked) return;
  if ("error" in answer) return redraw(answer.error);
  redraw();
  judge(answer)(answer.diagram.report.claims.findIndex((it) => it.verdict === "refuted"));
};

byId("fit").onclick = () => {
  // The stage's numbers are rounded, so a view that is far too wide needs a second look.
  for (let count = 0; count < 2; count++) (setView(fitted(view())), redraw());
  updateAddress();
};
byId("reset").onclick = async () => {
  if (await open(editor.value, false)) writeAddress();
};
byId("share").onclick = () => (writeAddress(), copyLink());
byId("save").onclick = () => saveStage("diagram.svg");
byId("keep").onclick = async () => {
  const made = await standalonePage(shown, view());
  if ("page" in made) save("diagram.html", "text/html", made.page);
  else setText(byId("message"), made.error);
};

for (const [name, construction] of start.gallery ?? []) gallery.add(new Option(name, construction));
[editor.readOnly, gallery.hidden, byId("keep").hidden, proving.hidden] = Array(4).fill(
  !start.gallery,
);
showText(start.diagram.text);
onhashchange = followAddress;
redraw();
followAddress();
