// Drawing the machine's bed, and the rulers along the picture's edges.

import { placeAt } from "../../preview/page/controls.js";
import { screenX, screenY } from "../../preview/page/geometry.js";
import { colour, state, stroke } from "../../preview/page/scene.js";
import { boxPath } from "../../preview/page/sheet.js";
import { sizeOf } from "./lengths.js";
import { app } from "./store.js";

/** In pixels: a ruler's width, and the least distance between its numbers. */
const RULER_PIXELS = 20;
const NUMBER_PIXELS = 70;

// The rulers take the left and the top, and the key as much of the bottom.
state.margins = state.margins.map((pixels, side) => pixels + (side === 2 ? 0 : RULER_PIXELS));

/** @param {CanvasRenderingContext2D} context */
export function drawBed(context) {
  const { bed } = app.fields, { view } = state;
  if (!bed) return;
  const edge = boxPath(view, bed), beyond = new Path2D(edge);
  beyond.rect(0, 0, view.width, view.height);
  context.fillStyle = colour("off-bed");
  context.fill(beyond, "evenodd");
  stroke(context, edge, colour("faint"), 1);
  Object.assign(context, { fillStyle: colour("faint"), font: "12px system-ui, sans-serif", textAlign: "right" });
  context.fillText(`Bed, ${sizeOf(bed)}`, screenX(view, bed[2]) - 6, screenY(view, bed[3]) + 16);
}

/** @param {CanvasRenderingContext2D} context Along the top and the left. */
export function drawRulers(context) {
  const { view, unit } = state, least = NUMBER_PIXELS / (view.scale * unit.mm), decade = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map(factor => factor * decade).find(step => step >= least) ?? decade, ticks = new Path2D();
  Object.assign(context, { fillStyle: colour("panel"), font: "10px system-ui, sans-serif", textAlign: "left" });
  context.fillRect(0, 0, view.width, RULER_PIXELS);
  context.fillRect(0, 0, RULER_PIXELS, view.height);
  context.fillStyle = colour("faint");
  const [from, to] = [placeAt(RULER_PIXELS, view.height), placeAt(view.width, RULER_PIXELS)];
  for (const axis of [0, 1]) {
    const tenth = step * unit.mm / 10;
    for (let tick = Math.ceil(from[axis] / tenth); tick * tenth < to[axis]; tick++) {
      const pixel = (axis ? screenY : screenX)(view, tick * tenth), inner = RULER_PIXELS - (tick % 10 ? (tick % 5 ? 3 : 6) : 14);
      ticks.moveTo(axis ? inner : pixel, axis ? pixel : inner);
      ticks.lineTo(axis ? RULER_PIXELS : pixel, axis ? pixel : RULER_PIXELS);
      if (tick % 10) continue;
      context.save();
      context.translate(axis ? 11 : pixel, axis ? pixel : 11);
      context.rotate(-axis * Math.PI / 2);
      context.fillText(String(+(tick * step / 10).toPrecision(9)), 3, 0);
      context.restore();
    }
  }
  stroke(context, ticks, colour("rapid"), 1);
}
