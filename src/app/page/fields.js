// One field for any setting: its label, its unit, its help and its error.

import { h } from "./dom.js";
import { coordinatesOf, lengthUnit, pointOf, pointsOf, shownLength, typedLength, typedNumber, unitOf } from "./lengths.js";
import { app, edit, endTyping, listeners } from "./store.js";
import { choiceOf, labelOf, worded } from "./wording.js";

/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {import("./api.js").Message} Message */
/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./types.js").Work} Work */
/** @typedef {import("./dom.js").Shape} Shape */

/** Typing counts once it has paused for this many ms. */
const PAUSE_MS = 700;
/** @type {Record<string, string>} */
const UNITS = { PERCENT: "%", DEGREES: "°", SECONDS: "s", RPM: "rpm" };

/** @type {(section: string, key: string) => Setting | undefined} */
export const settingOf = (section, key) => app.settings.find(setting => setting.section === section && setting.key === key);

/** @type {(section: string, card?: number) => (key: string) => string} */
export const idsOf = (section, card) => key => `${section || "file"}${card ?? ""}-${key}`;

/** @type {(work: Work, section: string, card?: number) => Table} */
export function tableOf(work, section, card = 0) {
  if (section === "operation") return work.job.operation[card];
  return (section === "shrink" ? work.shrink : section ? work.job[section] : work.job) ?? {};
}

/** @type {(work: Work, setting: Setting, value: any, card?: number) => void} An empty value takes the key away. */
export function put(work, { section, key, rival }, value, card) {
  if (["drawing", "stock", "program"].includes(section)) work.job[section] ??= {};
  const table = tableOf(work, section, card), isEmpty = value === "" || value === false || value?.length === 0;
  if (isEmpty) delete table[key];
  else table[key] = value;
  if (rival && !isEmpty) delete table[rival];
  // It is no longer the tool that had that name and number.
  if (key === "tool-diameter" || key === "tool-angle") for (const old of ["tool", "tool-name"]) delete table[old];
}

/** @type {(setting: Setting, value: any) => string} */
function shown({ kind, key }, value) {
  /** @type {(point: any) => string} */
  const point = point => (pointOf(point).some(Number.isNaN) ? String(point) : pointOf(point).map(mm => shownLength(mm)).join(","));
  if (value === undefined) return "";
  if (kind === "length" || kind === "feed") return shownLength(value, key);
  if (kind === "place") return point(value);
  if (kind === "places") return pointsOf(value).map(point).join("  ");
  return kind === "texts" ? value.join(", ") : String(value);
}

/** @type {(setting: Setting, text: string) => any} */
function typed({ kind, unit }, text) {
  /** @type {(word: string) => any} */
  const point = word => (coordinatesOf(word).length === 2 ? coordinatesOf(word).map(typedLength) : word);
  if (!text) return "";
  if (kind === "length" || kind === "feed") return typedLength(text);
  if (kind === "place") return point(text.replace(/\s*([,;])\s*/g, "$1"));
  if (kind === "places") return text.replace(/\s*([,;])\s*/g, "$1").split(/\s+/).map(point);
  if (kind === "texts") return text.split(",").map(word => word.trim());
  return kind === "number" ? typedNumber(unit === "PERCENT" ? text.replace(/\s*%$/, "") : text) : text;
}

/** @type {(setting: Setting) => string} The value that applies while the field is empty. */
function defaultOf(setting) {
  const value = app.fields.defaults[setting.key] ?? setting.default;
  return value === null ? (setting.isAutomatic ? "auto" : "") : shown(setting, value);
}

/** @type {(setting: Setting, value: any) => string | undefined} */
function unitLabel({ kind, unit }, value) {
  if (kind === "place" || kind === "places") return lengthUnit();
  if (kind === "length" || kind === "feed") return unitOf(value) && unitOf(value) + (kind === "feed" ? "/min" : "");
  return /[a-z%°]$/i.test(String(value ?? "")) ? undefined : UNITS[unit];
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

/** @type {(id: string, label: string, control: Shape, more?: {unit?: string, help?: string, error?: Message, isWide?: boolean}) => Shape} */
export function row(id, label, control, { unit, help, error, isWide } = {}) {
  Object.assign(control.properties, { "aria-invalid": error ? "true" : undefined, "aria-describedby": error || help ? `${id}-words` : undefined });
  return h("div", { id: `${id}-row`, class: isWide ? "field wide" : "field", title: help },
    h("label", { for: id }, label), h("span", { class: "control" }, control, unit && h("span", { class: "unit" }, unit)),
    error ? h("p", { id: `${id}-words`, class: "error" }, worded(error)) : help && h("p", { id: `${id}-words`, hidden: true }, help));
}

/** @type {(key: string, card?: number) => Message | undefined} */
export const errorAt = (key, card) => (app.problem?.key === key && (app.problem.operation ?? undefined) === card ? app.problem.parts : undefined);

/** @type {(id: string, value: string, options: string[][], change: (value: string) => void) => Shape} Each option is a value, its words and its help. */
export function select(id, value, options, change) {
  const all = options.some(([own]) => own === value) ? options : [...options, [value, value]];
  const onchange = (/** @type {{target: HTMLSelectElement}} */ event) => change(event.target.value);
  return h("select", { id, value, onchange }, all.map(([value, words, title]) => h("option", { value, title }, words)));
}

/** @type {(setting: Setting, card?: number, allowed?: any[]) => Shape} `allowed` are the choices that apply. */
export function field(setting, card, allowed) {
  const { section, key, kind } = setting, id = idsOf(section, card)(key), value = tableOf(app.work, section, card)[key];
  /** @type {(value: any) => void} */
  const change = value => edit(work => put(work, setting, value, card), kind === "switch" || kind === "choice" ? "" : id);
  const more = { help: worded(setting.helpParts), error: errorAt(key, card) };
  if (kind === "switch") {
    const onchange = (/** @type {{target: HTMLInputElement}} */ event) => change(event.target.checked);
    return row(id, labelOf(key), h("input", { id, type: "checkbox", checked: value === true, onchange }), more);
  }
  if (kind === "choice") {
    const choices = setting.options.filter(({ name }) => !allowed || allowed.includes(name));
    const unset = setting.default !== null ? `${choiceOf(key, setting.default)} (default)` : setting.isAutomatic ? "Automatic" : "–";
    const options = [["", unset], ...choices.map(({ name, label, help }) => [name, label, worded(help)])];
    return row(id, labelOf(key), select(id, value ?? "", options, change), more);
  }
  const placeholder = kind.startsWith("place") ? "X,Y" : key === "depth" && section === "operation" && (tableOf(app.work, section, card).operation ?? "profile").match(/profile|drill/) ? "through" : defaultOf(setting);
  return row(id, labelOf(key), textInput(id, shown(setting, value), text => change(typed(setting, text)), { placeholder }), { ...more, unit: unitLabel(setting, value) });
}

/** @type {(id: string, words: string, isForced: boolean, content: () => Shape[]) => Shape} Rare fields, folded away unless one has an error. */
export function fold(id, words, isForced, content) {
  if (isForced) app.unfolded.set(id, true);
  const isOpen = app.unfolded.get(id) === true;
  const onclick = () => {
    app.unfolded.set(id, !isOpen);
    listeners.view();
  };
  return h("div", { id, class: "fold" }, h("button", { type: "button", class: "link", "aria-expanded": String(isOpen), onclick }, words), isOpen && content());
}
