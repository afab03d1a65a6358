// The panel, and panning and zooming.

import { finishedView, setStock, showFinished } from "./finished.js";
import { STRIDE, distanceTo } from "./geometry.js";
import { chooseLine, code, codeLines, setText } from "./listing.js";
import { resetPlayer, timeInWords, togglePlay } from "./player.js";
import { canvas, data, firstMoveFrom, hooks, redraw, setData, state } from "./scene.js";

/** Pixels for each millimetre: from a kilometre across the screen to a micron. */
const SCALES = [1e-4, 2e6];
/** A press that moves less than this, in pixels, is a click; a click this near picks a move. */
const CLICK_PIXELS = 5;
const PICK_PIXELS = 12;

/** @type {(id: string) => any} */
export const byId = id => document.getElementById(id);

/** @type {(tag: string, properties: object, ...children: (Node | string)[]) => HTMLElement} Strings become text, never markup. */
export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

/** The box that the view was fitted to, until the user moves the view. */
let fitted = null;

/** @param {Partial<View>} change */
function look(change) {
  state.view = { ...state.view, ...change };
  if ("x" in change) fitted = null;
  redraw();
}

/** @type {(x: number, y: number) => number[]} From pixels to millimetres. */
export function placeAt(x, y) {
  const { view } = state;
  return [view.x + (x - view.width / 2) / view.scale, view.y - (y - view.height / 2) / view.scale];
}

/** @type {(factor: number, x?: number, y?: number) => void} Zooms about a pixel. */
function zoom(factor, x = state.view.width / 2, y = state.view.height / 2) {
  const { view } = state, [placeX, placeY] = placeAt(x, y), scale = Math.min(Math.max(view.scale * factor, SCALES[0]), SCALES[1]);
  look({ scale, x: placeX - (x - view.width / 2) / scale, y: placeY + (y - view.height / 2) / scale });
}

/** @type {(right: number, down: number) => void} */
const pan = (right, down) => look({ x: state.view.x - right / state.view.scale, y: state.view.y + down / state.view.scale });

/** @returns {Partial<View>} The view of everything, with the origin if that is near. */
function wholeView(bounds = data.bounds) {
  let [x0, y0, x1, y1] = bounds;
  if (Math.max(x0, -x1) < (x1 - x0) / 2 && Math.max(y0, -y1) < (y1 - y0) / 2) [x0, y0, x1, y1] = [Math.min(x0, 0), Math.min(y0, 0), Math.max(x1, 0), Math.max(y1, 0)];
  const { width, height } = state.view, [left, top, right, bottom] = state.margins;
  const scale = Math.min(Math.max(width - left - right, 40) / (x1 - x0), Math.max(height - top - bottom, 40) / (y1 - y0), 1e4);
  return { x: (x0 + x1 + (right - left) / scale) / 2, y: (y0 + y1 + (top - bottom) / scale) / 2, scale };
}

/** @type {(at: number[], span: number) => void} Shows `span` millimetres around a place. */
const goTo = ([x, y], span) => look({ x, y, scale: Math.min(state.view.width, state.view.height) / span });

/** @type {(x: number, y: number) => void} Chooses the move at a pixel; a cut before a rapid, and the last of equals. */
function pick(x, y) {
  const place = placeAt(x, y);
  let line = 0, least = PICK_PIXELS;
  for (let index = 0; index < state.played; index++) {
    if (!state.operations[data.operation[index]] || !(data.isCut[index] || state.shown.rapids)) continue;
    const pixels = distanceTo(data.moves, index, ...place) * state.view.scale + (data.isCut[index] ? 0 : PICK_PIXELS / 2);
    if (pixels <= least) [line, least] = [data.line[index], pixels];
  }
  chooseLine(line);
}

/** @param {number} line Chooses a line from the text, and brings its move into view. */
export function revealLine(line) {
  chooseLine(Math.max(line, 1));
  const index = firstMoveFrom(state.line), { view } = state;
  if (data.line[index] !== state.line) return;
  const [x0, y0, x1, y1] = data.moves.slice(index * STRIDE), x = (x0 + x1) / 2, y = (y0 + y1) / 2;
  if (Math.abs(x - view.x) * view.scale > view.width / 2 || Math.abs(y - view.y) * view.scale > view.height / 2) look({ x, y });
}

function showLegend() {
  const { colours, ends } = state.scale, [low, bar, high] = byId("legend").children;
  byId("legend").hidden = !ends[0];
  [low.textContent, high.textContent] = ends;
  bar.style.background = `linear-gradient(to right, ${colours.length > 2 ? colours : `${colours[0]} 50%, ${colours[1]} 50%`})`;
}

/** @type {(at: number[], span: number) => void} Goes to a place, and rings it. */
export function showPlace(at, span) {
  showFinished(false);
  state.notice = at;
  goTo(at, span);
}

function fillPanel() {
  byId("figures").replaceChildren(...data.figures.flatMap(([label, figure]) => [element("dt", {}, label), element("dd", {}, figure)]));
  byId("colouring").replaceChildren(...data.scales.map(scale => element("option", { value: scale.name, selected: scale === state.scale }, scale.title)));
  byId("operations").replaceChildren(...data.operations.map(({ name, time }, index) => {
    const onchange = event => { state.operations[index] = event.target.checked; redraw(true); };
    const words = time && timeInWords([time]), shownTime = words ? [element("small", { title: words.parts }, words.total)] : [];
    return element("label", {}, element("input", { type: "checkbox", checked: true, onchange }), name, ...shownTime);
  }));
  const [x0, y0, x1, y1] = data.bounds, widest = Math.max(0, ...data.operations.map(({ radius }) => radius));
  const closeUp = Math.min(Math.max(12 * widest, 8), Math.max(x1 - x0, y1 - y0, 0.1) / 3);
  byId("notices").replaceChildren();
  /** @type {Map<number, HTMLElement[]>} */
  const byCause = new Map();
  for (const notice of data.notices) {
    const { level, at, cause, programLine } = notice, { words, extra } = hooks.notice(notice);
    const onclick = () => {
      if (at) showPlace(at, closeUp);
      if (!programLine) return;
      code.scrollIntoView({ block: "nearest" });
      revealLine(programLine);
    };
    const place = at ? `X${+(at[0] / state.unit.mm).toFixed(state.unit.decimals)} Y${+(at[1] / state.unit.mm).toFixed(state.unit.decimals)}: ` : "";
    const alike = byCause.get(cause) ?? byCause.set(cause, []).get(cause);
    alike.push(element("li", { className: level }, element("button", { className: "link", disabled: !at && !programLine, onclick }, place + words), ...extra));
  }
  for (const [first, ...others] of byCause.values()) {
    if (others.length) first.append(element("details", {}, element("summary", {}, `${others.length} more like it`), others.reduce((list, other) => list.appendChild(other).parentNode, element("ul", {}))));
    byId("notices").append(first);
  }
  byId("notice-section").hidden = !data.notices.length;
  byId("worst").hidden = !(data.deviation?.largest > 0);
  document.querySelector("[name=tabs]").parentElement.hidden = !data.tabs.length;
  document.querySelector("[name=band]").parentElement.hidden = !widest;
  byId("worst").onclick = () => goTo(data.deviation.at, Math.max(60 * data.deviation.largest, 3 * widest, 0.05));
  showLegend();
}

function listenToPointers() {
  /** @type {Map<number, number[]>} */
  const pointers = new Map();
  let travelled = 0, drag = null;
  canvas.onpointerdown = event => {
    canvas.setPointerCapture(event.pointerId);
    travelled = pointers.size ? Infinity : 0;
    drag?.end(false);
    drag = pointers.size ? null : hooks.press(event.offsetX, event.offsetY);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  };
  canvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y }) => {
    const decimals = Math.min(Math.max(Math.ceil(Math.log10(state.view.scale * state.unit.mm)), 1), 5);
    byId("pointer").textContent = placeAt(x, y).map((value, axis) => "XY"[axis] + (value / state.unit.mm).toFixed(decimals)).join(" ");
    if (!pointers.has(pointerId)) return;
    const [lastX, lastY] = pointers.get(pointerId), other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    pointers.set(pointerId, [x, y]);
    travelled += Math.hypot(x - lastX, y - lastY);
    if (drag) return drag.move(x, y);
    pan((x - lastX) / pointers.size, (y - lastY) / pointers.size);
    if (other) zoom((Math.hypot(x - other[0], y - other[1]) || 1) / (Math.hypot(lastX - other[0], lastY - other[1]) || 1), (x + other[0]) / 2, (y + other[1]) / 2);
  };
  canvas.onpointerup = canvas.onpointercancel = event => {
    if (!pointers.delete(event.pointerId)) return;
    const isUp = event.type === "pointerup", isClick = isUp && travelled < CLICK_PIXELS;
    drag?.end(isUp && !isClick);
    drag = null;
    if (isClick) for (const click of [pick, hooks.click]) click(event.offsetX, event.offsetY);
  };
  canvas.addEventListener("wheel", event => {
    event.preventDefault();
    zoom(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : event.ctrlKey ? 0.01 : 0.002)), event.offsetX, event.offsetY);
  }, { passive: false });
}

function listenToKeys() {
  const onCanvas = {
    "+": () => zoom(1.5), "=": () => zoom(1.5), "-": () => zoom(1 / 1.5), 0: () => showBounds(data.bounds), " ": togglePlay,
    ArrowLeft: () => pan(60, 0), ArrowRight: () => pan(-60, 0), ArrowUp: () => pan(0, 60), ArrowDown: () => pan(0, -60),
  };
  const onCode = { ArrowUp: () => revealLine(state.line - 1), ArrowDown: () => revealLine(state.line + 1) };
  document.onkeydown = event => {
    const action = (event.target === code ? onCode : [canvas, document.body].includes(event.target) ? onCanvas : {})[event.key];
    if (!data || !action || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    action();
  };
}

/** The box that the view is to show, once the canvas has a size. */
let toShow = null;

/** @param {number[]} bounds */
export function showBounds(bounds) {
  toShow = canvas.clientWidth ? null : bounds;
  if (toShow) return;
  look({ width: canvas.clientWidth, height: canvas.clientHeight });
  look(wholeView(bounds));
  fitted = bounds;
  redraw(true);
}

/** @type {(next: any, stock: () => Promise<any>, keepsView?: boolean) => void} Shows a result. Its stock is asked for when it is needed. */
export function show(next, stock, keepsView = false) {
  setData(next);
  setText();
  fillPanel();
  resetPlayer();
  setStock(data.hasStock ? stock : null, data.isCarved);
  if (!keepsView) showBounds(data.bounds);
}

listenToPointers();
listenToKeys();
byId("zoom-in").onclick = () => (finishedView()?.zoom ?? zoom)(2);
byId("zoom-out").onclick = () => (finishedView()?.zoom ?? zoom)(0.5);
byId("zoom-all").onclick = () => (finishedView() ? finishedView().reset() : showBounds(data.bounds));
byId("layers").onchange = event => { state.shown[event.target.name] = event.target.checked; redraw(true); };
byId("colouring").onchange = event => { state.scale = data.scales[event.target.selectedIndex]; showLegend(); redraw(true); };
codeLines.onclick = event => event.target.dataset.line && revealLine(+event.target.dataset.line);
matchMedia("(prefers-color-scheme: dark)").onchange = () => redraw(true);
// A turned screen has another shape, so even a view that the user has moved is fitted again.
matchMedia("(orientation: portrait)").onchange = () => data && requestAnimationFrame(() => showBounds(fitted ?? data.bounds));
new ResizeObserver(() => {
  if (toShow ?? fitted) showBounds(toShow ?? fitted);
  else if (canvas.clientWidth) look({ width: canvas.clientWidth, height: canvas.clientHeight });
}).observe(canvas);
