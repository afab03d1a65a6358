// The settings that are not an operation's: the drawing, the machine and stock, the program; or a program's shrinking.

import { cards } from "./cards.js";
import { button, h } from "./dom.js";
import { edit } from "./edits.js";
import { checkbox, errorAt, field, moreSettings, row, textInput } from "./fields.js";
import { IMAGE_KEYS, imageControls, isBitmap } from "./image.js";
import { drawingList, layoutSection } from "./layout.js";
import { learnLengths, lengthUnit, millimetres, shownLength, typedLength } from "./lengths.js";
import { machineRow, materialRow } from "./library.js";
import { app } from "./store.js";
import { put, settingOf, tableOf, unitLabel } from "./values.js";
import { text } from "./wording.js";

/** @typedef {import("./dom.js").Shape} Shape */
/** @typedef {import("./api.js").Setting} Setting */

/** The keys that are always shown. */
const COMMON = ["origin", "move", "stock-thickness"];
/** The settings of the drawing that several drawings share. Each has its own fields for the others. */
const SHARED = ["tolerance", "method", "keep-arcs", "join", "extend", "extend-by"];
const SIZE_HELP = "Scales the drawing. Empty it to get the file's own size back.";

/** @type {(id: string, sections: string[]) => Shape[]} */
function fieldsOf(id, sections) {
  const isPaged = /\.(pdf|ai)$/i.test(app.work.file?.name ?? ""), isSeveral = app.work.moreFiles.length > 0;
  const common = isSeveral ? ["stock-thickness"] : isPaged ? [...COMMON, "page"] : COMMON;
  const all = app.settings.filter(({ section, key, kind }) => {
    // The cards choose layers and colours.
    const applies = section === "stock" || section === "program" ? key in app.fields.job : kind !== "texts" && (!isSeveral || SHARED.includes(key));
    if (!isSeveral && isBitmap() && IMAGE_KEYS.includes(key)) return false;
    return sections.includes(section) && (key !== "width" || isSeveral) && (applies || key in tableOf(app.work, section));
  });
  /** @type {(setting: Setting) => Shape} */
  const show = setting => field(setting, undefined, app.fields.job[setting.key]);
  return [...all.filter(({ key }) => common.includes(key)).map(show), moreSettings(id, all.filter(({ key }) => !common.includes(key)), undefined, show)];
}

/** The width and the height, which keep their proportion. */
function size() {
  const [x0, y0, x1, y1] = app.outline?.drawings[0].bounds ?? [0, 0, 0, 0], width = settingOf("drawing", "width"), given = app.work.job.drawing?.width;
  if (!width) return [];
  /** @type {(value: () => any, field: string, prepare?: () => Promise<void>) => unknown} */
  const resize = (value, field, prepare) => edit(work => {
    put(work, width, value(), undefined);
    delete work.job.drawing.scale;
  }, { field, prepare });
  /** @param {string} typed A text that is not a length is passed on as it is, for the server to refuse. */
  function setHeight(typed) {
    const height = typed && typedLength(typed);
    resize(() => +(millimetres(height) * (x1 - x0) / (y1 - y0)).toFixed(4) || typed, "height", () => learnLengths(height));
  }
  const measured = (/** @type {number} */ mm) => (app.outline ? shownLength(+mm.toFixed(app.inches ? 4 : 2)).text : "");
  const widthText = given === undefined ? measured(x1 - x0) : shownLength(given, "width").text;
  return [
    row("drawing-width", "Width", textInput("drawing-width", widthText, typed => resize(() => typed && typedLength(typed), "width")),
      { help: SIZE_HELP, unit: unitLabel(width, given), error: errorAt("width") }),
    row("drawing-height", "Height", textInput("drawing-height", measured(y1 - y0), setHeight), { help: SIZE_HELP, unit: lengthUnit() }),
  ];
}

function shrinking() {
  const { isShrunk, onlyThisMachine } = app.work, sizes = app.lastRun?.result?.sizes;
  const toggle = () => edit(work => Object.assign(work, { isShrunk: !isShrunk }));
  const limit = checkbox("only-this-machine", onlyThisMachine, isOn => edit(work => Object.assign(work, { onlyThisMachine: isOn })));
  /** @type {(tag: string) => (cells: string[]) => Shape} */
  const line = tag => cells => h("tr", {}, cells.map(cell => h(tag, {}, cell)));
  return h("section", { id: "shrinking" }, h("h2", {}, "Shrink"),
    h("p", { class: "hint" }, "Replaces runs of short lines with arcs, within the tolerance."),
    button(isShrunk ? "Show the original" : "Shrink it", toggle, { id: "shrink", class: isShrunk ? undefined : "primary" }),
    h("table", { id: "sizes" }, line("th")(["", "Before", "After"]), (sizes ?? ["Size", "Moves", "Time"].map(title => [title, "–", "–"])).map(line("td"))),
    row("only-this-machine", "Only for this machine", limit, { help: "Drops every word that this machine does not need. Otherwise the result means the same on any controller." }),
    app.settings.filter(({ section }) => section === "shrink").map(setting => field(setting, undefined, undefined)));
}

/** @returns {Shape[]} */
export function setup() {
  const { file } = app.work;
  if (!file) return [];
  const title = h("h1", {}, file.name), basis = app.outline ? `Size: ${text(app.outline.unitBasis)}.` : "";
  if (file.kind === "program") return [h("section", { id: "program" }, title, machineRow("machine")), shrinking()];
  const own = app.work.moreFiles.length ? [h("h1", {}, "Drawings"), drawingList()] : [title, h("p", { class: "hint line", title: basis }, basis), ...(isBitmap() ? imageControls() : []), ...size()];
  return [
    h("section", { id: "drawing" }, own, fieldsOf("drawing-more", ["", "drawing"])),
    layoutSection(),
    h("section", { id: "stock" }, machineRow("machine"), materialRow("material"), fieldsOf("stock-more", ["stock", "program"])),
    cards(),
  ];
}
