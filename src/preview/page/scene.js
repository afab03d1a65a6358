// Drawing the job. The paths go onto a picture of their own, which is only moved and stretched while the
// view changes if drawing it again would be too slow.

import { drawBurns, loadBurns, meetsBurn } from "./burns.js";
import { LONGEST_PIXELS, STRIDE, Tracer, firstPart, screenX, screenY } from "./geometry.js";
import { drawSheet } from "./sheet.js";

/** A drawing that takes longer than this, in ms, waits until the view has been still for SETTLE_MS. */
const FRAME_MS = 14;
const SETTLE_MS = 140;
/** Moves under this many pixels get no joint mark; strokes under the second no start or arrow. */
const JOINT_PIXELS = 7;
const STROKE_PIXELS = 26;
/** In a job of fewer moves than this, heavy lines stay heavy even if the others are hairlines for speed. */
const MOST_WIDE_MOVES = 30000;

export let data;
export let moveCount = 0;
export const canvas = /** @type {HTMLCanvasElement} */ (document.getElementById("view"));

export const state = {
  /** @type {View} */
  view: { x: 0, y: 0, scale: 1, width: 1, height: 1 },
  /** How many moves have been played. */
  played: moveCount,
  /** How much of the next move has been played, from 0 to 1. */
  share: 0,
  /** @type {any} The chosen colouring. It may also give each of its colours a `weight`, `dashes` and `isArea`, as `styles`. */
  scale: null,
  /** The pixels that are left clear round the whole job: left, top, right and bottom. */
  margins: [34, 78, 50, 43],
  unit: { name: "mm", mm: 1, decimals: 2 },
  shown: { source: true, band: true, rapids: true, joints: true, starts: true, tabs: true },
  operations: [],
  /** The chosen line of the program, from 1; 0 for none. */
  line: 0,
  /** @type {number[] | null} */
  notice: null,
};

/** What a page may add: drawing under and over the paths; taking a press, by answering with a drag; and its own notices. */
export const hooks = {
  /** @type {(context: CanvasRenderingContext2D) => void} */
  under: () => {},
  /** @type {(context: CanvasRenderingContext2D) => void} */
  over: () => {},
  /** @type {(x: number, y: number) => {move: (x: number, y: number) => void, end: (isDropped: boolean) => void} | null} */
  press: () => null,
  /** @type {(x: number, y: number) => void} */
  click: () => {},
  /** @type {(notice: {message: string, at: number[] | null}) => {words: string, extra: Node[]}} */
  notice: notice => ({ words: notice.message, extra: [] }),
};

/** The carved stock, shaded, with its bounds. */
let relief = null;

export function setRelief(next) {
  relief = next;
  redraw(true);
}

export function setData(next) {
  [data, moveCount, relief] = [next, next.line.length, null];
  const wanted = state.scale?.name ?? data.colouring, scale = data.scales.find(scale => scale.name === wanted) ?? data.scales[0];
  Object.assign(state, { scale, played: moveCount, operations: data.operations.map(() => true), line: 0, notice: null });
  loadBurns(data.burns, () => redraw(true));
  redraw(true);
}

/** @type {(mm: number) => string} */
const inUnit = mm => `${+(mm / state.unit.mm).toFixed(state.unit.decimals)} ${state.unit.name}`;

/** The paths as last drawn, the view and count of moves that they were drawn with, and how long that took. */
export const picture = { canvas: document.createElement("canvas"), view: state.view, played: 0, isStale: true, cost: 0, timer: 0, isQueued: false };

/** @type {(name: string) => string} */
export const colour = name => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`);

/** @type {(context: CanvasRenderingContext2D, path: Path2D, style: string, width: number, dashes?: number[]) => void} */
export function stroke(context, path, style, width, dashes = []) {
  context.strokeStyle = style;
  context.lineWidth = width;
  context.setLineDash(dashes);
  context.stroke(path);
}

/** @type {(list: number[]) => Path2D} */
export function traced(list) {
  const tracer = new Tracer(state.view, 8);
  for (let index = 0; index < list.length / STRIDE; index++) tracer.segment(list, index);
  return tracer.path;
}

/** @type {(context: CanvasRenderingContext2D) => void} */
function drawSource(context) {
  const { view } = state, tracer = new Tracer(view), { cubics } = data, xs = [0, 0, 0, 0], ys = [0, 0, 0, 0];
  for (let at = 0; at < cubics.length; at += 8) {
    for (let point = 0; point < 4; point++) {
      xs[point] = screenX(view, cubics[at + 2 * point]);
      ys[point] = screenY(view, cubics[at + 2 * point + 1]);
    }
    tracer.cubic(xs, ys);
  }
  tracer.path.addPath(traced(data.source));
  context.globalAlpha = state.scale.styles ? 0.3 : 0.7;
  stroke(context, tracer.path, colour("ink"), 0.8);
  context.globalAlpha = 1;
}

/** Shades the parts, behind all else. Close up, a canvas's own numbers are too coarse for it. @type {(context: CanvasRenderingContext2D) => void} */
function drawParts(context) {
  const { view } = state, { parts } = data, tracer = new Tracer(view, Infinity);
  if (view.scale * Math.max(data.bounds[2] - data.bounds[0], data.bounds[3] - data.bounds[1]) > 1e6) return;
  for (let at = 0; at < parts.length; at += STRIDE) {
    const goesOn = Math.hypot(parts[at] - parts[at - 3], parts[at + 1] - parts[at - 2]) < 1e-3;
    // The pen is not lifted within a loop, even where short moves were passed over.
    const x = goesOn ? tracer.penX : screenX(view, parts[at]), y = goesOn ? tracer.penY : screenY(view, parts[at + 1]);
    if (!goesOn) tracer.penX = NaN;
    tracer.arc(x, y, screenX(view, parts[at + 2]), screenY(view, parts[at + 3]), parts[at + 4]);
  }
  context.globalCompositeOperation = "destination-over";
  context.fillStyle = colour("part");
  context.fill(tracer.path, "evenodd");
  context.globalCompositeOperation = "source-over";
}

/** Draws the moves from `first` up to those played. The band goes behind whatever is there. @type {(context: CanvasRenderingContext2D, first: number) => void} */
function drawMoves(context, first) {
  const { view, scale, shown } = state, colours = [...scale.colours, colour("rapid")];
  const cuts = colours.map(() => new Tracer(view)), rapids = new Tracer(view);
  const widths = data.operations.map(({ radius }) => Math.min(2 * radius * view.scale, 4 * LONGEST_PIXELS));
  const bands = widths.map(width => (shown.band && width > 2 ? new Tracer(view, width / 2) : null));
  for (let index = first; index < state.played; index++) {
    const operation = data.operation[index];
    if (!state.operations[operation] || meetsBurn(index, index + 1)) continue;
    if (data.isCut[index]) {
      cuts[Math.min(scale.places[index], scale.colours.length)].segment(data.moves, index);
      bands[operation]?.segment(data.moves, index);
    } else if (shown.rapids) {
      rapids.segment(data.moves, index);
    }
  }
  context.globalCompositeOperation = "destination-over";
  stroke(context, rapids.path, colour("rapid"), 0.7, [4, 4]);
  bands.forEach((band, operation) => band && stroke(context, band.path, colour("band"), widths[operation]));
  context.globalCompositeOperation = "source-over";
  // A canvas draws a hairline many times faster than any wider line.
  const width = picture.cost > 4 * FRAME_MS ? 1 / devicePixelRatio : 1.7;
  const styleOf = place => scale.styles?.[place] ?? { weight: 1, dashes: [] };
  const widthOf = place => (styleOf(place).weight > 1 && moveCount < MOST_WIDE_MOVES ? 1.7 * styleOf(place).weight : width * (width > 1 ? styleOf(place).weight : 1));
  cuts.forEach((cut, place) => stroke(context, cut.path, colours[place], widthOf(place), styleOf(place).dashes));
  drawMarks(context, first);
}

/** Joints, round after an arc and square after a line; and each stroke's start and direction. @type {(context: CanvasRenderingContext2D, first: number) => void} */
function drawMarks(context, first) {
  const { view, shown } = state, { moves } = data, ink = new Path2D(), starts = new Path2D();
  const isInView = (x, y) => x > -8 && y > -8 && x < view.width + 8 && y < view.height + 8;
  const dot = (path, x, y, radius) => { path.moveTo(x + radius, y); path.arc(x, y, radius, 0, 2 * Math.PI); };
  // One start and one arrow to a patch of the view, or a hatch would be nothing but marks.
  const taken = new Set(), isFree = (kind, x, y) => isInView(x, y) && taken.size < taken.add(kind + 2 * (x >> 5) + 4096 * (y >> 5)).size;
  let start = null, sinceArrow = 0;
  for (let index = first; index < state.played; index++) {
    if (data.isCut[index] !== 1 || !state.operations[data.operation[index]]) continue;
    const at = index * STRIDE, bulge = moves[at + 4];
    const x0 = screenX(view, moves[at]), y0 = screenY(view, moves[at + 1]), x1 = screenX(view, moves[at + 2]), y1 = screenY(view, moves[at + 3]);
    const dx = x1 - x0, dy = y1 - y0, chord = Math.sqrt(dx * dx + dy * dy);
    if (!data.isCut[index - 1]) [start, sinceArrow] = [[x0, y0], Infinity];
    if (shown.joints && chord >= JOINT_PIXELS && data.line[index] !== data.line[index + 1] && isInView(x1, y1)) {
      if (bulge) dot(ink, x1, y1, 1.7);
      else ink.rect(x1 - 1.6, y1 - 1.6, 3.2, 3.2);
    }
    if (!shown.starts || state.scale.styles?.[state.scale.places[index]]?.isArea) continue;
    const isHole = !chord && !data.isCut[index - 1] && !data.isCut[index + 1];
    if (start && (isHole || Math.abs(x1 - start[0]) + Math.abs(y1 - start[1]) >= STROKE_PIXELS)) {
      if (isFree(0, ...start)) dot(starts, ...start, 3.5);
      else if (isInView(...start)) sinceArrow = 0;
      start = null;
    }
    sinceArrow += chord;
    const x = (x0 + x1 - dy * bulge) / 2, y = (y0 + y1 + dx * bulge) / 2;
    if (chord >= STROKE_PIXELS && sinceArrow > view.width && isFree(1, x, y)) {
      const ahead = [4.5 * dx / chord, 4.5 * dy / chord];
      ink.moveTo(x + ahead[0], y + ahead[1]);
      for (const side of [0.75, -0.75]) ink.lineTo(x - ahead[0] - side * ahead[1], y - ahead[1] + side * ahead[0]);
      sinceArrow = 0;
    }
  }
  for (const [path, name] of [[ink, "ink"], [starts, "start"]]) {
    context.fillStyle = colour(name);
    context.fill(path);
  }
}

/** @type {(target: HTMLCanvasElement) => CanvasRenderingContext2D} */
function cleared(target) {
  target.width = Math.max(1, Math.round(state.view.width * devicePixelRatio));
  target.height = Math.max(1, Math.round(state.view.height * devicePixelRatio));
  const context = target.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  context.lineCap = context.lineJoin = "round";
  return context;
}

/** Brings the picture up to date: all of it, or only the moves played since. */
function drawPicture() {
  const began = performance.now();
  const isWhole = picture.isStale || picture.view !== state.view || picture.played > state.played || meetsBurn(picture.played, state.played);
  const context = isWhole ? cleared(picture.canvas) : picture.canvas.getContext("2d");
  if (isWhole && state.shown.band && relief) {
    const { view } = state, [x0, y0, x1, y1] = relief.bounds;
    context.drawImage(relief.picture, screenX(view, x0), screenY(view, y1), (x1 - x0) * view.scale, (y1 - y0) * view.scale);
  }
  if (isWhole) drawBurns(context, state.view, data.moves, state.played, state.operations, colour("burn-paper"));
  if (isWhole && state.shown.tabs) {
    context.lineCap = "butt";
    stroke(context, traced(data.tabs), colour("tab"), 10);
    context.lineCap = "round";
  }
  if (isWhole && state.shown.source) drawSource(context);
  drawMoves(context, isWhole ? 0 : picture.played);
  if (isWhole && state.shown.source) drawParts(context);
  Object.assign(picture, { view: state.view, played: state.played, isStale: false });
  if (isWhole) {
    // A canvas paints lazily; reading a pixel makes it finish, so that the time is true.
    context.getImageData(0, 0, 1, 1);
    picture.cost = performance.now() - began;
  }
}

/** @type {(context: CanvasRenderingContext2D, at: number[], radius: number, name: string, width?: number) => void} */
function ring(context, [x, y], radius, name, width = 2) {
  const path = new Path2D();
  path.arc(screenX(state.view, x), screenY(state.view, y), radius, 0, 2 * Math.PI);
  stroke(context, path, colour(name), width);
}

/** The origin, the overall size, and the marks that do not belong to the picture. @type {(context: CanvasRenderingContext2D) => void} */
function drawOverlay(context) {
  const { view } = state, rules = new Tracer(view), [x0, y0, x1, y1] = data.cutBounds;
  const left = screenX(view, x0), right = screenX(view, x1), top = screenY(view, y1), bottom = screenY(view, y0);
  const above = screenY(view, data.bounds[3]) - 14, beside = screenX(view, data.bounds[2]) + 14, x = screenX(view, 0), y = screenY(view, 0);
  for (const ends of [[x, y, x + 22, y], [x, y, x, y - 22], [left, above, right, above], [beside, top, beside, bottom]]) rules.arc(...ends, 0);
  for (const end of [left, right]) rules.arc(end, above - 4, end, above + 4, 0);
  for (const end of [top, bottom]) rules.arc(beside - 4, end, beside + 4, end, 0);
  stroke(context, rules.path, colour("faint"), 1);
  Object.assign(context, { fillStyle: colour("faint"), font: "12px system-ui, sans-serif", textAlign: "center" });
  context.fillText("X0 Y0", x, y + 15);
  context.fillText(inUnit(x1 - x0), (left + right) / 2, above - 5);
  context.save();
  context.translate(beside + 5, (top + bottom) / 2);
  context.rotate(Math.PI / 2);
  context.fillText(inUnit(y1 - y0), 0, 0);
  context.restore();
  // One ring to a cell of the screen, so that many warnings do not hide the drawing.
  const ringed = new Set();
  for (const { at, level } of data.notices) {
    if (!at || level !== "warning") continue;
    const across = screenX(view, at[0]), down = screenY(view, at[1]), cell = [across, down].map(pixel => Math.floor(pixel / 48)).join();
    if (across < 0 || down < 0 || across > view.width || down > view.height) continue;
    if (!ringed.has(cell)) ring(context, at, 6, "warning", 1.2);
    ringed.add(cell);
  }
  if (state.notice) ring(context, state.notice, 18, "warning", 2.5);
  if (data.deviation?.largest > 0) ring(context, data.deviation.at, 8, "worst");
  if (state.played + state.share > 0 && state.played < moveCount) drawTool(context);
}

/** @type {(context: CanvasRenderingContext2D) => void} Draws the tool, and the part of its present move that it has made. */
function drawTool(context) {
  const { view, played, share } = state, index = share > 0 ? played : played - 1;
  const made = firstPart(data.moves, index, share || 1), trail = new Tracer(view);
  if (share > 0) trail.segment(made, 0);
  stroke(context, trail.path, colour(data.isCut[index] ? "ink" : "rapid"), 1.5);
  ring(context, made.slice(2, 4), Math.max(data.operations[data.operation[index]].radius * view.scale, 4), "ink");
}

/** @type {(line: number) => number} The first move on this line of the program or after it. */
export function firstMoveFrom(line) {
  let low = 0, high = moveCount;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (data.line[middle] < line) low = middle + 1;
    else high = middle;
  }
  return low;
}

function drawFrame() {
  picture.isQueued = false;
  clearTimeout(picture.timer);
  if (!data) return;
  const mustRestart = picture.view !== state.view || picture.played > state.played;
  if (mustRestart && picture.cost > FRAME_MS && !picture.isStale) picture.timer = setTimeout(() => redraw(true), SETTLE_MS);
  else if (picture.isStale || mustRestart || picture.played < state.played) drawPicture();
  const context = cleared(canvas), { view } = state, old = picture.view, zoom = view.scale / old.scale;
  hooks.under(context);
  drawSheet(context, view, data, colour);
  context.drawImage(picture.canvas, screenX(view, old.x) - zoom * old.width / 2, screenY(view, old.y) - zoom * old.height / 2, zoom * old.width, zoom * old.height);
  const chosen = new Tracer(view, 8);
  for (let index = firstMoveFrom(state.line); data.line[index] === state.line; index++) chosen.segment(data.moves, index);
  context.globalAlpha = 0.45;
  stroke(context, chosen.path, colour("marker"), 11);
  context.globalAlpha = 1;
  drawOverlay(context);
  hooks.over(context);
  const pixels = view.scale * state.unit.mm;
  const decade = 10 ** Math.floor(Math.log10(130 / pixels)), bar = [5, 2, 1].map(factor => factor * decade).find(length => length * pixels <= 130) ?? decade;
  const scale = document.getElementById("scale");
  scale.style.width = `${bar * pixels}px`;
  scale.textContent = `${+bar.toPrecision(1)} ${state.unit.name}`;
}

/** Asks for a new frame. @param {boolean} isStale Whether what the picture shows has changed. */
export function redraw(isStale = false) {
  picture.isStale ||= isStale;
  if (!picture.isQueued) requestAnimationFrame(drawFrame);
  picture.isQueued = true;
}

