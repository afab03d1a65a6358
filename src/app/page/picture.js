// What the picture shows: the last result in the cards' colours, or else the bare drawing.

import { byId, show, showBounds } from "../../preview/page/controls.js";
import { redraw, state } from "../../preview/page/scene.js";
import { call } from "./calls.js";
import { boxAround, composed, cornersOf, mapped, translation } from "./maps.js";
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

/** What is on show: the run whose result it is, if any. */
export const onShow = {
  /** @type {Run | null} */
  run: null,
  /** The offset from the result's handles to the picture, and that from the layout to the picture. */
  shift: [0, 0],
  offset: [0, 0],
  /** @type {import("./types.js").View[]} One for each copy of a part on the sheet, or one for the whole drawing. */
  views: [],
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

/** @type {(outline: import("./api.js").Outline, laid: import("./api.js").Laid) => boolean} Whether a layout is just its one drawing. */
const isAsDrawn = (outline, { copies, parts }) => outline.drawings.length === 1 && copies.length === parts.length && copies.every(copy => copy.isAsDrawn);

/** @type {(outline: import("./api.js").Outline, laid: import("./api.js").Laid | null, sheet: number) => import("./types.js").View[]} */
function viewsOf(outline, laid, sheet) {
  if (!laid || isAsDrawn(outline, laid)) return [{ map: composed(translation(onShow.offset), outline.pose), items: [...outline.items.keys()] }];
  return laid.copies.filter(copy => copy.sheet === sheet).map(({ map, part }) => ({ map, items: laid.parts[part].items }));
}

/** @type {(laid: import("./api.js").Laid, sheet: number) => number[]} The bounds of a sheet's parts. */
function partBounds(laid, sheet) {
  const pointsOf = (/** @type {import("./api.js").LaidCopy} */ { part, map }) => laid.parts[part].rings[0].flatMap((x, at, ring) => (at % 2 ? [] : [mapped(map, [x, ring[at + 1]])]));
  return boxAround(laid.copies.filter(copy => copy.sheet === sheet).flatMap(pointsOf));
}

/** Shows the result, or else the bare drawing. The view stays, unless the file, its size or the bed is new. */
export function display() {
  const { outline, work, fields } = app, run = !app.running && app.lastRun?.result ? app.lastRun : null, data = run?.result?.data ?? outline?.data;
  document.body.dataset.shown = run ? "result" : data ? "outline" : "nothing";
  const laid = run ? run.laid : app.laid, sheet = run?.result?.sheet ?? app.sheet;
  Object.assign(onShow, { run, outline, scale: null, shift: run?.result?.shift ?? [0, 0], offset: run?.result?.offset ?? [0, 0] });
  onShow.views = outline ? viewsOf(outline, laid, sheet) : [];
  byId("pointer").textContent = "";
  if (!data) return;
  const shown = { ...data, scales: data.scales.map(inPageUnit), figures: data.figures.map(([label], index) => [label, text(data.figureParts[index])]) };
  if (run?.result?.numbers) Object.assign(shown, byCard(run, data));
  // Until a run has decided what is a part, shading would take a scored outline for a hole.
  if (!run) shown.parts = [];
  // The size that is marked is the drawing's, and not the toolpath's.
  const isLaidOut = laid !== null && outline !== null && !isAsDrawn(outline, laid);
  const drawn = laid && isLaidOut ? partBounds(laid, sheet) : outline?.bounds.map((edge, index) => edge + onShow.offset[index % 2]);
  if (drawn) Object.assign(shown, { cutBounds: drawn });
  // The bare picture of a layout has only the cards' contours, and any picture has the sheet that the form has.
  if (!run && drawn && isLaidOut) Object.assign(shown, { cubics: [], bounds: drawn, notices: shown.notices.map(notice => ({ ...notice, at: null })) });
  Object.assign(shown, { sheet: null, keepOuts: [], bounds: boxAround([shown.bounds, fields.sheet ?? shown.bounds].flatMap(cornersOf)) });
  state.scale = { name: chosenColouring ?? "cards" };
  show(shown, fetchStock, true);
  const key = JSON.stringify([work.file?.id, outline?.bounds, fields.bed, fields.sheet, !fields.sheet && isLaidOut && [laid.copies.length, laid.arrange], work.job.program?.["shift-to-origin"]]);
  if (key === viewKey && !(isViewBare && run)) return;
  showBounds(fields.sheet ? shown.bounds : withBed(shown.bounds));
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
