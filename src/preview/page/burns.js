// The pictures of what a job's rasters burn. They stand for the scan lines, which would hide them.

import { STRIDE, screenX, screenY } from "./geometry.js";

/** @typedef {{operation: number, picture: string, map: number[], moves: number[]}} BurnData */

/** @type {(BurnData & {image: HTMLImageElement})[]} */
let burns = [];

/** @type {(all: BurnData[], onLoad: () => void) => void} Until its picture has loaded, a burn shows the one that it replaces. */
export function loadBurns(all, onLoad) {
  burns = all.map((own, index) => {
    const image = new Image(), burn = { ...own, image: burns[index]?.image ?? image };
    image.onload = () => {
      burn.image = image;
      onLoad();
    };
    image.src = own.picture;
    return burn;
  });
}

/** @type {(first: number, end: number) => boolean} Whether any of these moves lies within a raster. */
export const meetsBurn = (first, end) => burns.some(({ moves }) => first < moves[1] && end > moves[0]);

/** @type {(context: CanvasRenderingContext2D, view: import("./geometry.js").View, moves: number[], played: number, shown: boolean[], paper: string) => void} Draws each burn up to the row that has been played. */
export function drawBurns(context, view, moves, played, shown, paper) {
  for (const { image, map: [a, b, c, d, x, y], operation, moves: [first, end] } of burns) {
    if (!shown[operation] || played <= first || !image.naturalWidth) continue;
    const at = (played - 1) * STRIDE;
    const done = played >= end ? 1 : Math.min(1, (a * (moves[at + 3] - y) - b * (moves[at + 2] - x)) / (a * d - b * c));
    if (done <= 0) continue;
    context.save();
    context.transform(a * view.scale, -b * view.scale, c * view.scale, -d * view.scale, screenX(view, x), screenY(view, y));
    // Close up, each dot is a sharp square.
    Object.assign(context, { imageSmoothingEnabled: Math.hypot(a, b) * view.scale < 3 * image.naturalWidth, imageSmoothingQuality: "high", fillStyle: paper });
    if (paper) context.fillRect(0, 0, 1, done);
    context.drawImage(image, 0, 0, image.naturalWidth, done * image.naturalHeight, 0, 0, 1, done);
    context.restore();
  }
}
