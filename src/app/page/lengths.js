// Showing and entering lengths in the page's unit. The server reads whatever the user types; the page itself reads only
// the two forms that it writes, a plain decimal with or without "in".

import { call } from "./calls.js";
import { app } from "./store.js";

export const MM_PER_INCH = 25.4;
const PLAIN = /^(-?(?:\d+\.?\d*|\.\d+))(in)?$/;
const HAS_UNIT = /[\p{L}"″”%°]/u;
const INCH_FRACTION = /^((?:\d+[ -])?\d+\/\d+)\s*(?:in|"|″)$/;
/** The decimals that are shown of a length, and of a feed. */
const LENGTH_DECIMALS = 4;
const FEED_DECIMALS = 1;

/** @type {Map<string, number>} The millimetres of each other text that the server has read, by `idOf`; NaN if it is no length. */
const known = new Map();

/** @type {(key: string, text: unknown) => string} The key matters, as "1,500" is 1500 as a feed and 1.5 as a depth. */
const idOf = (key, text) => `${key}=${text}`;

/** @type {(value: unknown, key: string) => [string, string][]} Every text in a value: with its key, without it, and split as a point. */
function textsIn(value, key) {
  if (typeof value === "string") return [[key, value], ...[value, ...coordinatesOf(value)].map(text => /** @type {[string, string]} */ (["", text]))];
  return value && typeof value === "object" ? Object.entries(value).flatMap(([key, inner]) => textsIn(inner, key)) : [];
}

/** @param {unknown} value Has the server read the lengths in it, so that `millimetres` knows them. */
export async function learnLengths(value) {
  const texts = textsIn(value, "").filter(([key, text]) => /^[-+−.,\s]*\p{N}/u.test(text) && !PLAIN.test(text) && !known.has(idOf(key, text)));
  if (!texts.length) return;
  const answer = await call("lengths", { texts });
  if (!answer.problem) for (const [index, [key, text]] of texts.entries()) known.set(idOf(key, text), answer.lengths[index] ?? Number.NaN);
}

/** @type {(value: unknown, key?: string) => number} NaN unless the value is a plain length, or `learnLengths` has seen it. */
export function millimetres(value, key = "") {
  if (typeof value === "number") return value;
  const [, number, inches] = String(value).match(PLAIN) ?? [];
  return number ? Number(number) * (inches ? MM_PER_INCH : 1) : (known.get(idOf(key, value)) ?? Number.NaN);
}

export const lengthUnit = () => (app.inches ? "in" : "mm");

/**
 * Returns a length or a feed as the page shows it: the number that is used, in the page's unit. Three kinds of text stay
 * as they were typed: what cannot be read, a fraction of an inch in inches, and a metric feed per second in millimetres.
 * @type {(value: unknown, key?: string) => {text: string, unit: string}}
 */
export function shownLength(value, key = "") {
  const mm = millimetres(value, key), typed = String(value), isFeed = key.endsWith("feed");
  const unit = lengthUnit() + (isFeed ? "/min" : ""), fraction = app.inches && typed.match(INCH_FRACTION)?.[1];
  if (fraction) return { text: fraction, unit };
  if (Number.isNaN(mm) || (!app.inches && /mm\s*\/\s*s/.test(typed))) return { text: typed, unit: HAS_UNIT.test(typed) ? "" : unit };
  return { text: String(+(mm / (app.inches ? MM_PER_INCH : 1)).toFixed(isFeed && typeof value === "number" && app.inches ? FEED_DECIMALS : LENGTH_DECIMALS)), unit };
}

/** @type {(value: unknown, key?: string) => string} */
export function withUnit(value, key = "") {
  const { text, unit } = shownLength(value, key);
  return `${text} ${unit}`.trim();
}

/** @type {(box: number[]) => string} The size of a box, as in "400 × 300 mm". */
export function sizeOf([x0, y0, x1, y1]) {
  return `${[x1 - x0, y1 - y0].map(side => +(side / (app.inches ? MM_PER_INCH : 1)).toFixed(app.inches ? 2 : 1)).join(" × ")} ${lengthUnit()}`;
}

/** @type {(text: string) => string | number} Anything but a plain decimal stays text, for the server to read. */
export const typedNumber = text => (PLAIN.test(text) && !HAS_UNIT.test(text) ? Number(text) : text);

/** @type {(text: string) => string | number} A length that names no unit is in the page's. */
export const typedLength = text => (app.inches && !HAS_UNIT.test(text) ? `${text}in` : typedNumber(text));

/** @type {(text: string) => string[]} */
export const coordinatesOf = text => text.split(text.includes(";") ? ";" : ",");

/** @type {(value: any) => any[]} A job file may give one point where it could give a list. */
export const pointsOf = value => (value === undefined ? [] : typeof value === "string" || typeof value[0] === "number" ? [value] : value);

/** @type {(point: any) => number[]} */
export const pointOf = point => (Array.isArray(point) ? point : coordinatesOf(String(point))).map(coordinate => millimetres(coordinate));
