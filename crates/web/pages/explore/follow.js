// Moving the chosen polygon continuously. It goes in steps small enough that it cannot reach another
// branch, and stops where its own ends or a constraint would break.

import {
  acute,
  anglesAt,
  factsOf,
  longestOf,
  polygonAt,
  signedSum,
  slopesAt,
  sum,
} from "./solve.js";

/**
 * @typedef {import("./solve.js").Polygon} Polygon
 * @typedef {{convex: boolean, inside: boolean, winding?: number, least?: number, most?: number}} Constraints
 * @typedef {{polygon: Polygon, share: number, obstacle?: string}} Outcome
 */

const { PI, abs, sign, sin } = Math;

/** No half-angle changes by more than this many radians in a step. */
const MAX_STEP = 0.02;
const LEAST_SHARE = 1e-9;

/** Where the longest side's half-angle has a smaller sine, the circle has become a line. */
const FLAT = 1e-3;

const MERGES =
  "This branch ends here: the polygon merges with another, and beyond this neither exists.";
const FLATTENS = "This branch ends here: the circle grows into a straight line.";

/** The constraint that `polygon` breaks, in words. @type {(polygon: Polygon, constraints: Constraints) => string | undefined} */
export function broken(polygon, { convex, inside, winding, least, most }) {
  const facts = factsOf(polygon);
  if (convex && !facts.isConvex) return "convex";
  if (inside && facts.winding === 0) return "around the centre";
  if (winding !== undefined && facts.winding !== winding) return `winding ${winding}`;
  if (least !== undefined && polygon.radius < least) return `radius from ${least}`;
  if (most !== undefined && polygon.radius > most) return `radius to ${most}`;
  return undefined;
}

/**
 * Goes as far along a path as it can. `step(from, share)` is the polygon at that share of the way,
 * or why there is none near `from`.
 * @type {(start: Polygon, constraints: Constraints, step: (from: Polygon, share: number) => Polygon | string) => Outcome}
 */
function travel(start, constraints, step) {
  let [polygon, share, stride] = [start, 0, 1];
  while (share < 1) {
    const wanted = Math.min(1, share + stride);
    const next = step(polygon, wanted);
    const from = polygon.halves;
    let obstacle;
    if (typeof next === "string") obstacle = next;
    else if (next.halves.some((half, i) => abs(sin(half - from[i])) > MAX_STEP)) obstacle = MERGES;
    else {
      const constraint = broken(next, constraints);
      if (constraint) obstacle = `Held by the constraint “${constraint}”.`;
      else [polygon, share] = [next, wanted];
    }
    if (obstacle && stride < LEAST_SHARE) return { polygon, share, obstacle };
    stride *= obstacle ? 0.5 : 1.5;
  }
  return { polygon, share };
}

/** The polygon of slightly other sides, by Newton's method. @type {(from: Polygon, sides: number[]) => Polygon | string} */
function nearby(from, sides) {
  // Only the longest side can pass through the centre, so only its half-angle can be obtuse.
  const leader = longestOf(sides);
  const halves = from.halves.map((half, i) => (i === leader ? half : acute(half)));
  const [signs, total] = [halves.map(sign), PI * Math.round(sum(halves) / PI)];
  let psi = abs(halves[leader]);
  // The two polygons that merge where a branch ends have opposite slopes.
  const side = sign(signedSum(signs, slopesAt(from.sides, leader, psi)));
  for (let iteration = 0; iteration < 12; iteration++) {
    const [angles, slopes] = [anglesAt(sides, leader, psi), slopesAt(sides, leader, psi)];
    const [miss, slope] = [signedSum(signs, angles) - total, signedSum(signs, slopes)];
    if (sin(psi) < Math.min(FLAT, sin(abs(halves[leader]))) || sign(slope) !== side) break;
    if (abs(miss) < 1e-14 * sum(angles)) return polygonAt(sides, signs, psi);
    psi -= miss / slope;
  }
  return sin(abs(halves[leader])) < 20 * FLAT ? FLATTENS : MERGES;
}

/** Changes the sides. @type {(polygon: Polygon, sides: number[], constraints: Constraints) => Outcome} */
export function stretch(polygon, sides, constraints) {
  return travel(polygon, constraints, (from, share) =>
    nearby(
      from,
      share === 1 ? sides : polygon.sides.map((side, i) => side + share * (sides[i] - side)),
    ),
  );
}

/**
 * Slides the vertex at which side `index` starts along the circle. No side gets shorter than `shortest`.
 * @type {(polygon: Polygon, index: number, radians: number, shortest: number, constraints: Constraints) => Outcome}
 */
export function slide(polygon, index, radians, shortest, constraints) {
  const before = (index + polygon.sides.length - 1) % polygon.sides.length;
  return travel(polygon, constraints, (from, share) => {
    const [halves, sides] = [[...polygon.halves], [...polygon.sides]];
    for (const [i, way] of [
      [before, 1],
      [index, -1],
    ]) {
      halves[i] += (way * share * radians) / 2;
      sides[i] = 2 * polygon.radius * sin(halves[i]) * sign(polygon.halves[i]);
      if (sides[i] < Math.min(shortest, from.sides[i])) return `Side ${i + 1} cannot get shorter.`;
    }
    return { sides, radius: polygon.radius, halves };
  });
}
