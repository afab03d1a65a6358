// The layout's settings: the sheet, the drawings with their quantities, and the buttons that arrange them.

import { byId } from "../../preview/page/controls.js";
import { arrangeAfresh, forgetPlacements, isOf, quantitiesOf, removeDrawing, setQuantities } from "./arranging.js";
import { button, counted, h } from "./dom.js";
import { canUndoOrRedo, edit, undoOrRedo } from "./edits.js";
import { field, fold, moreSettings, row, textInput } from "./fields.js";
import { sizeOf, typedNumber } from "./lengths.js";
import { choose } from "./part-actions.js";
import { presentLayout } from "./runs.js";
import { app, filesOf } from "./store.js";
import { settingOf } from "./values.js";
import { labelOf } from "./wording.js";

/** @typedef {import("./dom.js").Shape} Shape */
/** @typedef {import("./api.js").Setting} Setting */

/** The settings that each of several drawings has fields for. */
const OWN_KEYS = ["width", "scale", "rotate", "mirror", "window", "input-units", "page", "dpi", "strokes", "dashes", "text", "trace", "threshold", "invert", "material", "origin", "move"];
/** The layout's settings that have controls of their own, or that make no sense on the page. */
const NOT_FIELDS = ["sheet", "copies", "arrange", "only-sheet"];
const ARRANGEMENTS = [
  ["keep", "As drawn", "Put each part back where its drawing has it"],
  ["grid", "Grid", "Arrange the parts in columns"],
  ["nest", "Nest", "Pack the parts as tightly as their outlines allow"],
];
const COPIES_HELP = "The number of copies of each of its parts. To change that of one part, choose it in the picture.";

/** @type {(drawing: number) => Shape} Once a drawing's parts have placements, those decide the number, and a change keeps them. */
function copiesInput(drawing) {
  const { job } = app.work, id = `copies${drawing}`, isPlaced = job.placement?.some((/** @type {any} */ own) => isOf(own, drawing));
  const quantities = new Set(isPlaced && app.laid ? quantitiesOf(app.laid, drawing) : [job.source?.[drawing]?.copies ?? job.layout?.copies]);
  const set = async (/** @type {string} */ text) => {
    const laid = isPlaced ? await presentLayout() : null, copies = text ? typedNumber(text) : 1;
    choose([]);
    edit(({ job }) => {
      job.layout ??= {};
      const table = job.source?.[drawing] ?? job.layout;
      if (copies === 1) delete table.copies;
      else table.copies = copies;
      // A number that is refused leaves the placements as they are, until it is corrected.
      if (typeof copies !== "number" || !Number.isInteger(copies) || copies < 0) return;
      if (laid && copies > 0 && quantitiesOf(laid, drawing).length) setQuantities(job, laid, drawing, copies);
      else forgetPlacements(job, drawing);
    }, { field: id });
  };
  const shown = quantities.size > 1 ? "" : String([...quantities][0] ?? (quantities.size ? "" : 0));
  return textInput(id, shown, set, { placeholder: quantities.size > 1 ? "mixed" : "1", inputmode: "numeric" });
}

/** @type {(file: import("./api.js").OpenFile, drawing: number) => Shape} */
function drawingEntry({ name }, drawing) {
  const bounds = app.outline?.drawings[drawing]?.bounds, own = app.work.job.source?.[drawing] ?? {};
  const settings = OWN_KEYS.flatMap(key => settingOf("drawing", key) ?? settingOf("", key) ?? []).map(setting => ({ ...setting, section: "source" }));
  const remove = button("✕", () => edit(work => removeDrawing(work, drawing)), { id: `remove-drawing${drawing}`, class: "icon", title: "Remove", "aria-label": `Remove: ${name}` });
  return h("li", { id: `drawing${drawing}` },
    h("div", { class: "drawing-head" }, h("label", { for: `copies${drawing}`, title: name }, name),
      h("span", { class: "control", title: COPIES_HELP }, "×", copiesInput(drawing)), remove),
    fold(`drawing${drawing}-more`, [bounds ? sizeOf(bounds) : "Its settings", ...OWN_KEYS.filter(key => key in own).map(key => (key === "trace" && own.trace === "none" ? "Engrave" : labelOf(key)))].join(" · "),
      isOpen => (isOpen ? settings.map(setting => field(setting, drawing)) : [])));
}

/** The list of the drawings, when there are several. */
export function drawingList() {
  return h("ul", { id: "drawings" }, filesOf(app.work).map(drawingEntry));
}

/** @param {string} how */
export async function arrange(how) {
  const laid = how === "keep" || !app.work.job.placement ? null : await presentLayout();
  choose([]);
  edit(({ job }) => arrangeAfresh(job, laid, how));
}

/** Undoes the change that began a nest. A job that was opened with one has none to undo, and gets a grid. */
function cancelNest() {
  if (canUndoOrRedo(-1)) undoOrRedo(-1);
  else edit(({ job }) => Object.assign(job, { layout: { ...job.layout, arrange: "grid" } }));
}

function summary() {
  const sheets = app.result?.sheets ?? [], share = sheets[0]?.report.total_share;
  if (app.running?.stage === "nesting") return ["Nesting… ", button("Cancel", cancelNest, { id: "cancel-nest", class: "link action" })];
  if (!sheets.length) return [];
  const parts = counted(sheets.reduce((sum, { report }) => sum + report.parts.length, 0), "part");
  return [typeof share === "number" ? `${parts} on ${counted(sheets.length, "sheet")}; ${Math.round(100 * share)} % used.` : `${parts}.`];
}

export function layoutSection() {
  const { job, moreFiles } = app.work, sheet = settingOf("layout", "sheet"), isPlaced = job.placement?.some((/** @type {any} */ own) => own.to);
  const present = isPlaced ? "" : (app.laid?.arrange ?? job.layout?.arrange ?? "keep");
  const others = app.settings.filter(({ section, key }) => section === "layout" && (!NOT_FIELDS.includes(key) || (key === "only-sheet" && job.layout?.[key])));
  const how = (/** @type {string[]} */ [name, label, title]) => button(label, () => arrange(name), { id: `arrange-${name}`, title, "aria-pressed": String(present === name) });
  return h("section", { id: "layout" },
    sheet && field(sheet),
    !moreFiles.length && row("copies0", "Copies", copiesInput(0), { help: COPIES_HELP }),
    h("div", { class: "actions" }, h("div", { class: "segments", role: "group", "aria-label": "Arrangement" }, ARRANGEMENTS.map(how)),
      button("Add drawing…", () => byId("adder").click(), { id: "add-drawing", title: "Put the parts of further drawings on the same sheets" })),
    h("p", { id: "layout-summary", class: "hint line" }, summary()),
    moreSettings("layout-more", others, undefined, setting => field(setting)));
}
