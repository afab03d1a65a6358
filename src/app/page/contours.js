// Finding points on a drawing's contours, each of which is a flat list of segments.

import { STRIDE, distanceTo } from "../../preview/page/geometry.js";

/** @typedef {{item: number, at: [number, number], distance: number}} Pick */

/** An arc with a smaller bulge than this is taken as its chord, from which it then differs by under a millionth. */
const STRAIGHT = 1e-6;

/** @type {(mm: number) => number} */
const toMicrometres = mm => +mm.toFixed(3);

/** @type {(segment: number[], point: number[]) => number[]} */
function nearestOn([x0, y0, x1, y1, bulge], [x, y]) {
  const dx = x1 - x0, dy = y1 - y0;
  if (Math.abs(bulge) < STRAIGHT) {
    const along = Math.min(Math.max(((x - x0) * dx + (y - y0) * dy) / (dx * dx + dy * dy) || 0, 0), 1);
    return [x0 + along * dx, y0 + along * dy];
  }
  const rise = (1 / bulge - bulge) / 4, centreX = (x0 + x1) / 2 - dy * rise, centreY = (y0 + y1) / 2 + dx * rise;
  const ratio = Math.hypot(x0 - centreX, y0 - centreY) / Math.hypot(x - centreX, y - centreY);
  const onCircle = [centreX + ratio * (x - centreX), centreY + ratio * (y - centreY)];
  // A counter-clockwise arc lies to the right of its chord.
  if (bulge * (dx * (onCircle[1] - y0) - dy * (onCircle[0] - x0)) < 0) return onCircle;
  return Math.hypot(x - x0, y - y0) < Math.hypot(x - x1, y - y1) ? [x0, y0] : [x1, y1];
}

/** @type {(items: number[][], among: Iterable<number>, point: number[]) => Pick | null} The nearest point on the items with these indexes. */
export function nearest(items, among, [x, y]) {
  let best = null;
  for (const item of among) {
    for (let index = 0; index < (items[item]?.length ?? 0) / STRIDE; index++) {
      const distance = distanceTo(items[item], index, x, y);
      if (!best || distance < best.distance) best = { item, index, distance };
    }
  }
  if (!best) return null;
  const at = nearestOn(items[best.item].slice(best.index * STRIDE, (best.index + 1) * STRIDE), [x, y]);
  return { item: best.item, at: [toMicrometres(at[0]), toMicrometres(at[1])], distance: best.distance };
}

/**
 * Returns an operation's positions after the user drags the mark at `from` to `to`. The mark stays on its own contour.
 * The marks in `pinned` that are on that contour are fixed where they are, as they would otherwise spread anew.
 * @type {(items: number[][], among: number[], given: number[][], pinned: number[][], from: number[], to: number[]) => number[][]}
 */
export function afterDrag(items, among, given, pinned, from, to) {
  const own = nearest(items, among, from)?.item;
  if (own === undefined) return given;
  const isOnIt = (/** @type {number[]} */ point) => nearest(items, among, point)?.item === own;
  const ontoIt = (/** @type {number[]} */ point) => nearest(items, [own], point)?.at ?? point;
  return [...given.filter(point => !isOnIt(point)), ...pinned.filter(isOnIt).map(ontoIt), ontoIt(to)];
}
