// What the page asks of circum: the diagram of a text, proofs of its claims, and a copy of the page that needs no server.

import { withRoutines } from "./routine.js";

/**
 * @typedef {{text: string, program: import("./evaluator.js").Program, picture: import("./stage.js").Picture,
 *   figure: number[], names: (string | null)[], places: (number[] | null)[], faintSigns: number[][],
 *   notes: string[], report: {claims: Claim[]}}} Diagram
 * @typedef {{text: string, verdict?: "proved" | "refuted" | "unknown", conditions?: string[], reason?: string}} Claim
 * @typedef {{diagram: Diagram, figure: Float64Array}} OnScreen
 * @typedef {{diagram: Diagram, counterexamples?: (number[] | null)[]} | {error: string}} Answer
 */

const NO_ANSWER = "circum does not answer. Is it still running?";

/** @type {(route: string, body: string) => Promise<Answer>} */
async function ask(route, body) {
  try {
    const response = await fetch(route, { method: "POST", body });
    if (response.status === 413) return { error: "That text is too long." };
    return withRoutines(await response.text());
  } catch {
    return { error: `The text cannot be read, because ${NO_ANSWER}` };
  }
}

/** The pairs whose name and value both exist, as an object. @type {<T>(pairs: [string | null, T | null][]) => Record<string, T>} */
const named = (pairs) =>
  Object.fromEntries(pairs.filter(([name, value]) => name !== null && value !== null));

/** @type {(on: OnScreen, text: string) => string} */
function editOf({ diagram, figure }, text) {
  const values = named(diagram.names.map((name, k) => [name, figure[k]]));
  const places = named(diagram.program.points.map(({ name }, k) => [name, diagram.places[k]]));
  return JSON.stringify({ text, shown: { values, places } });
}

/** With a first figure of its own, or else with as much of the one `on` screen as it allows. @type {(text: string, on?: OnScreen) => Promise<Answer>} */
export const compile = (text, on) => (on ? ask("edit", editOf(on, text)) : ask("diagram", text));

/** With a verdict on each claim, and the figure of each counterexample. @type {(on: OnScreen) => Promise<Answer>} */
export const prove = (on) => ask("prove", editOf(on, on.diagram.text));

/** One file that shows this figure in this view, or why there is none. @type {(on: OnScreen, view: number[]) => Promise<{page: string} | {error: string}>} */
export async function standalonePage(on, view) {
  try {
    const body = editOf(on, on.diagram.text);
    const answer = await (await fetch("edit", { method: "POST", body })).json();
    if ("error" in answer) return answer;
    const start = JSON.stringify({ ...answer, view }).replaceAll("<", "\\u003c");
    const blank = await (await fetch("standalone")).text();
    return { page: blank.replace(/id="start"\x3e/, (opening) => opening + start) };
  } catch {
    return { error: `The page cannot be saved, because ${NO_ANSWER}` };
  }
}
