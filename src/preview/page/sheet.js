// Drawing the sheet and its keep-outs.

import { screenX, screenY } from "./geometry.js";

/** An edge that is farther off the screen than this, in pixels, is drawn there: a canvas loses precision beyond. */
const FAR_PIXELS = 1e4;

/** @type {(view: import("./geometry.js").View, box: number[]) => Path2D} A rectangle, given by its least X and Y and its greatest. */
export function boxPath(view, [x0, y0, x1, y1]) {
  const [left, right, top, bottom] = [screenX(view, x0), screenX(view, x1), screenY(view, y1), screenY(view, y0)].map(pixel => Math.min(Math.max(pixel, -FAR_PIXELS), FAR_PIXELS));
  const path = new Path2D();
  path.rect(left, top, right - left, bottom - top);
  return path;
}

/** @type {(context: CanvasRenderingContext2D, view: import("./geometry.js").View, areas: {sheet: number[] | null, keepOuts: number[][]}, colour: (name: string) => string) => void} */
export function drawSheet(context, view, { sheet, keepOuts }, colour) {
  context.setLineDash([]);
  for (const box of sheet ? [sheet, ...keepOuts] : keepOuts) {
    const path = boxPath(view, box), style = colour(box === sheet ? "rapid" : "keep-out");
    Object.assign(context, { fillStyle: style, strokeStyle: style, lineWidth: 1.2, globalAlpha: box === sheet ? 0.08 : 0.22 });
    context.fill(path);
    context.globalAlpha = 1;
    context.stroke(path);
  }
}
