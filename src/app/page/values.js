// A setting's value: where the work has it, and its text in a field.

import { coordinatesOf, lengthUnit, pointOf, pointsOf, shownLength, typedLength, typedNumber } from "./lengths.js";
import { app, indexOfCard } from "./store.js";

/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {import("./api.js").Work} Work */
/** @typedef {import("./types.js").Table} Table */

/** @type {Record<string, string>} */
const UNITS = { PERCENT: "%", DEGREES: "°", SECONDS: "s", RPM: "rpm" };

/** @type {(section: string, key: string) => Setting | undefined} */
export const settingOf = (section, key) => app.settings.find(setting => setting.section === section && setting.key === key);

/** @type {(work: Work, section: string, card?: number) => Table} `card` is the id of an operation's card, or the index of a source. */
export function tableOf(work, section, card = -1) {
  if (section === "operation") return work.job.operation[indexOfCard(work, card)] ?? {};
  if (section === "source") return work.job.source?.[card] ?? {};
  return (section === "shrink" ? work.shrink : section ? work.job[section] : work.job) ?? {};
}

/** @type {(work: Work, setting: Setting, value: any, card?: number) => void} An empty value takes the key away. */
export function put(work, { section, key, rival }, value, card) {
  if (["drawing", "stock", "layout", "program"].includes(section)) work.job[section] ??= {};
  const table = tableOf(work, section, card), isEmpty = value === "" || value === false || value?.length === 0;
  if (isEmpty) delete table[key];
  else table[key] = value;
  if (rival && !isEmpty) delete table[rival];
}

/** @type {(setting: Setting, value: any) => string} */
export function shown({ kind, key }, value) {
  /** @type {(point: any) => string} */
  const point = point => (pointOf(point).some(Number.isNaN) ? String(point) : pointOf(point).map(mm => shownLength(mm).text).join(","));
  if (value === undefined) return "";
  if (kind === "length" || kind === "feed") return shownLength(value, key).text;
  if (kind === "place" || kind === "rectangle") return point(value);
  if (kind === "places" || kind === "rectangles") return pointsOf(value).map(point).join("  ");
  if (kind === "size") return (Array.isArray(value) ? value : app.fields.sheet?.slice(2))?.map(side => shownLength(side).text).join(" × ") ?? value;
  return kind === "texts" ? value.join(", ") : String(value);
}

/** @type {(setting: Setting, text: string) => any} */
export function typed({ kind, unit }, text) {
  /** @type {(word: string) => any} */
  const point = word => (coordinatesOf(word).length === (kind.startsWith("rectangle") ? 4 : 2) ? coordinatesOf(word).map(typedLength) : word);
  if (!text) return "";
  if (kind === "length" || kind === "feed") return typedLength(text);
  if (kind === "size") return /^[\d.\s]+[x×*,][\d.\s]+$/i.test(text) ? text.split(/[x×*,]/i).map(side => typedLength(side.trim())) : text;
  if (kind === "place" || kind === "rectangle") return point(text.replace(/\s*([,;])\s*/g, "$1"));
  if (kind === "places" || kind === "rectangles") return text.replace(/\s*([,;])\s*/g, "$1").split(/\s+/).map(point);
  if (kind === "texts") return text.split(",").map(word => word.trim());
  return kind === "number" ? typedNumber(unit === "PERCENT" ? text.replace(/\s*%$/, "") : text) : text;
}

/** @type {(setting: Setting, value?: any) => string | undefined} The unit beside a field, unless its text has its own. */
export function unitLabel({ kind, key, unit }, value) {
  if (kind.startsWith("place") || kind.startsWith("rectangle") || kind === "size") return lengthUnit();
  if (kind === "length" || kind === "feed") return shownLength(value ?? 0, key).unit;
  return /[a-z%°]$/i.test(String(value ?? "")) ? undefined : UNITS[unit];
}
