// The fields of one card.

import { choosersOf, isTicked, makeEmpty, tick, wake } from "./choosing.js";
import { button, h } from "./dom.js";
import { editCard } from "./edits.js";
import { checkbox, errorAt, field, fold, idsOf, moreSettings, row, select, textInput } from "./fields.js";
import { openLibrary } from "./library-dialog.js";
import { lacksRecipe } from "./material-form.js";
import { chosenBy, colourName, kindOf } from "./naming.js";
import { app, applicableTo } from "./store.js";
import { toolForm } from "./tool-form.js";
import { asTool, shapeOf, suits, toolOf, toolSummary, useTool } from "./tools.js";
import { settingOf, shown, typed } from "./values.js";
import { labelOf, worded } from "./wording.js";

/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./api.js").Card} Card */
/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {import("./dom.js").Shape} Shape */

/** @type {Record<string, string[]>} The fields that are always shown, for each kind, where they apply. */
const COMMON = {
  profile: ["power", "feed", "passes", "tool-diameter", "side", "depth", "step-down", "tabs"],
  score: ["power", "feed", "passes", "tool-diameter", "depth", "step-down"],
  pocket: ["feed", "tool-diameter", "depth", "step-down", "clearing"],
  hatch: ["power", "feed", "passes", "hatch-spacing", "hatch-angle"],
  raster: ["power", "feed", "dither", "min-power", "line-interval", "brightness", "contrast", "gamma"],
  drill: ["plunge-feed", "tool-diameter", "depth", "peck"],
  vcarve: ["feed", "tool-angle", "tool-diameter", "depth", "step-down", "inlay", "floor-tool-name", "floor-tool-diameter", "floor-feed"],
  chamfer: ["feed", "tool-angle", "tool-diameter", "chamfer-width"],
};
/** These are always shown on a plasma table too. */
const TORCH = ["pierce-height", "pierce-delay", "cut-height"];
/** @type {Record<string, string>} A drill goes only down, so its feed is the plunge feed. */
const DRILL_LABELS = { "plunge-feed": "Drilling feed", feed: "Feed in bores" };
/** The order in which kinds are offered. */
const KINDS = ["profile", "score", "hatch", "raster", "pocket", "drill", "vcarve", "chamfer"];
const MOST_CHIPS = 60;

/** @type {(operation: Table, card: Card) => Shape[]} */
function choosers(operation, card) {
  const groups = app.outline?.groups ?? [];
  return choosersOf(operation, groups).map(chooser => {
    const id = idsOf("operation", card.id)(chooser.keys[0]), error = errorAt(chooser.keys[0], card.id);
    /** @type {(chip: import("./choosing.js").Chip, index: number) => Shape} */
    const chip = (chip, index) => h("label", {},
      checkbox(`${id}-${index}`, isTicked(operation, card, chooser, chip), isOn => editCard(card.id, (own, card) => tick(own, card, chooser, chip, isOn))),
      chip.key === "colours" && h("i", { class: "swatch", style: { background: chip.name } }),
      chip.key === "colours" ? colourName(chip.name, groups) : chip.name || "No layer");
    return h("fieldset", { id, class: "switches" }, h("legend", {}, labelOf(chooser.keys[0])),
      chooser.chips.slice(0, MOST_CHIPS).map(chip), error && h("p", { class: "error" }, worded(error)));
  });
}

/** @type {(operation: Table, card: Card, setting: Setting) => Shape} Emptying the chosen contours must not choose them all. */
function chosenContours(operation, card, setting) {
  const id = idsOf("operation", card.id)(setting.key);
  /** @type {(text: string) => void} */
  const change = text => editCard(card.id, (own, card) => {
    if (text) wake(Object.assign(own, { at: typed(setting, text) }), card);
    else if ("at" in own && !["layers", "colours", "spots", "line-types"].some(key => key in own)) makeEmpty(own, card);
    else delete own.at;
  }, { field: id });
  return row(id, labelOf("at"), textInput(id, shown(setting, operation.at), change, { placeholder: "X,Y" }), { error: errorAt("at", card.id) });
}

/** @type {(operation: Table, card: Card) => Shape} */
function kindRow(operation, card) {
  const id = idsOf("operation", card.id)("operation"), kind = kindOf(operation), allowed = applicableTo(card.id).operation ?? [kind];
  const offered = KINDS.filter(name => name === kind || allowed.includes(name));
  const options = offered.flatMap(name => settingOf("operation", "operation")?.options.filter(option => option.name === name) ?? []);
  const change = (/** @type {string} */ kind) => editCard(card.id, own => Object.assign(own, { operation: kind }));
  const control = select(id, kind, options.map(({ name, label, help }) => [name, label, worded(help)]), change);
  return row(id, labelOf("operation"), control, { error: errorAt("operation", card.id) });
}

/** @type {(operation: Table, card: Card) => Shape} */
function toolRow(operation, card) {
  const id = idsOf("operation", card.id)("library"), tools = app.library.tools.filter(tool => suits(tool, operation));
  /** @param {string} name */
  const change = name => editCard(card.id, own => {
    const tool = tools.find(tool => tool.name === name);
    if (tool) useTool(own, tool);
    else if (!own["tool-name"]) delete own.tool;
  });
  const options = [["", "None"], ...tools.map(tool => [tool.name, tool.name, toolSummary(tool)])];
  const words = "Add this tool to the library";
  const beside = button("+", () => openLibrary("tools", toolForm(asTool(operation), null, card.id)), { id: `${id}-add`, class: "beside", title: words, "aria-label": words });
  return row(id, "Tool", select(id, toolOf(operation, app.library.tools), options, change), { beside, error: errorAt("tool-name", card.id) });
}

/** @type {(operation: Table, card: Card) => Shape} */
function floorToolRow(operation, card) {
  const id = idsOf("operation", card.id)("floor-tool-name"), mills = app.library.tools.filter(tool => shapeOf(tool) === "flat");
  /** @param {string} name */
  const change = name => editCard(card.id, own => {
    for (const key of Object.keys(own).filter(key => key.startsWith("floor-"))) delete own[key];
    if (name) own["floor-tool-name"] = name;
  });
  const options = [["", operation["floor-tool-diameter"] ? "As set below" : "None"], ...mills.map(tool => [tool.name, tool.name, toolSummary(tool)])];
  const more = { help: "An end mill that clears the carving's flat floor first, with its own feeds.", error: errorAt("floor-tool-name", card.id) };
  return row(id, "Floor tool", select(id, operation["floor-tool-name"] ?? "", options, change), more);
}

/** @type {(operation: Table, card: Card) => import("./dom.js").Child[]} */
export function cardBody(operation, card) {
  const id = idsOf("operation", card.id), applicable = applicableTo(card.id), kind = kindOf(operation), isMill = app.fields.kind === "mill";
  const applies = (/** @type {Setting} */ { key }) => key in applicable || key in operation || errorAt(key, card.id) || (key === "floor-tool-name" && kind === "vcarve");
  // A score runs on the line, so it has no side to choose, and only a mill's has a width.
  const isPointless = (/** @type {Setting} */ { key }) => kind === "score" && !(key in operation) && (key === "side" || (key === "tool-diameter" && !isMill));
  const offered = app.settings.filter(setting => setting.section === "operation" && !["operation", "tool-name"].includes(setting.key) && applies(setting) && !isPointless(setting));
  const common = [...(COMMON[kind] ?? []), ...(app.fields.kind === "plasma" ? TORCH : [])].filter(key => !(isMill && key === "passes"));
  const picks = offered.filter(({ key }) => key === "at" || key === "not-at");
  /** @type {(setting: Setting) => Shape} */
  const show = setting => {
    if (setting.key === "floor-tool-name") return floorToolRow(operation, card);
    if (setting.key === "at") return chosenContours(operation, card, setting);
    return field(setting, card.id, applicable[setting.key], kind === "drill" ? DRILL_LABELS[setting.key] : undefined);
  };
  /** @param {string} name */
  const rename = name => editCard(card.id, own => (name ? Object.assign(own, { name }) : delete own.name), { field: id("name") });
  return [
    lacksRecipe(operation) && h("p", { class: "hint caution" }, `${app.work.material} has no settings for this on this machine.`),
    kindRow(operation, card),
    isMill && toolRow(operation, card),
    ...common.flatMap(key => offered.filter(setting => setting.key === key).map(show)),
    fold(id("choice"), `Works on: ${chosenBy(operation, card)}`, isOpen => (isOpen ? [...choosers(operation, card), ...picks.map(show)] : [])),
    moreSettings(id("more"), offered.filter(setting => !common.includes(setting.key) && !picks.includes(setting)), card.id, show,
      row(id("name"), "Name", textInput(id("name"), operation.name ?? "", rename))),
  ];
}
