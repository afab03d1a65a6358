// The settings that are not an operation's: the drawing, the machine and stock, the program; or a program's shrinking.

import { cards } from "./cards.js";
import { button, h } from "./dom.js";
import { errorAt, field, fold, put, row, settingOf, tableOf, textInput } from "./fields.js";
import { learnLengths, lengthUnit, millimetres, shownLength, typedLength, unitOf } from "./lengths.js";
import { machineRow } from "./library.js";
import { app, edit } from "./store.js";
import { text } from "./wording.js";

/** @typedef {import("./dom.js").Shape} Shape */

/** The keys that are not folded away. */
export const PLAIN = ["width", "origin", "stock-thickness"];

/** @type {(sections: string[]) => import("./api.js").Setting[]} */
function offered(sections) {
  return app.settings.filter(({ section, key, kind }) => {
    // The cards choose layers and colours.
    const applies = section === "stock" || section === "program" ? key in app.fields.job : kind !== "texts";
    return sections.includes(section) && (applies || key in tableOf(app.work, section));
  });
}

/** @type {(id: string, sections: string[]) => Shape[]} */
function fieldsOf(id, sections) {
  const all = offered(sections).filter(({ key }) => key !== "width"), rare = all.filter(({ key }) => !PLAIN.includes(key));
  const given = rare.filter(({ section, key }) => key in tableOf(app.work, section)).length;
  /** @type {(setting: import("./api.js").Setting) => Shape} */
  const own = setting => field(setting, undefined, app.fields.job[setting.key]);
  return [...all.filter(setting => !rare.includes(setting)).map(own),
    fold(id, `More settings${given ? ` (${given} set)` : ""}`, rare.some(({ key }) => errorAt(key)), () => rare.map(own))];
}

/** The width and the height, which keep their proportion. */
function size() {
  const [x0, y0, x1, y1] = app.outline?.bounds ?? [0, 0, 0, 0], width = settingOf("drawing", "width"), given = app.work.job.drawing?.width;
  /** @type {(value: any, id: string) => void} */
  const resize = (value, id) => edit(work => width && put(work, width, value, undefined), id);
  /** @param {string} typed A text that is not a length is passed on as it is, for the server to refuse. */
  async function setHeight(typed) {
    const height = typed && typedLength(typed);
    if (Number.isNaN(millimetres(height))) await learnLengths(height);
    resize(+(millimetres(height) * (x1 - x0) / (y1 - y0)).toFixed(4) || typed, "height");
  }
  const measured = (/** @type {number} */ mm) => (app.outline ? shownLength(+mm.toFixed(app.inches ? 4 : 2)) : "");
  const more = { unit: lengthUnit(), help: "Scales the drawing. Empty it to get the file's own size back." };
  return [
    row("drawing-width", "Width", textInput("drawing-width", given === undefined ? measured(x1 - x0) : shownLength(given, "width"), typed => resize(typed && typedLength(typed), "width")), { ...more, unit: unitOf(given), error: errorAt("width") }),
    row("drawing-height", "Height", textInput("drawing-height", measured(y1 - y0), setHeight), more),
    app.outline && h("p", { class: "hint" }, `Size: ${text(app.outline.unitBasis)}.`),
  ];
}

function onlyThisMachine() {
  const onchange = () => edit(work => Object.assign(work, { onlyThisMachine: !work.onlyThisMachine }));
  return h("input", { id: "only-this-machine", type: "checkbox", checked: Boolean(app.work.onlyThisMachine), onchange });
}

function shrinking() {
  const { shrink } = app.work, sizes = app.result?.sizes;
  const toggle = () => edit(work => Object.assign(work, { shrink: shrink ? null : {} }));
  /** @type {(tag: string) => (cells: string[]) => Shape} */
  const line = tag => cells => h("tr", {}, cells.map(cell => h(tag, {}, cell)));
  return h("section", { id: "shrinking" }, h("h2", {}, "Shrink"),
    h("p", { class: "hint" }, "Replaces runs of short lines with arcs, within the tolerance."),
    button(shrink ? "Show the original" : "Shrink it", toggle, { id: "shrink", class: shrink ? undefined : "primary" }),
    shrink && sizes && h("table", { id: "sizes" }, line("th")(["", "Before", "After"]), sizes.map(line("td"))),
    shrink && row("only-this-machine", "Only for this machine", onlyThisMachine(), { help: "Drops every word that this machine does not need. Otherwise the result means the same on any controller." }),
    shrink && app.settings.filter(({ section }) => section === "shrink").map(setting => field(setting, undefined, undefined)));
}

/** @returns {Shape[]} */
export function setup() {
  const { file } = app.work;
  if (!file) return [];
  const title = h("h1", {}, file.name);
  if (file.kind === "program") return [h("section", { id: "program" }, title, machineRow("machine")), shrinking()];
  return [
    h("section", { id: "drawing" }, title, size(), fieldsOf("drawing-more", ["", "drawing"])),
    h("section", { id: "stock" }, h("h2", {}, "Machine and stock"), machineRow("machine"), fieldsOf("stock-more", ["stock", "program"])),
    cards(),
  ];
}
