// Working on the layout in the picture: choosing and dragging parts, and drawing clamps and a window.

import { placeAt } from "../../preview/page/controls.js";
import { screenX, screenY } from "../../preview/page/geometry.js";
import { colour, redraw, state, stroke } from "../../preview/page/scene.js";
import { boxPath } from "../../preview/page/sheet.js";
import { button } from "./dom.js";
import { edit } from "./edits.js";
import { boxAround, centreOf, composed, cornersOf, inverse, mapped, surrounds, translation } from "./maps.js";
import { choose, chosen, chosenClamp, copiesOnSheet, ringsAfter, setClamps, transformChosen } from "./part-actions.js";
import { onShow } from "./picture.js";
import { app, listeners, say } from "./store.js";

/** @typedef {import("./api.js").Laid} Laid */
/** @typedef {import("./dom.js").Child} Child */

/** The modes of the pointer: each one's name, label and help. */
const MODES = [
  ["contours", "Contours", "Click contours to give them an operation, and drag tabs and start points"],
  ["parts", "Parts", "Click parts or drag a window round them; drag them to move them. Shift adds to the selection."],
  ["clamps", "Clamps", "Drag to mark a clamp or a used area, which the tool stays out of"],
  ["window", "Window", "Drag a window round the contours to use, as for a part in a title block"],
];
/** Points that are drawn by hand are rounded to this many decimals of a millimetre. */
const DECIMALS = 1;

/** @type {number[] | null} The box that is being drawn. */
let drawnBox = null;
/** @type {{laid: Laid | null, map: number[]} | null} The drag of the chosen parts, which shows until there is a newer layout. */
let dragged = null;
/** Whether Shift or Ctrl was down at the last press. */
let isAdding = false;

addEventListener("pointerdown", event => {
  isAdding = event.shiftKey || event.ctrlKey || event.metaKey;
}, true);

/** @param {string} mode */
function setMode(mode) {
  app.mode = mode;
  choose([]);
  if (mode === "parts" && !app.laid) listeners.work();
}

/** @type {(laid: Laid, index: number) => number[][][]} A copy's rings as the picture shows them. */
function ringsOf(laid, index) {
  const drag = dragged?.laid === laid && chosen.includes(index) ? dragged.map : translation([0, 0]);
  return ringsAfter(laid, index, composed(drag, translation(onShow.offset)));
}

/** @type {(laid: Laid, copies: number[]) => number[]} */
const boundsOf = (laid, copies) => boxAround(copies.flatMap(index => ringsOf(laid, index)[0]));

/** @type {(point: number[]) => number | undefined} The smallest copy at a point. A hole counts only if nothing lies in it. */
function copyAt(point) {
  const { laid } = app;
  if (!laid) return undefined;
  const areaOf = (/** @type {number[]} */ [x0, y0, x1, y1]) => (x1 - x0) * (y1 - y0);
  return copiesOnSheet().filter(index => surrounds(ringsOf(laid, index)[0], point)).sort((a, b) => areaOf(boundsOf(laid, [a])) - areaOf(boundsOf(laid, [b])))[0];
}

/** @param {CanvasRenderingContext2D} context */
export function drawLayout(context) {
  const { laid, fields } = app, { view } = state;
  for (const index of laid && app.mode === "parts" ? copiesOnSheet() : []) {
    const path = new Path2D(), isChosen = chosen.includes(index);
    for (const ring of laid ? ringsOf(laid, index) : []) {
      for (const [at, [x, y]] of ring.entries()) path[at ? "lineTo" : "moveTo"](screenX(view, x), screenY(view, y));
      path.closePath();
    }
    Object.assign(context, { fillStyle: colour("accent"), globalAlpha: isChosen ? 0.3 : 0.06 });
    context.fill(path, "evenodd");
    context.globalAlpha = 1;
    if (isChosen) stroke(context, path, colour("accent"), 2);
  }
  const clamp = fields.keepOuts[chosenClamp ?? -1];
  if (clamp) stroke(context, boxPath(view, clamp), colour("keep-out"), 3);
  if (drawnBox) stroke(context, boxPath(view, drawnBox), colour(app.mode === "clamps" ? "keep-out" : "accent"), 1.5, [5, 4]);
}

/** @type {(box: number[]) => number[]} */
const rounded = box => box.map(edge => +edge.toFixed(DECIMALS) + 0);

/** @param {number[]} box Sets the window of the drawing under a box in the picture. */
function setWindow(box) {
  const copy = app.laid?.copies[copyAt(centreOf(box)) ?? -1], drawing = copy ? (app.laid?.parts[copy.part].drawing ?? 0) : 0;
  const view = copy && onShow.views.length > 1 ? copy.map : onShow.views.length === 1 && onShow.views[0].map, fromFile = app.outline?.drawings[drawing]?.fromFile;
  if (!view || !fromFile) return say("Drag the window within one part.");
  const toFile = inverse(composed(view, fromFile)), window = rounded(boxAround(cornersOf(box).map(corner => mapped(toFile, corner))));
  edit(({ job }) => {
    job.drawing ??= {};
    Object.assign(job.source?.[drawing] ?? job.drawing, { window });
  });
  setMode("contours");
}

/** @param {number[]} box */
function chooseWithin([x0, y0, x1, y1]) {
  const { laid } = app, isWithin = (/** @type {number[]} */ bounds) => bounds[0] >= x0 && bounds[1] >= y0 && bounds[2] <= x1 && bounds[3] <= y1;
  if (laid) choose([...new Set([...(isAdding ? chosen : []), ...copiesOnSheet().filter(index => isWithin(boundsOf(laid, [index])))])]);
}

/** @typedef {{move: (x: number, y: number) => void, end: (isDropped: boolean) => void}} Drag */

/** @type {(from: number[], use: (box: number[]) => void) => Drag} */
function boxDrag(from, use) {
  return {
    move(x, y) {
      drawnBox = boxAround([from, placeAt(x, y)]);
      redraw();
    },
    end(isDropped) {
      const box = drawnBox && rounded(drawnBox);
      drawnBox = null;
      if (isDropped && box && box[0] < box[2] && box[1] < box[3]) use(box);
      redraw();
    },
  };
}

/** @type {(from: number[], copy: number) => Drag} */
function partDrag(from, copy) {
  return {
    move(x, y) {
      if (!chosen.includes(copy)) choose(isAdding ? [...chosen, copy] : [copy]);
      dragged = { laid: app.laid, map: translation(rounded(placeAt(x, y).map((value, axis) => value - from[axis]))) };
      redraw();
    },
    end(isDropped) {
      const map = dragged?.map;
      if (isDropped && map) transformChosen(() => map);
      else dragged = null;
      redraw();
    },
  };
}

/** @type {(x: number, y: number) => Drag} Takes a press in any mode but that for contours. */
export function pressLayout(x, y) {
  const from = placeAt(x, y), copy = copyAt(from);
  if (app.mode === "clamps") return boxDrag(from, box => setClamps([...app.fields.keepOuts, box]));
  if (app.mode === "window") return boxDrag(from, setWindow);
  return copy === undefined ? boxDrag(from, chooseWithin) : partDrag(from, copy);
}

/** @type {(x: number, y: number) => void} */
export function clickLayout(x, y) {
  const point = placeAt(x, y), copy = app.mode === "parts" ? copyAt(point) : undefined;
  const clamp = app.fields.keepOuts.findLastIndex(box => surrounds(cornersOf(box), point));
  // The part is what was meant, and not the move under it.
  state.line = 0;
  if (copy === undefined) choose([], clamp < 0 ? null : clamp);
  else if (isAdding) choose(chosen.includes(copy) ? chosen.filter(other => other !== copy) : [...chosen, copy]);
  else choose([copy]);
}

/** @returns {Child[]} */
export function modeButtons() {
  return MODES.map(([mode, label, title]) => button(label, () => setMode(mode), { id: `mode-${mode}`, title, "aria-pressed": String(app.mode === mode) }));
}
