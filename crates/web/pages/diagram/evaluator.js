// Runs a program: from the parameters, and the figure before, to the nearest figure.
// crates/diagram/src/program.rs defines its fields, and crates/diagram/src/evaluate/mod.rs has the same steps.

import { realRoots, solveLinear } from "./numerics.js";

/**
 * @typedef {import("./routine.js").Routine} Routine
 * @typedef {{sign: [number, number[]]} | {all: Test[]} | {any: Test[]}} Test
 * @typedef {{routine: Routine, test: Test, source: number}} Check
 * @typedef {{steps: {variable: number, degree: number, routine: Routine}[], solution: Routine}} Triangle
 * @typedef {{unknowns: number[], signs: number[], measured: number[], triangles: Triangle[], isFragile: boolean,
 *   equations: Routine, jacobian: Routine, sources: number[], conditions: Check[], newPoints: number[][], oldPoints: number[][]}} Block
 * @typedef {{name: string, variables: number[], inputs: (number | null)[], frame: Routine | null}} Point
 * @typedef {{kinds: string[], view: number[], tolerances: Record<string, number>, blocks: Block[], points: Point[], claims: Check[], sources: {text: string}[]}} Program
 * @typedef {{motion: number, isClear: boolean, obstacle: number[]}} Outcome
 *   How far the furthest block moved, in sizes of the view; whether each had one solution much nearer than
 *   the rest; and the statements that keep that block from moving less.
 */

const MAX_NEWTON_STEPS = 40;

/** @type {(values: Float64Array, variables: number[]) => number[]} */
export const gathered = (values, variables) => variables.map((variable) => values[variable]);

/** @type {(values: Float64Array, variables: number[], fresh: number[]) => void} */
export const assign = (values, variables, fresh) =>
  variables.forEach((variable, k) => (values[variable] = fresh[k]));

export class Evaluator {
  /** @param {Program} program @param {Float64Array} first The first figure. */
  constructor(program, first) {
    this.program = program;
    this.size = first[program.view[2]];
    this.middles = program.kinds.map((kind) =>
      kind === "x" ? first[program.view[0]] : kind === "y" ? first[program.view[1]] : 0,
    );
    this.unit = (/** @type {number} */ variable) =>
      program.kinds[variable] === "pure" ? 1 : this.size;
    /** The pairs of points that a block must not put on each other if it has the choice. */
    this.apart = program.blocks.map((block) =>
      block.newPoints
        .flatMap((own) => block.oldPoints.map((old) => [...own, ...old]))
        .filter((pair) => !this.coincide(pair, first)),
    );
  }

  /** @type {(pair: number[], values: Float64Array) => boolean} */
  coincide(pair, values) {
    const gap = Math.max(
      Math.abs(values[pair[0]] - values[pair[2]]),
      Math.abs(values[pair[1]] - values[pair[3]]),
    );
    return gap < this.program.tolerances.same * this.size;
  }

  /**
   * Makes `values` the figure nearest to `expected`, and measures from `before`. The motion is infinite if there is none.
   * @type {(values: Float64Array, guides: Float64Array[], prepare?: (block: Block) => void) => Outcome}
   */
  settle(values, [before, expected = before], prepare) {
    /** @type {Outcome} */
    let outcome = { motion: 0, isClear: true, obstacle: [] };
    for (const [index, block] of this.program.blocks.entries()) {
      prepare?.(block);
      const own = this.solve(block, this.apart[index], values, [before, expected]);
      const isClear = own.isClear && outcome.isClear;
      outcome = { ...(own.motion > outcome.motion ? own : outcome), isClear };
      if (own.motion === Infinity) break;
    }
    return outcome;
  }

  /** @type {(block: Block, apart: number[][], values: Float64Array, guides: Float64Array[]) => Outcome} */
  solve(block, apart, values, [before, expected]) {
    const own = [...block.unknowns, ...block.signs];
    const admissible = [];
    let refused = { motion: Infinity, obstacle: block.sources };
    for (let choice = 0; choice < 1 << block.signs.length; choice++) {
      block.signs.forEach((sign, bit) => (values[sign] = (choice >> bit) & 1 ? -1 : 1));
      const flips = block.signs.filter((sign) => values[sign] * before[sign] < 0).length;
      for (const solution of this.solutions(block, values, before)) {
        assign(values, block.unknowns, solution);
        const motion = this.distance(block.measured, values, before);
        const failed = block.conditions.find((check) => !this.holds(check, values));
        if (!failed) {
          const lands = Number(apart.some((pair) => this.coincide(pair, values)));
          const surprise = this.distance(block.measured, values, expected);
          admissible.push({ lands, motion, surprise, flips, chosen: gathered(values, own) });
        } else if (motion < refused.motion) refused = { motion, obstacle: [failed.source] };
      }
    }
    admissible.sort((a, b) => a.lands - b.lands || a.surprise - b.surprise || a.flips - b.flips);
    const [best] = admissible;
    if (!best) return { motion: Infinity, isClear: true, obstacle: refused.obstacle };
    assign(values, own, best.chosen);
    const differs = (/** @type {number[]} */ chosen) =>
      block.measured.some(
        (it) =>
          Math.abs(chosen[own.indexOf(it)] - values[it]) >
          this.program.tolerances.same * this.unit(it),
      );
    const rival = admissible.find((other) => other.lands === best.lands && differs(other.chosen));
    return {
      motion: best.motion,
      isClear: !rival || (rival.motion > 2 * best.motion && rival.surprise > 2 * best.surprise),
      obstacle: refused.motion < best.motion ? refused.obstacle : block.sources,
    };
  }

  /** On a sphere, so that what leaves on one side of the view can come back on the other. @type {(variables: number[], a: Float64Array, b: Float64Array) => number} */
  distance(variables, a, b) {
    let [gap, fromA, fromB] = [0, 1, 1];
    for (const it of variables) {
      const unit = this.unit(it);
      gap += ((a[it] - b[it]) / unit) ** 2;
      fromA += ((a[it] - this.middles[it]) / unit) ** 2;
      fromB += ((b[it] - this.middles[it]) / unit) ** 2;
    }
    return Math.sqrt(gap / fromA / fromB);
  }

  /** @type {(block: Block, values: Float64Array, before: Float64Array) => number[][]} */
  solutions(block, values, before) {
    /** @type {(triangle: Triangle, done: number) => number[][]} */
    const descend = (triangle, done) => {
      const step = triangle.steps[done];
      if (!step) return [triangle.solution.at(values)];
      const outputs = step.routine.at(values);
      const roots = realRoots(
        outputs.slice(0, step.degree + 1),
        outputs.slice(step.degree + 1),
        this.size,
      );
      return roots.filter(Number.isFinite).flatMap((root) => {
        values[step.variable] = root;
        return descend(triangle, done + 1);
      });
    };
    const rough = block.triangles.flatMap((triangle) => descend(triangle, 0));
    const found = rough.flatMap((start) =>
      this.polish(block, values, start, this.program.tolerances.plausible),
    );
    if (found.length && !block.isFragile) return found;
    return [...found, ...this.polish(block, values, gathered(before, block.unknowns), Infinity)];
  }

  /** Newton's method, which gives one solution or none. @type {(block: Block, values: Float64Array, start: number[], limit: number) => number[][]} */
  polish(block, values, start, limit) {
    const { solved, far } = this.program.tolerances;
    const attempt = (/** @type {number[]} */ at) => {
      assign(values, block.unknowns, at);
      const [residuals, spreads] = [block.equations.at(values), block.equations.spread(this.unit)];
      const error = residuals.reduce(
        (most, it, k) => Math.max(most, it === 0 ? 0 : Math.abs(it) / spreads[k]),
        0,
      );
      return { at, residuals, spreads, error };
    };
    let best = attempt(start);
    for (
      let count = 0;
      count < MAX_NEWTON_STEPS && best.error >= Number.EPSILON && best.error <= limit;
      count++
    ) {
      const last = best;
      const change = solveLinear(block.jacobian.at(values), last.residuals, last.spreads);
      for (const share of last.error < solved ? [1] : [1, 0.5, 0.25, 0.06]) {
        const next = attempt(last.at.map((x, k) => x - share * change[k]));
        if (!(next.error < last.error)) continue;
        best = next;
        break;
      }
      if (best === last) break;
    }
    const isFinite = block.unknowns.every(
      (it, k) =>
        this.program.kinds[it] === "number" ||
        Math.abs(best.at[k] - this.middles[it]) < far * this.unit(it),
    );
    return best.error < solved && isFinite ? [best.at] : [];
  }

  /**
   * `faint` gives the sign of each output that is known to be too small for doubles, and not 0.
   * @type {(check: Check, values: Float64Array, faint?: number[]) => boolean}
   */
  holds({ routine, test }, values, faint) {
    const [outputs, spreads] = [routine.at(values), routine.spread(this.unit)];
    /** @type {(test: Test) => boolean} */
    const holds = (test) => {
      if ("all" in test) return test.all.every(holds);
      if ("any" in test) return test.any.some(holds);
      const [output, signs] = test.sign;
      const isZero = !(Math.abs(outputs[output]) > this.program.tolerances.zero * spreads[output]);
      return signs.includes(isZero ? (faint?.[output] ?? 0) : Math.sign(outputs[output]));
    };
    return holds(test);
  }
}
