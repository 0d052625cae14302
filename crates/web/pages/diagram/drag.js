// Moving a point so that the rest of the figure follows without a jump.
//
// The way is walked in steps. A step counts only if everything moved a little, to a solution that is
// clearly the nearest. Otherwise it is halved. Where no step is short enough, the drag stops.
//
//   from ───▶ ───▶ ─▶ ▶ ┃ no figure here          to

import { assign, gathered } from "./evaluator.js";

/**
 * @typedef {import("./evaluator.js").Evaluator} Evaluator
 * @typedef {import("./evaluator.js").Point} Point
 */

/** In sizes of the first view: the most that anything may move in a step. */
const LEAP = 0.02;

/** The drag stops this near to where there is no figure, and takes a jump for real at the second length. */
const [NEAR, FINEST] = [2e-4, 1e-9];

/** Where two solutions cross, no step is clear. A short one will do, to the one that keeps its course. */
const CROSSING = 1e-5;

const MAX_STEPS = 300;

export class Drag {
  /** @param {Evaluator} evaluator @param {Float64Array} figure @param {Point} held */
  constructor(evaluator, figure, held) {
    this.evaluator = evaluator;
    this.held = held;
    /** @type {Float64Array} */
    this.figure = figure.slice();
    /** The figure before the last step. */
    this.earlier = this.figure;
    /** Each other semi-free point keeps its place in a frame that moves with its curve. */
    this.riders = evaluator.program.points.flatMap((point) => {
      if (!point.frame) return [];
      const [frame, target] = [point.frame, /** @type {number[]} */ (point.inputs)];
      const [x, y] = gathered(figure, point.variables);
      assign(this.figure, target, [x, y]);
      const [left, bottom, u, v] = frame.at(figure);
      const along = ((x - left) * u + (y - bottom) * v) / (u * u + v * v);
      const across = ((y - bottom) * u - (x - left) * v) / (u * u + v * v);
      return point !== held && Number.isFinite(along)
        ? [{ point, frame, target, along, across }]
        : [];
    });
  }

  /** The figure if all went on as in the last step. @type {(values: Float64Array) => Float64Array} */
  expected(values) {
    const { figure, earlier } = this;
    let [ahead, square] = [0, 0];
    for (const input of this.held.inputs.filter((it) => it !== null)) {
      ahead += (values[input] - figure[input]) * (figure[input] - earlier[input]);
      square += (figure[input] - earlier[input]) ** 2;
    }
    return square ? figure.map((x, k) => x + ((x - earlier[k]) * ahead) / square) : figure;
  }

  /** @type {(place: number[]) => {values: Float64Array} & import("./evaluator.js").Outcome} */
  attempt(place) {
    const values = this.figure.slice();
    this.held.inputs.forEach((input, axis) => input !== null && (values[input] = place[axis]));
    const outcome = this.evaluator.settle(values, [this.figure, this.expected(values)], (block) => {
      const rider = this.riders.find(({ point }) => point.variables[0] === block.unknowns[0]);
      if (!rider) return;
      const [{ along, across }, [x, y, u, v]] = [rider, rider.frame.at(values)];
      assign(values, rider.target, [x + along * u - across * v, y + along * v + across * u]);
    });
    return { values, ...outcome };
  }

  /**
   * Moves `figure` as far as it can. It returns the statements that stop it, which are none if it has
   * arrived, or null if it should be called again to go on.
   * @type {(to: number[]) => number[] | null}
   */
  toward(to) {
    const from = this.held.inputs.map((input, axis) =>
      input === null ? to[axis] : this.figure[input],
    );
    const whole = Math.hypot(to[0] - from[0], to[1] - from[1]) / this.evaluator.size;
    // Figures that only short steps reach are nearly degenerate, so the drag does not end on one.
    let [done, step, safe] = [0, LEAP, this.figure];
    for (let count = 0; done < whole; count++) {
      if (count === MAX_STEPS) return null;
      const next = Math.min(whole, done + step);
      const { values, motion, isClear, obstacle } = this.attempt(
        from.map((x, axis) => x + ((to[axis] - x) * next) / whole),
      );
      if (motion <= LEAP && (isClear || step < CROSSING)) {
        if (step >= NEAR) safe = values;
        this.earlier = this.figure;
        [this.figure, done, step] = [values, next, Math.min(2 * step, LEAP)];
      } else if (step < (motion === Infinity ? NEAR : FINEST)) {
        this.figure = this.earlier = safe;
        return obstacle;
      } else step = (next - done) / 2;
    }
    return [];
  }
}
