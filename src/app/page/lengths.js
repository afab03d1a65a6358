// Showing and entering lengths in the page's unit. The server reads whatever the user types; the page itself reads only
// the two forms that it writes, a plain decimal with or without "in".

import { call } from "./calls.js";
import { app } from "./store.js";

const MM_PER_INCH = 25.4;
const PLAIN = /^(-?(?:\d+\.?\d*|\.\d+))(in)?$/;
const HAS_UNIT = /[\p{L}"″”%°]/u;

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

const isPlain = (/** @type {unknown} */ value) => typeof value === "number" || PLAIN.test(String(value));

export const lengthUnit = () => (app.inches ? "in" : "mm");

/** @type {(value: unknown, key?: string) => string} A length in the page's unit. Text stays as typed if it has its own unit, or is in the page's. */
export function shownLength(value, key = "") {
  const mm = millimetres(value, key), staysAsTyped = !isPlain(value) && (!app.inches || HAS_UNIT.test(String(value)));
  return staysAsTyped || Number.isNaN(mm) ? String(value) : String(+(mm / (app.inches ? MM_PER_INCH : 1)).toFixed(4));
}

/** @type {(value: unknown) => string} The unit that goes with `shownLength`, or nothing if the text has its own. */
export const unitOf = value => (value !== undefined && !isPlain(value) && HAS_UNIT.test(String(value)) ? "" : lengthUnit());

/** @type {(value: unknown) => string} */
export const withUnit = value => `${shownLength(value)} ${unitOf(value)}`.trim();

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
