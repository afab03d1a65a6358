// One field for any setting: its label, its unit, its help and its error.

import { capital, h } from "./dom.js";
import { app, edit, endTyping, listeners } from "./store.js";

/** @typedef {import("./types.js").Setting} Setting */
/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./types.js").Work} Work */
/** @typedef {import("./dom.js").Shape} Shape */

const MM_PER_INCH = 25.4;
/** Typing counts once it has paused for this many ms. */
const PAUSE_MS = 700;
/** @type {Record<string, string>} Where a key alone would puzzle a newcomer. */
const LABELS = {
  tool: "Tool number", "tool-angle": "Bit angle", "stock-thickness": "Thickness", "z-zero": "Z0 is on the", origin: "X0 Y0 is at",
  at: "Only contours at", "not-at": "Not contours at", "tab-at": "Tabs at", "start-at": "Starts at", dpi: "Pixels an inch", "input-units": "File's unit",
  "output-units": "Program's unit", text: "Engrave text", tbone: "T-bone", air: "Air or coolant", rest: "Only what is left", join: "Join gaps up to",
  "floor-tool-diameter": "Floor end mill", "shift-to-origin": "Start at X0 Y0", extrusion: "Printer's moves too",
};
/** @type {Record<string, string>} */
const CHOICES = { profile: "Cut or score along", hatch: "Fill with lines", vcarve: "V-carve", on: "On the line", mm: "mm", cm: "cm", m: "m", in: "inches", v: "V-bit", xy: "XY", drawing: "As drawn" };
/** @type {Record<string, string>} */
const UNITS = { PERCENT: "%", DEGREES: "°", SECONDS: "s", RPM: "rpm" };

/** @type {(section: string, key: string) => Setting | undefined} */
export const settingOf = (section, key) => app.settings.find(setting => setting.section === section && setting.key === key);

/** @type {(key: string) => string} */
export const labelOf = key => (key === "tool-diameter" && app.fields.kind !== "mill" ? "Kerf" : (LABELS[key] ?? capital(key.replaceAll("-", " "))));

/** @type {(choice: string) => string} */
export const choiceOf = choice => CHOICES[choice] ?? capital(choice.replaceAll("-", " "));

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

/** @type {(value: any) => number} In mm; NaN unless it is a number or a fraction, in mm or inches. */
export function millimetres(value) {
  const [, above, below, unit] = String(value).replace(",", ".").match(/^\s*(-?[\d.]+)(?:\/(\d+))?\s*(mm|in|")?\s*$/) ?? [];
  return Number(above) / Number(below ?? 1) * (unit && unit !== "mm" ? MM_PER_INCH : 1);
}

/** @type {(value: any) => string} A length in the page's unit. A fraction stays as it was typed. */
export function shownLength(value) {
  const mm = millimetres(value);
  if (Number.isNaN(mm) || String(value).includes("/")) return String(value);
  return String(+(app.inches ? mm / MM_PER_INCH : mm).toFixed(4));
}

/** @type {(text: string) => any} A length that names no unit is in the page's. */
export function typedLength(text) {
  if (app.inches && /^[-\d.,/ ]+$/.test(text)) return `${text}in`;
  return typedNumber(text);
}

/** @type {(text: string) => any} What is no number goes to the server as text, for it to say what is wrong. */
const typedNumber = text => (/^-?(\d+[.,]?\d*|[.,]\d+)$/.test(text) ? Number(text.replace(",", ".")) : text);

export const lengthUnit = () => (app.inches ? "in" : "mm");

/** @type {(value: any) => any[]} A job file may give one place where it could give a list. */
export const placesOf = value => (value === undefined ? [] : typeof value === "string" || typeof value[0] === "number" ? [value] : value);

/** @type {(place: any) => number[]} */
export const pointOf = place => (Array.isArray(place) ? place : place.split(place.includes(";") ? ";" : ",")).map(millimetres);

/** @type {(setting: Setting, value: any) => string} */
function shown({ kind }, value) {
  /** @type {(place: any) => string} */
  const place = place => (pointOf(place).some(Number.isNaN) ? String(place) : pointOf(place).map(shownLength).join(","));
  if (value === undefined) return "";
  if (kind === "length" || kind === "feed") return shownLength(value);
  if (kind === "place" || kind === "places") return placesOf(value).map(place).join("  ");
  return kind === "texts" ? value.join(", ") : String(value);
}

/** @type {(setting: Setting, text: string) => any} */
function typed({ kind }, text) {
  /** @type {(word: string) => any} */
  const place = word => (word.split(",").length === 2 ? word.split(",").map(typedLength) : word);
  if (!text) return "";
  if (kind === "length" || kind === "feed") return typedLength(text);
  if (kind === "place") return place(text.replaceAll(" ", ""));
  if (kind === "places") return text.replace(/\s*,\s*/g, ",").split(/\s+/).map(place);
  if (kind === "texts") return text.split(",").map(word => word.trim());
  return kind === "number" ? typedNumber(text.replace(/\s*%$/, "")) : text;
}

/** @type {(message: string) => string} A message of the command line's, with each flag called as the page calls it. */
export function worded(message) {
  return capital(message.replace(/--([a-z][a-z-]*)/g, (whole, flag) => {
    const key = flag === "kerf" ? "tool-diameter" : app.settings.find(setting => setting.flag === flag)?.key;
    return key || ["machine", "split-tools"].includes(flag) ? `“${labelOf(key ?? flag)}”` : whole;
  }));
}

/** @type {(setting: Setting) => string} What holds while the field is empty. */
function defaultOf(setting) {
  const known = app.fields.defaults[setting.key], said = setting.help.match(/\(default: ([^;,)]+)(.)/);
  if (known !== undefined) return shown(setting, known);
  if (said?.[2] !== ")" || said[1].length > 12) return said ? "auto" : "";
  return setting.kind === "length" && !Number.isNaN(millimetres(said[1])) ? shownLength(said[1]) : said[1];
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

/** @type {(id: string, label: string, control: Shape, more?: {unit?: string, help?: string, error?: string, isWide?: boolean}) => Shape} */
export function row(id, label, control, { unit, help, error, isWide } = {}) {
  Object.assign(control.properties, { "aria-invalid": error ? "true" : undefined, "aria-describedby": error || help ? `${id}-words` : undefined });
  return h("div", { id: `${id}-row`, class: isWide ? "field wide" : "field", title: help },
    h("label", { for: id }, label), h("span", { class: "control" }, control, unit && h("span", { class: "unit" }, unit)),
    error ? h("p", { id: `${id}-words`, class: "error" }, worded(error)) : help && h("p", { id: `${id}-words`, hidden: true }, help));
}

/** @type {(key: string, card?: number) => string | undefined} */
export const errorAt = (key, card) => (app.problem?.key === key && (app.problem.operation ?? undefined) === card ? app.problem.message : undefined);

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
  const more = { help: worded(setting.help), error: errorAt(key, card) };
  if (kind === "switch") {
    const onchange = (/** @type {{target: HTMLInputElement}} */ event) => change(event.target.checked);
    return row(id, labelOf(key), h("input", { id, type: "checkbox", checked: value === true, onchange }), more);
  }
  if (kind === "choice") {
    const usual = defaultOf(setting), choices = setting.choices.filter(([name]) => !allowed || allowed.includes(name));
    const options = [["", usual && usual !== "auto" ? `${choiceOf(usual)} (default)` : usual ? "Automatic" : "–"], ...choices.map(([name, help]) => [name, choiceOf(name), help])];
    return row(id, labelOf(key), select(id, value ?? "", options, change), more);
  }
  const unit = kind === "feed" ? `${lengthUnit()}/min` : ["length", "place", "places"].includes(kind) ? lengthUnit() : UNITS[setting.unit];
  const placeholder = kind.startsWith("place") ? "X,Y" : key === "depth" && section === "operation" && (tableOf(app.work, section, card).operation ?? "profile").match(/profile|drill/) ? "through" : defaultOf(setting);
  const text = shown(setting, value), hasOwnUnit = /[a-z%"]$/i.test(text);
  return row(id, labelOf(key), textInput(id, text, text => change(typed(setting, text)), { placeholder }), { ...more, unit: hasOwnUnit ? undefined : unit });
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
