// Wording the server's messages, with each setting called by its label and each length in the page's unit.

import { capital } from "./dom.js";
import { MM_PER_INCH, pointOf, shownLength, withUnit } from "./lengths.js";
import { app } from "./store.js";

/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {import("./api.js").Message} Message */

/** A converted amount has this many decimals, or if it is small this many digits. */
const INCH_DECIMALS = 4;
const INCH_DIGITS = 2;

/** @type {(name: string) => Setting | undefined} The setting that a message names, for the kind of file that is open. */
export function settingNamed(name) {
  const isProgram = app.work.file?.kind === "program", named = app.settings.filter(({ names }) => names.includes(name));
  return named.find(({ section }) => (section === "shrink") === isProgram) ?? named[0];
}

/** @type {(name: string) => string} */
export function labelOf(name) {
  if (name === "split-tools") return "Save by tool";
  const setting = settingNamed(name);
  if (setting?.key === "tool-diameter" && app.fields.kind !== "mill") return "Kerf";
  return setting?.label ?? capital(name.replaceAll("-", " "));
}

/** @type {(name: string, value: import("./api.js").FixValue) => string} The label of one of a setting's values. */
export function choiceOf(name, value) {
  const setting = settingNamed(name);
  if (Array.isArray(value)) return `${shownLength(pointOf(value)[0]).text}, ${withUnit(value[1])}`;
  if (setting?.kind === "length" || setting?.kind === "feed") return withUnit(value, setting.key);
  return setting?.options.find(option => option.name === value)?.label ?? String(value);
}

/** @type {(part: {text: string, amount: number, of: string | null, hasUnit: boolean}) => string} */
function amountOf({ text, amount, of, hasUnit }) {
  const kind = of === null ? "length" : settingNamed(of)?.kind, inches = amount / MM_PER_INCH;
  if (!app.inches || !["length", "feed", "place", "places", "size", "rectangle", "rectangles"].includes(kind ?? "")) return text;
  const decimals = kind === "feed" || (Number.isInteger(amount) && Math.abs(amount) >= 100) ? 2 : INCH_DECIMALS;
  const number = Math.abs(inches) < 10 ** (INCH_DIGITS - 1 - decimals) ? +inches.toPrecision(INCH_DIGITS) : +inches.toFixed(decimals);
  return `${number}${hasUnit ? (kind === "feed" ? " in/min" : " in") : ""}`;
}

/** @type {(message: Message) => string} */
export function text(message) {
  return message.map(part => {
    if (typeof part === "string") return part;
    if ("alias" in part) return "";
    if ("amount" in part) return amountOf(part);
    const hasValue = part.value !== null && typeof part.value !== "boolean";
    return `“${labelOf(part.key)}${hasValue ? `: ${choiceOf(part.key, part.value ?? "")}` : ""}”`;
  }).join("");
}

/** @type {(message: Message) => string} The message as a sentence. */
export const worded = message => capital(text(message));
