// What the app adds to the picture: the bed, the rulers, the places that can be dragged, and the chosen contours.

import { placeAt } from "../../preview/page/controls.js";
import { STRIDE, distanceTo, screenX, screenY } from "../../preview/page/geometry.js";
import { canvas, colour, hooks, redraw, state, stroke, traced } from "../../preview/page/scene.js";
import { call, failure } from "./calls.js";
import { showCard } from "./cards.js";
import { button, h } from "./dom.js";
import { pointsOf, pointOf } from "./lengths.js";
import { app, edit, isGood, listeners } from "./store.js";

/** @typedef {import("./api.js").Handle} Handle */
/** @typedef {import("./api.js").Pick} Pick */

/** In pixels: a ruler's width, the least distance between its numbers, and how near a press takes a handle or a contour. */
const RULER_PIXELS = 20;
const NUMBER_PIXELS = 70;
const REACH_PIXELS = matchMedia("(pointer: coarse)").matches ? 20 : 11;
/** With more handles than this in view, none is drawn: they would hide the job. */
const MOST_HANDLES = 80;
/** A tab is on a contour if it is no farther from it than the dragged one, and this many mm. */
const BESIDE_MM = 0.5;

state.margins = state.margins.map((pixels, side) => pixels + (side < 2 ? RULER_PIXELS : 0));

/** @type {Handle[]} */
let handles = [];
/** What the program adds to each place of the job. */
let shift = [0, 0];
/** @type {{handle: Handle, to: number[]} | null} */
let dragged = null;
/** @type {Pick[]} */
let selection = [];

/** @type {(own: Handle[], by: number[]) => void} */
export function showOnTable(own, by) {
  [handles, shift, dragged] = [own, by, null];
}

export function clearSelection() {
  selection = [];
  listeners.view();
  redraw();
}

/** @type {(at: number[]) => number[]} */
const pixelOf = ([x, y]) => [screenX(state.view, x + shift[0]), screenY(state.view, y + shift[1])];

/** @type {(x: number, y: number) => number[]} */
const jobPlaceAt = (x, y) => placeAt(x, y).map((value, axis) => rounded(value - shift[axis]));

/** @type {(mm: number) => number} */
const rounded = mm => +mm.toFixed(3);

function handlesInView() {
  /** @type {Record<string, boolean>} */
  const isShown = { "tab-at": state.shown.tabs, "start-at": state.shown.starts };
  const inView = handles.filter(({ key, at }) => isShown[key] && pixelOf(at).every((pixel, axis) => pixel > 0 && pixel < (axis ? state.view.height : state.view.width)));
  return ["tab-at", "start-at"].map(key => inView.filter(handle => handle.key === key)).flatMap(all => (all.length > MOST_HANDLES ? [] : all));
}

/** @type {(x: number, y: number) => Handle | undefined} */
function handleAt(x, y) {
  const distance = (/** @type {Handle} */ { at }) => Math.hypot(pixelOf(at)[0] - x, pixelOf(at)[1] - y);
  return handlesInView().filter(handle => distance(handle) <= REACH_PIXELS).sort((a, b) => distance(a) - distance(b))[0];
}

hooks.under = context => {
  const { bed } = app.fields, { view } = state;
  if (!bed) return;
  const [left, right, top, bottom] = [screenX(view, bed[0]), screenX(view, bed[2]), screenY(view, bed[3]), screenY(view, bed[1])].map(pixel => Math.min(Math.max(pixel, -1e4), 1e4));
  const edge = new Path2D();
  edge.rect(left, top, right - left, bottom - top);
  const beyond = new Path2D(edge);
  beyond.rect(0, 0, view.width, view.height);
  context.fillStyle = colour("off-bed");
  context.fill(beyond, "evenodd");
  stroke(context, edge, colour("faint"), 1);
  Object.assign(context, { fillStyle: colour("faint"), font: "12px system-ui, sans-serif", textAlign: "right" });
  context.fillText(`Bed, ${[bed[2] - bed[0], bed[3] - bed[1]].map(side => +(side / state.unit.mm).toFixed(1)).join(" × ")} ${state.unit.name}`, right - 6, top + 16);
};

/** @param {CanvasRenderingContext2D} context Along the top and the left. */
function drawRulers(context) {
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

hooks.over = context => {
  for (const { segments } of selection) {
    const shifted = segments.map((value, index) => value + (index % STRIDE < 4 ? shift[index % STRIDE % 2] : 0));
    context.globalAlpha = 0.45;
    stroke(context, traced(shifted), colour("accent"), 9);
    context.globalAlpha = 1;
  }
  for (const handle of handlesInView()) {
    const [x, y] = pixelOf(dragged?.handle === handle ? dragged.to : handle.at), mark = new Path2D();
    if (handle.key === "tab-at") mark.roundRect(x - 6, y - 6, 12, 12, 3);
    else mark.arc(x, y, 4.5, 0, 2 * Math.PI);
    context.fillStyle = colour(handle.key === "tab-at" ? "tab" : "start");
    context.fill(mark);
    stroke(context, mark, colour(handle.key === "tab-at" ? "ink" : "paper"), 1.2);
  }
  drawRulers(context);
};

/** @type {(at: number[]) => Promise<import("./types.js").Answer<Pick>>} */
async function pickAt([x, y]) {
  const { file, job } = app.work;
  return file ? call("pick", { file: file.id, job, at: [x, y] }) : failure("no drawing is open");
}

/** @type {(pick: Pick, at: number[]) => number} */
function distanceFrom({ segments }, [x, y]) {
  let least = Infinity;
  for (let index = 0; index < segments.length / STRIDE; index++) least = Math.min(least, distanceTo(segments, index, x, y));
  return least;
}

/** @type {(handle: Handle, to: number[]) => Promise<void>} The other tabs of its contour are pinned where they are, or they would spread anew. */
async function drop(handle, to) {
  const { key, operation, at } = handle, [before, all] = [app.work, handles], contour = await pickAt(at);
  if (!isGood(contour) || app.work !== before) return;
  const reach = distanceFrom(contour, at) + BESIDE_MM;
  const isOnIt = (/** @type {number[]} */ place) => distanceFrom(contour, place) <= reach;
  const own = all.filter(other => other.key === key && other.operation === operation);
  const pinned = key === "tab-at" ? own.filter(other => other !== handle && isOnIt(other.at)).map(other => other.at.map(rounded)) : [];
  /** @type {(place: any) => boolean} A place that was given before belongs to the handle that is nearest to it. */
  const isElsewhere = place => {
    const [x, y] = pointOf(place), distance = (/** @type {Handle} */ other) => Math.hypot(other.at[0] - x, other.at[1] - y);
    return !isOnIt(own.reduce((best, other) => (distance(other) < distance(best) ? other : best)).at);
  };
  edit(({ job }) => {
    job.operation[operation][key] = [...pointsOf(job.operation[operation][key]).filter(isElsewhere), ...pinned, to];
  });
}

hooks.press = (x, y) => {
  const handle = app.result && handleAt(x, y);
  if (!handle) return null;
  return {
    move(x, y) {
      dragged = { handle, to: jobPlaceAt(x, y) };
      redraw();
    },
    end(isDropped) {
      if (isDropped && dragged) drop(handle, dragged.to);
      else dragged = null;
      redraw();
    },
  };
};

hooks.click = async (x, y) => {
  if (!app.outline) return;
  const place = jobPlaceAt(x, y), pick = await pickAt(place);
  if (pick.problem || distanceFrom(pick, place) * state.view.scale > 2 * REACH_PIXELS) return clearSelection();
  const others = selection.filter(({ item }) => item !== pick.item);
  selection = others.length < selection.length ? others : [...others, pick];
  // The contour is what was meant, and not the move under it.
  state.line = 0;
  listeners.view();
  redraw();
};

canvas.addEventListener("pointermove", ({ offsetX, offsetY }) => {
  canvas.style.cursor = dragged ? "grabbing" : handleAt(offsetX, offsetY) ? "grab" : "";
});

async function giveOwnCard() {
  const { file, job } = app.work;
  if (!file) return;
  const answer = await call("own-card", { file: file.id, job, places: selection.map(({ at: [x, y] }) => [rounded(x), rounded(y)]) });
  if (!isGood(answer)) return;
  clearSelection();
  edit(({ job }) => Object.assign(job, { operation: answer.cards }));
  showCard(answer.number);
}

export function selectionBar() {
  const isOne = selection.length === 1;
  if (!selection.length) return [];
  return [
    h("span", {}, isOne ? "1 contour" : `${selection.length} contours`),
    button(isOne ? "Give it its own operation" : "Give them their own operation", giveOwnCard, { id: "own-card", class: "primary" }),
    button("Clear", clearSelection),
  ];
}
