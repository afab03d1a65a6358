// One field for any setting: its label, its unit, its help and its error.

import { h } from "./dom.js";
import { edit, endTyping } from "./edits.js";
import { kindOf } from "./naming.js";
import { app, cardOfRun, listeners } from "./store.js";
import { put, shown, tableOf, typed, unitLabel } from "./values.js";
import { choiceOf, labelOf, worded } from "./wording.js";

/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {import("./api.js").Message} Message */
/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./dom.js").Shape} Shape */

/** Typing counts once it has paused for this many ms. */
const PAUSE_MS = 700;
/** @type {Record<string, number[]>} The settings that are set by eye: the least, the greatest, the step and the usual value of each one's slider. */
const SLIDERS = { threshold: [1, 99, 1, 50], brightness: [-100, 100, 1, 0], contrast: [-100, 100, 1, 0], gamma: [0.2, 3, 0.05, 1] };

/** @type {(section: string, card?: number) => (key: string) => string} */
export const idsOf = (section, card) => key => `${section || "file"}${card ?? ""}-${key}`;

/** @type {(card: number | undefined) => Table} The values that a card takes from the tool that it names. */
export const toolValuesOf = card => app.fields.toolValues[app.fieldCards.indexOf(card ?? -1)] ?? {};

/** @type {(setting: Setting, card?: number) => string} The value that applies while the field is empty. */
function placeholderOf(setting, card) {
  const { section, key, kind } = setting, table = tableOf(app.work, section, card);
  if (kind.startsWith("place")) return "X,Y";
  if (kind.startsWith("rectangle")) return "X0,Y0,X1,Y1";
  if (kind === "size") return "width × height";
  if (section === "layout" && app.laid && (key === "gap" || key === "margin")) return shown(setting, app.laid[key]);
  if (key === "depth" && section === "operation") return ["profile", "drill"].includes(kindOf(table)) ? "through" : "";
  const value = toolValuesOf(card)[key] ?? app.fields.defaults[key] ?? setting.default;
  return value === null ? (setting.isAutomatic ? "auto" : "") : shown(setting, value);
}

/** @type {(id: string, value: string, commit: (text: string) => void, properties?: Table) => Shape} */
export function textInput(id, value, commit, properties = {}) {
  /** @type {(event: {target: HTMLInputElement}) => void} */
  const finish = ({ target }) => {
    if (!target.dataset.typing) return;
    clearTimeout(Number(target.dataset.typing));
    const text = target.value.trim();
    delete target.dataset.typing;
    commit(text);
    endTyping();
  };
  /** @type {(event: {target: HTMLInputElement}) => void} */
  const oninput = ({ target }) => {
    clearTimeout(Number(target.dataset.typing));
    target.dataset.typing = String(setTimeout(() => commit(target.value.trim()), PAUSE_MS));
  };
  return h("input", { id, value, oninput, onchange: finish, onblur: finish, autocomplete: "off", spellcheck: "false", ...properties });
}

/** @type {(id: string, label: string, control: Shape, more?: {unit?: string, help?: string, error?: Message, beside?: Shape}) => Shape} */
export function row(id, label, control, { unit, help, error, beside } = {}) {
  Object.assign(control.properties, { "aria-invalid": error ? "true" : undefined, "aria-describedby": error || help ? `${id}-words` : undefined });
  return h("div", { id: `${id}-row`, class: "field", title: help },
    h("label", { for: id }, label), h("span", { class: "control" }, control, unit && h("span", { class: "unit" }, unit), beside),
    error ? h("p", { id: `${id}-words`, class: "error" }, worded(error)) : help && h("p", { id: `${id}-words`, hidden: true }, help));
}

/** @type {(key: string, card?: number) => Message | undefined} */
export function errorAt(key, card) {
  const problem = app.lastRun?.problem;
  // A job that misses the bed is an error of its origin, but its fix says which field can help.
  const own = problem?.key === "origin" ? (problem.fixes[0]?.key ?? "origin") : problem?.key;
  return problem && own === key && cardOfRun(problem.operation) === card ? problem.parts : undefined;
}

/** @type {(id: string, value: string, options: string[][], change: (value: string) => void) => Shape} Each option is a value, its words, its help and its group. */
export function select(id, value, options, change) {
  const all = options.some(([own]) => own === value) ? options : [[value, value], ...options];
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => change(event.target.value);
  const inGroup = (/** @type {string | undefined} */ group) => all.filter(option => option[3] === group).map(([value, words, title]) => h("option", { value, title }, words));
  const groups = [...new Set(all.map(option => option[3]))];
  return h("select", { id, value, onchange }, groups.flatMap(group => (group ? h("optgroup", { label: group }, inGroup(group)) : inGroup(group))));
}

/** @type {(id: string, checked: boolean, change: (isOn: boolean) => void, properties?: Table) => Shape} */
export function checkbox(id, checked, change, properties = {}) {
  const onchange = (/** @type {{target: HTMLInputElement}} */ event) => change(event.target.checked);
  return h("input", { id, type: "checkbox", checked, onchange, ...properties });
}

/** @type {(setting: Setting, card?: number, allowed?: any[], label?: string) => Shape} `allowed` are the choices that apply. */
export function field(setting, card, allowed, label = labelOf(setting.key)) {
  const { section, key, kind } = setting, id = idsOf(section, card)(key), value = tableOf(app.work, section, card)[key];
  /** @type {(value: any) => unknown} */
  const change = value => edit(work => put(work, setting, value, card), { field: kind === "switch" || kind === "choice" ? "" : id });
  // The command line's help for a feed says how to type one there.
  const help = key === "feed" && app.inches ? "The feed, in inches a minute, or with a unit such as 20mm/s" : worded(setting.helpParts);
  const more = { help, error: section === "source" ? undefined : errorAt(key, card) };
  if (kind === "switch") return row(id, label, checkbox(id, value === true, change), more);
  if (kind === "choice") {
    const choices = setting.options.filter(({ name }) => !allowed || allowed.includes(name) || name === value);
    const fallback = toolValuesOf(card)[key] ?? setting.default;
    const unset = fallback !== null ? `${choiceOf(key, fallback)} (default)` : setting.isAutomatic ? "Automatic" : "None";
    return row(id, label, select(id, value ?? "", [["", unset], ...choices.map(({ name, label, help }) => [name, label, worded(help)])], change), more);
  }
  const input = textInput(id, shown(setting, value), text => change(typed(setting, text)), { placeholder: placeholderOf(setting, card) });
  if (!(key in SLIDERS)) return row(id, label, input, { ...more, unit: unitLabel(setting, value) });
  const [min, max, step, usual] = SLIDERS[key], oninput = (/** @type {{target: HTMLInputElement}} */ event) => change(+event.target.value);
  const beside = h("input", { id: `${id}-slider`, type: "range", min, max, step, value: String(Number.parseFloat(value ?? usual)), oninput, onchange: endTyping, "aria-label": label });
  return row(id, label, input, { ...more, beside });
}

/** @type {(id: string, words: string, content: (isOpen: boolean) => import("./dom.js").Child[]) => Shape} */
export function fold(id, words, content) {
  const isOpen = app.unfolded.get(id) === true;
  const onclick = () => {
    app.unfolded.set(id, !isOpen);
    listeners.view();
  };
  return h("div", { id, class: "fold" }, h("button", { type: "button", class: "link", "aria-expanded": String(isOpen), onclick }, words), content(isOpen));
}

/** @type {(id: string, settings: Setting[], card: number | undefined, show: (setting: Setting) => Shape, first?: Shape) => Shape} A setting that is given is never folded away. */
export function moreSettings(id, settings, card, show, first) {
  const isInUse = (/** @type {Setting} */ { section, key }) => key in tableOf(app.work, section, card) || document.activeElement?.id === idsOf(section, card)(key);
  return fold(id, "More settings", isOpen => [isOpen && first, ...settings.filter(setting => isOpen || isInUse(setting)).map(show)]);
}
