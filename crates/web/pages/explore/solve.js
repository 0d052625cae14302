// Every cyclic polygon of some sides, in doubles.
//
// A polygon is its radius and its signed half-angles, which add up to a multiple of π. With ψ the
// half-angle of the longest side, the others follow, so each choice of directions is one equation in ψ.

/**
 * @typedef {{sides: number[], radius: number, halves: number[], isFamily?: boolean}} Polygon
 * @typedef {{directions: number[], winding: number, area: number, isConvex: boolean}} Facts
 */

const { PI, abs, cos, sin, sign } = Math;
const SAMPLES = 48;
const ROUNDING = 1e-11;

/** The relative error of a sum of angles. */
const NOISE = 1e-14;

/** A family is drawn on the circle where its longest side has this half-angle. */
const FAMILY_ANGLE = 0.93;

/** Crowded toward π/2, where a side almost as long as the longest turns sharply. */
const GRID = Array.from({ length: SAMPLES + 1 }, (_, j) =>
  Math.max(1e-5, (PI / 2) * (1 - (1 - j / SAMPLES) ** 3)),
);

/** @type {(values: number[]) => number} */
export const sum = (values) => values.reduce((total, value) => total + value, 0);

/** @type {(sides: number[]) => number} */
export const longestOf = (sides) => sides.indexOf(Math.max(...sides));

/** The cosine of the half-angle of a side that is `ratio` times the leader. @type {(ratio: number, c: number, s: number) => number} */
const cosineAt = (ratio, c, s) => Math.sqrt(Math.max(0, c * c + (1 - ratio) * (1 + ratio) * s * s));

/** @typedef {(sides: number[], leader: number, psi: number) => number[]} OfEachSide */

/** Each side's half-angle, when side `leader` has the half-angle ψ. @type {OfEachSide} */
export function anglesAt(sides, leader, psi) {
  const c = cos(psi);
  const s = sin(psi);
  return sides.map((side, i) => {
    const ratio = side / sides[leader];
    return i === leader ? psi : Math.atan2(ratio * s, cosineAt(ratio, c, s));
  });
}

/** Their derivatives by ψ. @type {OfEachSide} */
export function slopesAt(sides, leader, psi) {
  const c = cos(psi);
  const s = sin(psi);
  return sides.map((side, i) => {
    const ratio = side / sides[leader];
    return i === leader ? 1 : (ratio * c) / cosineAt(ratio, c, s);
  });
}

/** A redraw calls this thousands of times. @type {(signs: number[], values: number[]) => number} */
export function signedSum(signs, values) {
  let total = 0;
  for (let i = 0; i < signs.length; i++) total += signs[i] * values[i];
  return total;
}

/** @type {(sides: number[], signs: number[], psi: number) => Polygon} */
export function polygonAt(sides, signs, psi) {
  const longest = longestOf(sides);
  const halves = anglesAt(sides, longest, psi).map((angle, i) => signs[i] * angle);
  return { sides, radius: sides[longest] / (2 * sin(psi)), halves };
}

/** The same chord, by its shorter arc. @type {(half: number) => number} */
export const acute = (half) => (abs(half) > PI / 2 + ROUNDING ? half - sign(half) * PI : half);

/** As `circum radii` gives them, whichever way round the polygon is drawn. @type {(polygon: Polygon) => Facts} */
export function factsOf({ radius, halves }) {
  const isDiameter = halves.map((half) => abs(abs(half) - PI / 2) < ROUNDING);
  const others = halves.map((half, i) => (isDiameter[i] ? 0 : acute(half)));
  const twice = Math.round((2 * sum(others)) / PI);
  const sectors = sum(others.map((half) => sin(2 * half))) / 2;
  const area = abs(sectors) < NOISE * sum(halves.map(abs)) ? 0 : sectors * radius * radius;
  const mirror = sign(twice) || sign(area) || sign(others.find((half) => half) ?? 1);
  const directions = others.map((half) => mirror * sign(half) || 1);
  const winding = (abs(twice) + isDiameter.filter((is) => is).length) / 2;
  const backward = directions.filter((way) => way < 0).length;
  return { directions, winding, area: mirror * area, isConvex: backward + winding === 1 };
}

/**
 * Where `f` changes sign, by the Illinois form of regula falsi.
 * @type {(f: (x: number) => number, a: number, b: number) => number}
 */
function zeroOf(f, a, b) {
  let [atA, atB] = [f(a), f(b)];
  for (let step = 0; step < 80 && atB !== 0 && abs(b - a) > 1e-14 * b; step++) {
    const x = (a * atB - b * atA) / (atB - atA);
    const atX = f(x);
    if (atX < 0 === atB < 0) atA /= 2;
    else [a, atA] = [b, atB];
    [b, atB] = [x, atX];
  }
  return b;
}

/**
 * The values of ψ at which these signs close the polygon. The sum of the half-angles is cut where it
 * turns, so that two polygons which are about to merge are both found.
 * @type {(sides: number[], signs: number[], table: number[][]) => number[]}
 */
function closings(sides, signs, table) {
  const longest = longestOf(sides);
  const turns = (/** @type {number} */ psi) => signedSum(signs, anglesAt(sides, longest, psi)) / PI;
  const slope = (/** @type {number} */ psi) => signedSum(signs, slopesAt(sides, longest, psi));
  const rises = table.map((slopes) => signedSum(signs, slopes) > 0);
  const edges = [GRID[0]];
  for (let j = 1; j <= SAMPLES; j++) {
    if (rises[j] !== rises[j - 1]) edges.push(zeroOf(slope, GRID[j - 1], GRID[j]));
  }
  edges.push(PI / 2);
  // On a huge circle the sum can be 0 to many orders, and its sign there is only noise.
  const values = edges.map(turns).map((value, j) => (abs(value) < NOISE * edges[j] ? 0 : value));
  const last = values[values.length - 1];
  const found = abs(last - Math.round(last)) < ROUNDING ? [PI / 2] : [];
  if (found.length) values[values.length - 1] = Math.round(last);
  for (let j = 1; j < edges.length; j++) {
    const [low, high] = [values[j - 1], values[j]].sort((a, b) => a - b);
    for (let k = Math.floor(low) + 1; k < high; k++) {
      found.push(zeroOf((psi) => turns(psi) - k, edges[j - 1], edges[j]));
    }
  }
  return found;
}

/** Convex first, then by falling radius, then those that fit every circle. @type {(sides: number[]) => Polygon[]} */
export function solve(sides) {
  const longest = longestOf(sides);
  const table = GRID.map((psi) => slopesAt(sides, longest, psi));
  /** @type {Polygon[][]} */
  const [polygons, families] = [[], []];
  const onLeastCircle = new Map();
  const key = (/** @type {Polygon} */ polygon) => factsOf(polygon).directions.join();
  for (let bits = 0; bits < 1 << sides.length; bits++) {
    if ((bits >> longest) & 1) continue;
    const signs = sides.map((_, i) => 1 - 2 * ((bits >> i) & 1));
    const net = (/** @type {number} */ length) => sum(signs.filter((_, i) => sides[i] === length));
    if (sides.every((length) => net(length) === 0)) {
      families.push({ ...polygonAt(sides, signs, FAMILY_ANGLE), isFamily: true });
      continue;
    }
    for (const psi of closings(sides, signs, table)) {
      const polygon = polygonAt(sides, signs, psi);
      // A diameter closes in either direction.
      if (psi === PI / 2) onLeastCircle.set(key(polygon), polygon);
      else polygons.push(polygon);
    }
  }
  families.forEach(({ halves }) =>
    onLeastCircle.delete(key(polygonAt(sides, halves.map(sign), PI / 2))),
  );
  const ranked = [...polygons, ...onLeastCircle.values()].map((polygon) => ({
    polygon,
    isConvex: factsOf(polygon).isConvex,
  }));
  ranked.sort(
    (a, b) => Number(b.isConvex) - Number(a.isConvex) || b.polygon.radius - a.polygon.radius,
  );
  return [...ranked.map(({ polygon }) => polygon), ...families];
}
