// The picture and the claims. Both are only filled in with what the program's routines give.

import { byId, element, setText } from "../common/page.js";

/**
 * @typedef {import("./evaluator.js").Evaluator} Evaluator
 * @typedef {{tag: string, fixed: Record<string, string>, moving: Record<string, number[]>, text: string | null, handle: number | null}} Part
 * @typedef {{side: number, routine: import("./routine.js").Routine, elements: Part[]}} Picture
 */

export class Stage {
  /** @param {import("./server.js").Diagram} diagram @param {Evaluator} evaluator */
  constructor({ picture, report: { claims }, faintSigns }, evaluator) {
    this.faintSigns = faintSigns;
    this.picture = picture;
    this.evaluator = evaluator;
    const nodes = picture.elements.map(({ tag, fixed, text, handle }) => {
      const name = handle === null ? "" : evaluator.program.points[handle].name;
      const grip = {
        class: "handle",
        tabindex: 0,
        role: "button",
        "aria-label": `Move ${name}`,
        "data-point": handle ?? "",
      };
      return Object.assign(element(tag, name ? { ...fixed, ...grip } : fixed), {
        textContent: text,
      });
    });
    this.attributes = picture.elements.flatMap(({ moving }, k) =>
      Object.entries(moving).map(([name, outputs]) => ({
        node: nodes[k],
        name,
        outputs,
        shown: "",
      })),
    );
    byId("stage").setAttribute("viewBox", `0 0 ${picture.side} ${picture.side}`);
    byId("stage").replaceChildren(...nodes);
    this.claims = claims.map(({ text }) => {
      const item = document.createElement("li");
      item.append(document.createElement("b"), text);
      return item;
    });
    byId("claims").replaceChildren(...this.claims);
    byId("claimed").hidden = !claims.length;
  }

  /**
   * Writes its verdict under each claim. `show` is called with a refuted claim's place, when its figure is asked for.
   * @type {(claims: import("./server.js").Claim[], show: (claim: number) => void) => void}
   */
  judge(claims, show) {
    claims.forEach(({ verdict, conditions = [], reason }, k) => {
      this.claims[k].querySelector("p")?.remove();
      if (!verdict) return;
      const line = Object.assign(document.createElement("p"), { className: verdict });
      const proviso = conditions.length ? `, if ${conditions.join(" and ")}` : " in every figure";
      line.append(
        { proved: `Proved${proviso}.`, refuted: "Refuted. ", unknown: `Unknown, since ${reason}.` }[
          verdict
        ],
      );
      const button = {
        type: "button",
        textContent: "Show the counterexample",
        onclick: () => show(k),
      };
      if (verdict === "refuted")
        line.append(Object.assign(document.createElement("button"), button));
      this.claims[k].append(line);
    });
  }

  /** @type {(figure: Float64Array) => void} */
  draw(figure) {
    const numbers = this.picture.routine.at(figure);
    for (const attribute of this.attributes) {
      const text = attribute.outputs
        .map((it) => (Number.isFinite(numbers[it]) ? numbers[it].toFixed(2) : 0))
        .join(" ");
      if (text !== attribute.shown)
        attribute.node.setAttribute(attribute.name, (attribute.shown = text));
    }
    this.evaluator.program.claims.forEach((check, k) => {
      const holds = this.evaluator.holds(check, figure, this.faintSigns[k]);
      this.claims[k].classList.toggle("holds", holds);
      setText(this.claims[k].children[0], holds ? "holds" : "fails");
    });
  }
}
