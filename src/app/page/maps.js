// Transforms of the plane, each as the six numbers of SVG's `matrix`.

import { STRIDE } from "../../preview/page/geometry.js";

/** @typedef {number[]} Map */

/** @type {(map: Map, point: number[]) => [number, number]} */
export const mapped = ([a, b, c, d, e, f], [x, y]) => [a * x + c * y + e, b * x + d * y + f];

/** @type {(by: number[]) => Map} */
export const translation = ([x, y]) => [1, 0, 0, 1, x, y];

/** @type {(second: Map, first: Map) => Map} */
export function composed(second, [a, b, c, d, e, f]) {
  const linear = [...second.slice(0, 4), 0, 0];
  return [...mapped(linear, [a, b]), ...mapped(linear, [c, d]), ...mapped(second, [e, f])];
}

/** @type {(map: Map) => Map} */
export function inverse([a, b, c, d, e, f]) {
  const linear = [d, -b, -c, a].map(value => value / (a * d - b * c));
  return [...linear, ...mapped([...linear, 0, 0], [-e, -f])];
}

/** @type {(linear: number[], centre: number[]) => Map} */
const about = (linear, centre) => composed([...linear, ...centre], translation(centre.map(value => -value)));

/** @type {(degrees: number, centre: number[]) => Map} Counter-clockwise. */
export function rotation(degrees, centre) {
  const cosine = Math.cos(degrees * Math.PI / 180), sine = Math.sin(degrees * Math.PI / 180);
  return about([cosine, sine, -sine, cosine], centre);
}

/** @type {(centre: number[]) => Map} Swaps left and right. */
export const reflection = centre => about([-1, 0, 0, 1], centre);

/** @type {(map: Map) => boolean} */
export const isReflection = ([a, b, c, d]) => a * d - b * c < 0;

/** @type {(map: Map, segments: number[]) => number[]} A flat list of segments after a map that does not stretch. */
export function mappedSegments(map, segments) {
  const result = [], sign = isReflection(map) ? -1 : 1;
  for (let at = 0; at < segments.length; at += STRIDE) {
    result.push(...mapped(map, [segments[at], segments[at + 1]]), ...mapped(map, [segments[at + 2], segments[at + 3]]), sign * segments[at + 4]);
  }
  return result;
}

/** @type {(points: number[][]) => number[]} The least X and Y of some points, and then the greatest. */
export function boxAround(points) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const point of points) for (const index of box.keys()) box[index] = (index < 2 ? Math.min : Math.max)(box[index], point[index % 2]);
  return box;
}

/** @type {(box: number[]) => number[][]} */
export const cornersOf = ([x0, y0, x1, y1]) => [[x0, y0], [x1, y0], [x1, y1], [x0, y1]];

/** @type {(box: number[]) => number[]} */
export const centreOf = ([x0, y0, x1, y1]) => [(x0 + x1) / 2, (y0 + y1) / 2];

/** @type {(ring: number[][], point: number[]) => boolean} */
export function surrounds(ring, [x, y]) {
  const crosses = (/** @type {number[]} */ [x0, y0], /** @type {number} */ index) => {
    const [x1, y1] = ring[(index + 1) % ring.length];
    return y0 > y !== y1 > y && x < x0 + (y - y0) / (y1 - y0) * (x1 - x0);
  };
  return ring.filter(crosses).length % 2 === 1;
}
