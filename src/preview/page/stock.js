// The finished stock, as a grid of depths: unpacking it, and its colours.

/** @typedef {{bounds: number[], columns: number, thickness: number, cells: string, remnants: string}} PackedStock As preview/relief.rs writes it. */
/**
 * @typedef {object} Stock
 * @property {number[]} bounds
 * @property {number} columns
 * @property {number} rows
 * @property {number} cell In mm.
 * @property {number} thickness
 * @property {Float32Array} depths Row by row, from the far side.
 * @property {Uint8ClampedArray} colours Red, green, blue and alpha for each cell, unlit.
 * @property {boolean} hasLooseParts
 * @property {boolean} hasLooseWaste
 * @property {boolean} hasUnreached
 * @property {boolean} hasTabs
 */

/** The steps of depth in the thickness. */
const DEPTH_STEPS = 16383;
/** For each kind of surface: held, a loose part, loose waste, and marked by a beam or a pen. */
const SURFACES = [[226, 192, 142], [120, 180, 230], [235, 115, 100], [74, 48, 28]];
/** For each kind of remnant: none, stock that the tools cannot reach, and a tab. They are not darkened with depth. */
const REMNANTS = [null, [214, 51, 190], [40, 180, 99]];
const BED = [58, 62, 70];
/** How much darker the deepest cut is than the top. It goes by the root of the depth, for a shallow carving to show. */
const DARKENING = 0.45;
/** The way to the light, from the top left. */
const LIGHT = [-0.5, 0.5, Math.SQRT1_2];

/** @type {(text: string) => Promise<ArrayBuffer>} */
function inflated(text) {
  const deflated = Uint8Array.from(atob(text), character => character.charCodeAt(0));
  return new Response(new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"))).arrayBuffer();
}

/** @type {(packed: PackedStock) => Promise<Stock>} */
export async function unpackStock({ bounds, columns, thickness, cells, remnants }) {
  const remnantOf = new Uint8Array(await inflated(remnants));
  const words = new Uint16Array(await inflated(cells)), depths = new Float32Array(words.length), colours = new Uint8ClampedArray(4 * words.length);
  const isSeen = SURFACES.map(() => false);
  let deepest = DEPTH_STEPS / 4;
  for (const word of words) if (word >> 2 < DEPTH_STEPS) deepest = Math.max(deepest, word >> 2);
  for (let index = 0; index < words.length; index++) {
    const steps = words[index] >> 2, surface = words[index] & 3, isThrough = steps === DEPTH_STEPS;
    const plain = isThrough ? BED : REMNANTS[remnantOf[index]];
    const tint = plain ?? SURFACES[surface], light = plain ? 1 : 1 - DARKENING * Math.sqrt(steps / deepest);
    depths[index] = thickness * steps / DEPTH_STEPS;
    isSeen[surface] = true;
    for (let channel = 0; channel < 3; channel++) colours[4 * index + channel] = tint[channel] * light;
    colours[4 * index + 3] = 255;
  }
  const cell = (bounds[2] - bounds[0]) / columns;
  const legend = { hasLooseParts: isSeen[1], hasLooseWaste: isSeen[2], hasUnreached: remnantOf.includes(1), hasTabs: remnantOf.includes(2) };
  return { bounds, columns, rows: words.length / columns, cell, thickness, depths, colours, ...legend };
}

/** @type {(stock: Stock, onlyCuts: boolean) => HTMLCanvasElement} The stock from above, shaded; with `onlyCuts`, clear elsewhere. */
export function shadedStock({ columns, rows, cell, thickness, depths, colours }, onlyCuts) {
  const image = new ImageData(columns, rows), pixels = image.data;
  for (let index = 0; index < depths.length; index++) {
    const east = ((depths[index + 1] ?? 0) - (depths[index - 1] ?? 0)) / (2 * cell);
    const north = ((depths[index - columns] ?? 0) - (depths[index + columns] ?? 0)) / (2 * cell);
    const lit = 0.55 + 0.64 * (east * LIGHT[0] + north * LIGHT[1] + LIGHT[2]) / Math.sqrt(east * east + north * north + 1);
    for (let channel = 0; channel < 3; channel++) pixels[4 * index + channel] = colours[4 * index + channel] * lit;
    pixels[4 * index + 3] = onlyCuts && (depths[index] === 0 || depths[index] > 0.999 * thickness) ? 0 : 255;
  }
  const shaded = Object.assign(document.createElement("canvas"), { width: columns, height: rows });
  shaded.getContext("2d")?.putImageData(image, 0, 0);
  return shaded;
}
