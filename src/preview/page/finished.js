// The view of the finished stock: a solid to turn, or without WebGL a shaded picture from above.

import { setRelief } from "./scene.js";
import { Solid } from "./solid.js";
import { shadedStock, unpackStock } from "./stock.js";

/** @type {import("./solid.js").Camera} It looks down steeply enough to see tabs at the bottom of an ordinary kerf. */
const FIRST_CAMERA = { turn: -0.25, tilt: 0.45, zoom: 0.93, right: 0, up: 0 };
const RADIANS_PER_PIXEL = 0.007;
/** The stock has no underside to look at. */
const STEEPEST_TILT = 1.5;
const ZOOMS = [0.3, 30];
/** While it moves, only every so many cells are drawn, until it has been still for this many ms. */
const COARSE_STRIDE = 3;
const STILL_MS = 150;

/** @type {(id: string) => HTMLElement} */
const partOfView = id => /** @type {HTMLElement} */ (document.getElementById(id));
const solidCanvas = /** @type {HTMLCanvasElement} */ (partOfView("solid"));

const finished = {
  /** @type {(() => Promise<import("./stock.js").PackedStock | null | undefined>) | null} It gives undefined if it cannot fetch the stock. */
  source: null,
  isAsked: false,
  isCarved: false,
  isWanted: false,
  /** @type {import("./stock.js").Stock | null} */
  stock: null,
  /** @type {Solid | null | undefined} Undefined until WebGL has been tried. */
  solid: undefined,
  /** @type {HTMLCanvasElement | null} */
  shaded: null,
  camera: FIRST_CAMERA,
  frame: 0,
  timer: 0,
};

/** @param {number} stride */
function paintStock(stride) {
  const { stock, solid, camera } = finished;
  if (!stock || !finishedView()) return;
  const [width, height] = [solidCanvas.clientWidth, solidCanvas.clientHeight].map(side => Math.max(1, Math.round(side * devicePixelRatio)));
  if (solidCanvas.width !== width || solidCanvas.height !== height) Object.assign(solidCanvas, { width, height });
  if (solid) return solid.draw(stock, camera, stride);
  finished.shaded ??= shadedStock(stock, false);
  const scale = 0.86 * camera.zoom * Math.min(width / stock.columns, height / stock.rows), [across, down] = [stock.columns * scale, stock.rows * scale];
  const context = solidCanvas.getContext("2d");
  context?.clearRect(0, 0, width, height);
  context?.drawImage(finished.shaded, (width - across + camera.right * height) / 2, (height - down - camera.up * height) / 2, across, down);
}

/** @param {Partial<import("./solid.js").Camera>} change */
function moveCamera(change) {
  finished.camera = { ...finished.camera, ...change };
  cancelAnimationFrame(finished.frame);
  clearTimeout(finished.timer);
  finished.frame = requestAnimationFrame(() => paintStock(COARSE_STRIDE));
  finished.timer = setTimeout(() => paintStock(1), STILL_MS);
}

/** @param {number} factor */
function zoomStock(factor) {
  const { zoom, right, up } = finished.camera, next = Math.min(Math.max(zoom * factor, ZOOMS[0]), ZOOMS[1]);
  moveCamera({ zoom: next, right: right * next / zoom, up: up * next / zoom });
}

/** @type {(across: number, down: number, pans: boolean) => void} Turns or pans by so many pixels. */
function dragStock(across, down, pans) {
  const { turn, tilt, right, up } = finished.camera, half = solidCanvas.clientHeight / 2;
  if (pans || !finished.solid) moveCamera({ right: right + across / half, up: up - down / half });
  else moveCamera({ turn: turn + across * RADIANS_PER_PIXEL, tilt: Math.min(Math.max(tilt - down * RADIANS_PER_PIXEL, 0), STEEPEST_TILT) });
}

/** Its controls, while it is shown. */
export const finishedView = () => (partOfView("finished").hidden ? null : { zoom: zoomStock, reset: () => moveCamera(FIRST_CAMERA) });

function presentStock() {
  const { stock } = finished;
  if (!finishedView()) return;
  if (finished.solid === undefined) {
    const gl = solidCanvas.getContext("webgl2");
    finished.solid = gl && new Solid(gl);
  }
  const hint = finished.solid ? "Drag to turn it; with Shift or two fingers, to move it." : "Seen from above, as this browser has no WebGL.";
  partOfView("stock-state").textContent = stock ? hint : finished.isAsked ? "Nothing is cut from the stock." : "The finished part is not available just now.";
  partOfView("loose-parts").hidden = !stock?.hasLooseParts;
  partOfView("loose-waste").hidden = !stock?.hasLooseWaste;
  partOfView("unreached").hidden = !stock?.hasUnreached;
  partOfView("standing-tabs").hidden = !stock?.hasTabs;
  solidCanvas.hidden = !stock;
  if (stock) finished.solid?.load(stock);
  paintStock(1);
}

async function askForStock() {
  const { source } = finished;
  if (!source || finished.isAsked) return presentStock();
  finished.isAsked = true;
  partOfView("stock-state").textContent = "Cutting the stock…";
  const packed = await source(), stock = packed && (await unpackStock(packed));
  if (finished.source !== source) return;
  Object.assign(finished, { stock: stock ?? null, shaded: null, isAsked: packed !== undefined });
  if (stock && finished.isCarved) setRelief({ picture: shadedStock(stock, true), bounds: stock.bounds });
  presentStock();
}

/** @param {boolean} isWanted */
export function showFinished(isWanted) {
  const isShown = isWanted && finished.source !== null;
  finished.isWanted = isWanted;
  partOfView("finished").hidden = !isShown;
  partOfView("show-stock").setAttribute("aria-pressed", String(isShown));
  partOfView("show-path").setAttribute("aria-pressed", String(!isShown));
  if (isShown || finished.isCarved) askForStock();
}

/** @type {(source: typeof finished.source, isCarved: boolean) => void} A carving is also shaded under its toolpath. */
export function setStock(source, isCarved) {
  Object.assign(finished, { source, isCarved, isAsked: false });
  partOfView("views").hidden = !source;
  showFinished(finished.isWanted);
}

function listenToStock() {
  /** @type {Map<number, number[]>} */
  const pointers = new Map();
  solidCanvas.onpointerdown = event => {
    solidCanvas.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, [event.offsetX, event.offsetY]);
  };
  solidCanvas.onpointermove = ({ pointerId, offsetX: x, offsetY: y, shiftKey, buttons }) => {
    const last = pointers.get(pointerId), other = [...pointers].find(([id]) => id !== pointerId)?.[1];
    if (!last) return;
    pointers.set(pointerId, [x, y]);
    dragStock((x - last[0]) / pointers.size, (y - last[1]) / pointers.size, shiftKey || buttons > 1 || other !== undefined);
    if (other) zoomStock((Math.hypot(x - other[0], y - other[1]) || 1) / (Math.hypot(last[0] - other[0], last[1] - other[1]) || 1));
  };
  solidCanvas.onpointerup = solidCanvas.onpointercancel = event => pointers.delete(event.pointerId);
  solidCanvas.oncontextmenu = event => event.preventDefault();
  solidCanvas.addEventListener("wheel", event => {
    event.preventDefault();
    zoomStock(Math.exp(-event.deltaY * (event.deltaMode ? 0.06 : 0.002)));
  }, { passive: false });
  /** @type {Record<string, (pans: boolean) => void>} */
  const keys = {
    "+": () => zoomStock(1.5), "=": () => zoomStock(1.5), "-": () => zoomStock(1 / 1.5), 0: () => moveCamera(FIRST_CAMERA),
    ArrowLeft: pans => dragStock(-30, 0, pans), ArrowRight: pans => dragStock(30, 0, pans),
    ArrowUp: pans => dragStock(0, -30, pans), ArrowDown: pans => dragStock(0, 30, pans),
  };
  solidCanvas.onkeydown = event => {
    if (!keys[event.key] || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key](event.shiftKey);
  };
  // A browser may take the context away, as after sleep, and gives it back only if asked.
  solidCanvas.addEventListener("webglcontextlost", event => event.preventDefault());
  solidCanvas.addEventListener("webglcontextrestored", () => {
    finished.solid = undefined;
    presentStock();
  });
  new ResizeObserver(() => moveCamera({})).observe(solidCanvas);
}

listenToStock();
partOfView("show-stock").onclick = () => showFinished(true);
partOfView("show-path").onclick = () => showFinished(false);
