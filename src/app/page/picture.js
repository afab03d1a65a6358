// What the picture shows: the last result in the cards' colours, or else the bare drawing.

import { byId, show, showBounds } from "../../preview/page/controls.js";
import { redraw, state } from "../../preview/page/scene.js";
import { call } from "./calls.js";
import { cardColours, kindOf, lookOf, titleOf } from "./naming.js";
import { app, indexOfCard, listeners } from "./store.js";
import { text } from "./wording.js";

/** @typedef {import("./types.js").Run} Run */

/** The width of each kind of line, relative to the usual, and its dashes in pixels. An area's lines have no starts or arrows. */
export const LOOKS = {
  cut: { weight: 1.4, dashes: [], isArea: false },
  score: { weight: 1.1, dashes: [6, 6], isArea: false },
  fill: { weight: 0.6, dashes: [], isArea: true },
};
/** Opacities, in hexadecimal: of the other cards' lines while one card is chosen, and of a laser's dense fill. */
const FADED = "48";
const TINTED = "a0";

/** What is on show: the run whose result it is, if any, and the offset that it adds to the job's positions. */
export const onShow = {
  /** @type {Run | null} */
  run: null,
  shift: [0, 0],
  /** @type {import("./api.js").Outline | null} */
  outline: null,
  /** @type {any} The colouring by operation. */
  scale: null,
};
/** What the view was last fitted to, and whether that was the bare drawing, which the toolpath may exceed. */
let viewKey = "", isViewBare = false;

/** @type {(run: Run) => number[]} The id of the card of each operation that the result draws. */
const drawnCards = ({ work, result }) => (result?.numbers ?? []).map(number => work.cards[number].id);

/** @type {(run: Run) => string[]} */
function coloursOf(run) {
  const colours = cardColours(run.work, app.outline?.groups ?? []), ids = drawnCards(run), fades = ids.includes(app.chosenCard ?? -1);
  const isHatch = (/** @type {number} */ id) => kindOf(run.work.job.operation[indexOfCard(run.work, id)]) === "hatch";
  return ids.map(id => `${colours.get(id)}${fades && id !== app.chosenCard ? FADED : isHatch(id) ? TINTED : ""}`);
}

/** @param {number | null} id */
export function chooseCard(id) {
  app.chosenCard = id;
  if (onShow.run && onShow.scale) onShow.scale.colours = coloursOf(onShow.run);
  listeners.view();
  redraw(true);
}

/** @type {(run: Run, data: import("./api.js").PreviewData) => object} The parts of a job's picture that refer to its cards. */
function byCard(run, data) {
  const { work } = run, ids = drawnCards(run);
  const styles = ids.map(id => LOOKS[lookOf(work.job.operation[indexOfCard(work, id)])]);
  onShow.scale = { name: "cards", title: "Operation", colours: coloursOf(run), styles, ends: ["", ""], endParts: [[], []], places: data.operation };
  /** @type {(id: number, index: number) => string} A carving with a floor tool is drawn as two operations. */
  const nameOf = (id, index) => `${indexOfCard(work, id) + 1}. ${titleOf(work, id)}${ids[index + 1] === id ? ", floor" : ""}`;
  return {
    scales: [onShow.scale, ...data.scales.map(inPageUnit)],
    operations: data.operations.map((operation, index) => ({ ...operation, name: nameOf(ids[index], index) })),
    // A card that is switched off says so itself.
    notices: data.notices.filter(notice => notice.kind !== "disabled"),
  };
}

/** @type {(scale: import("./api.js").Scale) => object} */
const inPageUnit = scale => ({ ...scale, ends: scale.endParts.map(text) });

async function fetchStock() {
  const answer = await call("stock", { tab: app.tab });
  // The server keeps the results of only a few tabs.
  if (!answer.problem && !answer.isKnown && !app.isBusy) listeners.work();
  return answer.problem || !answer.isKnown ? undefined : answer.stock;
}

/** Shows the result, or else the bare drawing. The view stays, unless the file, its size or the bed is new. */
export function display() {
  const { outline, work, fields } = app, run = !app.running && app.lastRun?.result ? app.lastRun : null, data = run?.result?.data ?? outline?.data;
  document.body.dataset.shown = run ? "result" : data ? "outline" : "nothing";
  Object.assign(onShow, { run, outline, scale: null, shift: run?.result?.shift ?? outline?.shift ?? [0, 0] });
  byId("pointer").textContent = "";
  if (!data) return;
  const shown = { ...data, scales: data.scales.map(inPageUnit), figures: data.figures.map(([label], index) => [label, text(data.figureParts[index])]) };
  if (run?.result?.numbers) Object.assign(shown, byCard(run, data));
  // Until a run has decided what is a part, shading would take a scored outline for a hole.
  if (!run) shown.parts = [];
  // The size that is marked is the drawing's, and not the toolpath's.
  if (outline) Object.assign(shown, { cutBounds: outline.bounds.map((edge, index) => edge - outline.shift[index % 2] + onShow.shift[index % 2]) });
  state.scale = { name: chosenColouring ?? "cards" };
  show(shown, fetchStock, true);
  const key = JSON.stringify([work.file?.id, outline?.bounds, fields.bed, work.job.program?.["shift-to-origin"]]);
  if (key === viewKey && !(isViewBare && run)) return;
  showBounds(withBed(data.bounds));
  [viewKey, isViewBare] = [key, !run];
}

/** @type {(bounds: number[]) => number[]} The box to show. It takes in the bed, unless the job would then be too small to work on. */
function withBed(bounds) {
  /** The job must span at least this fraction of the box. */
  const LEAST_SHARE = 0.3;
  const both = bounds.map((edge, index) => (index < 2 ? Math.min : Math.max)(edge, app.fields.bed?.[index] ?? edge));
  const span = (/** @type {number[]} */ [x0, y0, x1, y1]) => Math.max(x1 - x0, y1 - y0);
  return span(bounds) >= LEAST_SHARE * span(both) ? both : bounds;
}

/** @type {string | null} The colouring that the user chose. It outlasts pictures that lack it. */
let chosenColouring = null;
document.getElementById("colouring")?.addEventListener("change", () => {
  chosenColouring = state.scale.name;
  listeners.view();
});
