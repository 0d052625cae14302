// A view as text: typed sides, and the part of the URL after the #.

import { factsOf, sum } from "./solve.js";

/**
 * @typedef {import("./solve.js").Polygon} Polygon
 * @typedef {import("./follow.js").Constraints} Constraints
 * @typedef {{sides: number[], texts: string[]}} Reading Each side as a double, and exactly.
 */

const TIMEOUT_MS = 10000;
const BOUNDS = /** @type {const} */ (["winding", "least", "most"]);

/** Doubles cannot draw sides that are further apart than this. */
export const MAX_RATIO = 1e6;

/** NaN unless the address has that number. @type {(text: string | null) => number} */
const number = (text) => (text ? Number(text) : NaN);

/** The server reads them, just as the commands do. @type {(text: string) => Promise<Reading | string>} */
async function askServer(text) {
  try {
    // Built from the origin, since fetch refuses an address that has a password in it.
    const address = new URL("sides", location.origin + location.pathname);
    const signal = AbortSignal.timeout(TIMEOUT_MS);
    const response = await fetch(address, { method: "POST", body: text, signal });
    if (response.status === 413) return "That is too long for ten sides.";
    /** @type {Reading | {error: string}} */
    const answer = await response.json();
    return "sides" in answer ? answer : `${answer.error[0].toUpperCase()}${answer.error.slice(1)}.`;
  } catch {
    return "The sides cannot be read, because circum does not answer. Is it still running?";
  }
}

/** The sides, or what is wrong with them. @type {(text: string) => Promise<Reading | string>} */
export async function readSides(text) {
  const reading = await askServer(text);
  if (typeof reading === "string") return reading;
  const { sides } = reading;
  const bad = sides.findIndex((side) => !(side > 1e-100 && side < 1e100));
  if (bad >= 0) return `Side ${bad + 1} is not a positive length between 1e-100 and 1e100.`;
  if (sides.length < 3 || sides.length > 10) return `Give from 3 to 10 sides, not ${sides.length}.`;
  const longest = Math.max(...sides);
  if (longest > MAX_RATIO * Math.min(...sides))
    return "The sides differ too much to draw: over a million to one.";
  if (2 * longest >= sum(sides))
    return "No polygon has these sides: one is at least as long as the rest together.";
  return reading;
}

/** No side is rounded, and one that has not changed is as it was `typed`. @type {(sides: number[], typed: Reading) => string} */
export const written = (sides, typed) =>
  sides
    .map((side, i) => (side === typed.sides[i] ? typed.texts[i] : String(side).replace("+", "")))
    .join(" ");

/** @type {(polygon: Polygon) => string} */
export const directionsOf = (polygon) =>
  factsOf(polygon)
    .directions.map((way) => (way > 0 ? "l" : "r"))
    .join("");

/** The polygon with these directions whose radius is nearest. @type {(polygons: Polygon[], directions: string, radius: number) => Polygon | undefined} */
export function match(polygons, directions, radius) {
  const alike = polygons.filter(
    (polygon) => !polygon.isFamily && directionsOf(polygon) === directions,
  );
  return alike.sort((a, b) => Math.abs(a.radius - radius) - Math.abs(b.radius - radius))[0];
}

/** @type {(sides: string, polygon: Polygon, constraints: Constraints) => string} */
export function encode(sides, polygon, constraints) {
  const fields = [
    `sides=${encodeURI(sides)}`,
    `directions=${directionsOf(polygon)}`,
    `radius=${polygon.radius}`,
  ];
  for (const [name, value] of Object.entries(constraints)) {
    if (value !== undefined && value !== false) fields.push(`${name}=${Number(value)}`);
  }
  return `#${fields.join("&").replaceAll("+", "")}`;
}

/** @type {(hash: string) => {sides: string | null, directions: string, radius: number, constraints: Constraints}} */
export function decode(hash) {
  const fields = new URLSearchParams(hash.slice(1));
  /** @type {Constraints} */
  const constraints = {
    convex: fields.get("convex") === "1",
    inside: fields.get("inside") === "1",
  };
  for (const name of BOUNDS) {
    const value = number(fields.get(name));
    if (Number.isFinite(value)) constraints[name] = value;
  }
  const radius = number(fields.get("radius")) || 0;
  return {
    sides: fields.get("sides"),
    directions: fields.get("directions") ?? "",
    radius,
    constraints,
  };
}
