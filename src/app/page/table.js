// Working in the picture: the cards' contours, choosing contours, and dragging tabs and start points.

import { placeAt } from "../../preview/page/controls.js";
import { STRIDE, Tracer, screenX, screenY } from "../../preview/page/geometry.js";
import { canvas, colour, hooks, redraw, state, stroke } from "../../preview/page/scene.js";
import { drawSheet } from "../../preview/page/sheet.js";
import { badge, showCard } from "./cards.js";
import { wake } from "./choosing.js";
import { afterDrag, nearest } from "./contours.js";
import { button, counted, h } from "./dom.js";
import { edit, editCard } from "./edits.js";
import { pointOf, pointsOf } from "./lengths.js";
import { inverse, mapped, mappedSegments } from "./maps.js";
import { cardColours, lookOf, titleOf } from "./naming.js";
import { choose } from "./part-actions.js";
import { clickLayout, drawLayout, pressLayout } from "./parts.js";
import { LOOKS, chooseCard, onShow } from "./picture.js";
import { drawBed, drawRulers } from "./rulers.js";
import { app, cardOfRun, indexOfCard } from "./store.js";

/** @typedef {import("./api.js").Handle} Handle */

/** How near a press takes a handle, in pixels. A click twice as near takes a contour. */
const REACH_PIXELS = matchMedia("(pointer: coarse)").matches ? 20 : 11;
/** With more handles than this in view, none is drawn: they would hide the job. */
const MOST_HANDLES = 80;
/** A layer of contours with more segments than this is not drawn, as it would slow every frame. */
const MOST_SEGMENTS = 100000;
/** The key lists at most this many operations. */
const MOST_IN_KEY = 8;

/** @type {{handle: Handle, to: number[]} | null} */
let dragged = null;
/** @type {{outline: import("./api.js").Outline | null, picks: import("./contours.js").Pick[]}} The chosen contours, and the outline that they are of. */
let selection = { outline: null, picks: [] };

const picks = () => (selection.outline === app.outline ? selection.picks : []);

/** @type {(id: number | undefined) => number[]} */
const itemsOf = id => app.assignment?.cards.find(card => card.id === id)?.items ?? [];

const runningCards = () => app.work.cards.filter((_, index) => !app.work.job.operation[index].disabled);

export function clearSelection() {
  selection = { outline: null, picks: [] };
  choose([]);
  chooseCard(null);
}

/** @type {(at: number[]) => number[]} */
const pixelOf = ([x, y]) => [screenX(state.view, x + onShow.shift[0]), screenY(state.view, y + onShow.shift[1])];

/** @type {(handle: Handle) => number[]} */
const pointOfHandle = ({ at }) => at.map((value, axis) => value + onShow.shift[axis]);

/** @type {(point: number[], among?: number[]) => (import("./contours.js").Pick & {view: import("./types.js").View}) | null} The nearest contour to a point of the picture. */
function pickAt(point, among) {
  const wanted = among && new Set(among);
  const inView = (/** @type {import("./types.js").View} */ view) => {
    const pick = nearest(app.outline?.items ?? [], view.items.filter(item => wanted?.has(item) ?? true), mapped(inverse(view.map), point));
    return pick ? [{ ...pick, view }] : [];
  };
  return onShow.views.flatMap(inView).sort((a, b) => a.distance - b.distance)[0] ?? null;
}

function handlesInView() {
  /** @type {Record<string, boolean>} */
  const isShown = { "tab-at": state.shown.tabs, "start-at": state.shown.starts };
  const isInView = (/** @type {number[]} */ at) => pixelOf(at).every((pixel, axis) => pixel > 0 && pixel < (axis ? state.view.height : state.view.width));
  const inView = ((app.mode === "contours" && onShow.run?.result?.data.handles) || []).filter(({ key, at }) => isShown[key] && isInView(at));
  return ["tab-at", "start-at"].map(key => inView.filter(handle => handle.key === key)).flatMap(all => (all.length > MOST_HANDLES ? [] : all));
}

/** @type {(x: number, y: number) => Handle | undefined} */
function handleAt(x, y) {
  const distance = (/** @type {Handle} */ { at }) => Math.hypot(pixelOf(at)[0] - x, pixelOf(at)[1] - y);
  return handlesInView().filter(handle => distance(handle) <= REACH_PIXELS).sort((a, b) => distance(a) - distance(b))[0];
}

/** @type {(indexes: number[]) => Path2D} */
function pathOf(indexes) {
  const tracer = new Tracer(state.view, 8), wanted = new Set(indexes);
  const shown = onShow.views.flatMap(({ map, items }) => items.filter(item => wanted.has(item)).map(item => ({ map, segments: app.outline?.items[item] ?? [] })));
  if (shown.reduce((sum, { segments }) => sum + segments.length, 0) > MOST_SEGMENTS * STRIDE) return tracer.path;
  for (const item of shown.map(({ map, segments }) => mappedSegments(map, segments))) for (let index = 0; index < item.length / STRIDE; index++) tracer.segment(item, index);
  return tracer.path;
}

/** @type {(context: CanvasRenderingContext2D, indexes: number[], style: string, width: number) => void} */
function highlight(context, indexes, style, width) {
  context.globalAlpha = 0.3;
  stroke(context, pathOf(indexes), style, width);
  context.globalAlpha = 1;
}

/** @param {CanvasRenderingContext2D} context Draws what the toolpath does not show: which card has a contour, or that none has. */
function drawContours(context) {
  const { work, outline } = app, colours = cardColours(work, outline?.groups ?? []), running = runningCards();
  const operationOf = (/** @type {number} */ id) => work.job.operation[indexOfCard(work, id)];
  // A plug is carved in mirror image, so the drawing's own contours are not where it is.
  if (!outline || outline !== onShow.outline || !app.assignment || (onShow.run && running.some(({ id }) => operationOf(id).inlay === "plug"))) return;
  const taken = new Set(running.flatMap(({ id }) => itemsOf(id)));
  if (onShow.run) stroke(context, pathOf([...outline.items.keys()].filter(item => !taken.has(item))), colour("rapid"), 1, [1, 3]);
  for (const { id } of onShow.run ? [] : running) {
    const look = LOOKS[lookOf(operationOf(id))];
    stroke(context, pathOf(itemsOf(id)), colours.get(id) ?? "", 1.7 * Math.max(look.weight, 0.8), look.dashes);
  }
  if (!picks().length && app.chosenCard !== null) highlight(context, itemsOf(app.chosenCard), colours.get(app.chosenCard) ?? "", 7);
  highlight(context, picks().map(pick => pick.item), colour("ink"), 9);
}

hooks.under = context => {
  drawBed(context);
  drawSheet(context, state.view, app.fields, colour);
};

hooks.over = context => {
  drawContours(context);
  drawLayout(context);
  for (const handle of handlesInView()) {
    const [x, y] = pixelOf(dragged?.handle === handle ? dragged.to.map((value, axis) => value - onShow.shift[axis]) : handle.at), mark = new Path2D();
    if (handle.key === "tab-at") mark.roundRect(x - 6, y - 6, 12, 12, 3);
    else mark.arc(x, y, 4.5, 0, 2 * Math.PI);
    context.fillStyle = colour(handle.key === "tab-at" ? "tab" : "start");
    context.fill(mark);
    stroke(context, mark, colour(handle.key === "tab-at" ? "ink" : "paper"), 1.2);
  }
  drawRulers(context);
};

/** @type {(handle: Handle, to: number[]) => void} `to` is a point of the picture. The mark moves on every copy of its part. */
function drop(handle, to) {
  const { key, operation } = handle, card = cardOfRun(operation), items = app.outline?.items ?? [], among = itemsOf(card), view = pickAt(pointOfHandle(handle), among)?.view;
  const others = (app.result?.data.handles ?? []).filter(other => other !== handle && other.key === key && other.operation === operation).map(pointOfHandle);
  if (card === undefined || !app.result || !view) return;
  const inJob = (/** @type {number[]} */ point) => mapped(inverse(view.map), point);
  const pinned = key === "tab-at" ? others.filter(point => onShow.views.length === 1 || pickAt(point, among)?.view === view).map(inJob) : [];
  editCard(card, own => Object.assign(own, { [key]: afterDrag(items, among, pointsOf(own[key]).map(pointOf), pinned, inJob(pointOfHandle(handle)), inJob(to)) }));
}

hooks.press = (x, y) => {
  if (app.mode !== "contours") return pressLayout(x, y);
  const handle = app.result && handleAt(x, y), own = handle && pickAt(pointOfHandle(handle), itemsOf(cardOfRun(handle.operation)));
  if (!handle) return null;
  return {
    move(x, y) {
      const at = own && nearest(app.outline?.items ?? [], [own.item], mapped(inverse(own.view.map), placeAt(x, y)))?.at;
      dragged = { handle, to: own && at ? mapped(own.view.map, at) : pointOfHandle(handle) };
      redraw();
    },
    end(isDropped) {
      if (isDropped && dragged) drop(handle, dragged.to);
      else dragged = null;
      redraw();
    },
  };
};

/** The chosen card, if it is waiting for something to work on. */
const emptyCard = () => app.work.cards.find(card => card.id === app.chosenCard && card.pause === "empty");

hooks.click = (x, y) => {
  if (app.mode !== "contours") return clickLayout(x, y);
  const { outline } = app, pick = pickAt(placeAt(x, y));
  if (!outline || outline !== onShow.outline) return;
  if (!pick || pick.distance * state.view.scale > 2 * REACH_PIXELS) return clearSelection();
  const others = picks().filter(({ item }) => item !== pick.item), isAdded = others.length === picks().length;
  selection = { outline, picks: isAdded ? [...others, pick] : others };
  // The contour is what was meant, and not the move under it.
  state.line = 0;
  const owner = [...runningCards(), ...app.work.cards].find(({ id }) => itemsOf(id).includes(pick.item));
  if (owner && isAdded && !emptyCard()) showCard(owner.id);
  else chooseCard(emptyCard()?.id ?? null);
};

canvas.addEventListener("pointermove", ({ offsetX, offsetY, buttons }) => {
  canvas.style.cursor = app.mode !== "contours" ? (app.mode === "parts" ? "default" : "crosshair") : dragged && buttons ? "grabbing" : handleAt(offsetX, offsetY) ? "grab" : "";
});

async function giveOwnCard() {
  const separate = picks().map(pick => pick.at);
  clearSelection();
  const card = (await edit(() => {}, { separate }))?.card;
  if (typeof card === "number") showCard(card);
}

/** @param {number} id */
function giveToCard(id) {
  const at = picks().map(pick => pick.at);
  selection = { outline: null, picks: [] };
  editCard(id, (operation, card) => wake(Object.assign(operation, { at }), card));
}

export function selectionBar() {
  const { length } = picks(), empty = emptyCard();
  if (!length || app.mode !== "contours") return [];
  return [
    h("span", {}, counted(length, "contour")),
    empty
      ? button(`Use in operation ${indexOfCard(app.work, empty.id) + 1}`, () => giveToCard(empty.id), { id: "to-card", class: "primary" })
      : button(length === 1 ? "Give it its own operation" : "Give them their own operation", giveOwnCard, { id: "own-card", class: "primary" }),
    button("Clear", clearSelection),
  ];
}

/** The key to the picture: each running card's number, colour and kind of line. */
export function pictureKey() {
  const { work } = app, colours = cardColours(work, app.outline?.groups ?? []), running = runningCards();
  if (onShow.run && state.scale?.name !== "cards") return [];
  return running.slice(0, MOST_IN_KEY).map(({ id }) => {
    const index = indexOfCard(work, id), onclick = () => (app.chosenCard === id ? clearSelection() : showCard(id));
    return h("button", { id: `key${id}`, type: "button", class: "link", "aria-current": String(app.chosenCard === id), style: { "--card": colours.get(id) }, onclick },
      badge(index + 1, colours.get(id)), h("i", { class: `look ${lookOf(work.job.operation[index])}` }), h("span", {}, titleOf(work, id)));
  });
}
