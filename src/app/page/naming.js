// The name, summary and colour of each card.

import { capital, counted } from "./dom.js";
import { pointsOf, withUnit } from "./lengths.js";
import { app, indexOfCard } from "./store.js";
import { choiceOf } from "./wording.js";

/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./api.js").Work} Work */
/** @typedef {import("./api.js").Group} Group */

/** @type {[number, string][]} The hue at which each name ends, in degrees. */
const HUES = [[14, "red"], [45, "orange"], [70, "yellow"], [165, "green"], [195, "cyan"], [260, "blue"], [290, "purple"], [340, "pink"]];
/** A laser's profile with no kerf and less than this power, in percent, only scores. The server has the same rule. */
const SCORING_POWER = 50;
/** A colour whose channels differ by less than this has no hue to speak of. */
const GREY = 0.12;
/** @type {Record<string, string>} A colour for each hue that shows on light and dark alike, in the order in which they are given out. */
const PALETTE = {
  blue: "#2f7df6", red: "#e5393f", green: "#1f9d4d", purple: "#9a5cf0", orange: "#e8710a", cyan: "#0b9cb5", pink: "#de47a8", yellow: "#a68a00",
};

/** @type {(operation: Table) => string} */
export const kindOf = operation => operation.operation ?? (operation.inlay ? "vcarve" : "profile");

/** @type {(operation: Table) => string} Its kind, counting a profile that is too weak to cut, or a groove along the line, as a score. */
export function intendedKind(operation) {
  const isFaint = operation.power < SCORING_POWER && !("tool-diameter" in operation), isGroove = operation.side === "on" && "depth" in operation;
  return kindOf(operation) === "profile" && (isFaint || isGroove) ? "score" : kindOf(operation);
}

/** @type {(operation: Table) => "cut" | "score" | "fill"} The way that the picture draws an operation. */
export function lookOf(operation) {
  const kind = intendedKind(operation);
  return kind === "profile" || kind === "drill" ? "cut" : kind === "score" || kind === "chamfer" ? "score" : "fill";
}

/** @type {(colour: string) => number[]} */
const channelsOf = colour => [1, 3, 5].map(at => Number.parseInt(colour.slice(at, at + 2), 16) / 255);

/** @type {(colour: string) => string | undefined} The hue of #rrggbb, or of a name, unless it is a grey. */
function hueOf(colour) {
  if (!/^#[\da-f]{6}$/i.test(colour)) return colour in PALETTE ? colour : undefined;
  const [red, green, blue] = channelsOf(colour);
  if (Math.max(red, green, blue) - Math.min(red, green, blue) < GREY) return undefined;
  const hue = (Math.atan2(Math.sqrt(3) * (green - blue), 2 * red - green - blue) * 180 / Math.PI + 360) % 360;
  return HUES.find(([end]) => hue < end)?.[1] ?? "red";
}

/** @type {(colour: string) => string} */
function plainColourName(colour) {
  if (!/^#[\da-f]{6}$/i.test(colour)) return capital(colour);
  const hue = hueOf(colour), high = Math.max(...channelsOf(colour)), low = Math.min(...channelsOf(colour));
  if (!hue) return high < 0.2 ? "Black" : low > 0.9 ? "White" : "Grey";
  return capital(high < 0.45 ? `dark ${hue}` : hue);
}

/** @type {(colour: string, groups: Group[]) => string} A colour's name, with its digits if the drawing has another of that name. */
export function colourName(colour, groups) {
  const name = plainColourName(colour);
  const hasNamesake = colour.startsWith("#") && groups.some(group => group.colour !== colour && plainColourName(group.colour) === name);
  return hasNamesake ? `${name} ${colour}` : name;
}

/** @type {(operation: Table, card: import("./api.js").Card) => string} What a card works on. */
export function chosenBy(operation, card) {
  const [only, not] = [operation.at, operation["not-at"]].map(points => pointsOf(points).length), groups = app.outline?.groups ?? [];
  if (card.pause === "empty") return "Nothing yet";
  if (only) return counted(only, "chosen contour");
  const colours = (operation.colours ?? []).map((/** @type {string} */ colour) => colourName(colour, groups));
  const types = (operation["line-types"] ?? []).map((/** @type {string} */ type) => (type === "text" ? "Text" : type === "continuous" ? "Solid lines" : type));
  const names = [...(operation.layers ?? []), ...colours, ...(operation.spots ?? []), ...types].map(name => name || "No layer");
  return (names.join(", ") || (kindOf(operation) === "raster" ? "Every image" : "Everything")) + (not ? `, less ${counted(not, "contour")}` : "");
}

/** @type {(work: Work, id: number) => string} */
export function titleOf(work, id) {
  const index = indexOfCard(work, id), operation = work.job.operation[index];
  return operation ? (operation.name ?? `${choiceOf("operation", kindOf(operation))}: ${chosenBy(operation, work.cards[index])}`) : "";
}

/** @type {(operation: Table, toolValues?: Table) => string} The main settings, in a line. */
export function summary(operation, toolValues = {}) {
  const all = { ...toolValues, ...operation }, kind = kindOf(all), isMill = app.fields.kind === "mill";
  const feedKey = kind === "drill" ? "plunge-feed" : "feed", feed = all[feedKey] ?? app.fields.defaults[feedKey];
  return [
    all.inlay ? capital(`inlay ${all.inlay}`) : choiceOf("operation", kind),
    app.fields.kind === "laser" && `${String(all.power ?? 100).replace(/\s*%$/, "")} %`,
    isMill && (all["tool-angle"] && kind !== "drill" ? `${all["tool-angle"]}° bit` : all["tool-diameter"] && `Ø ${withUnit(all["tool-diameter"])}`),
    all.depth && `${withUnit(all.depth)} deep`,
    feed && withUnit(feed, feedKey),
    all.passes > 1 && `${all.passes} passes`,
    all.tabs > 0 && counted(Number(all.tabs), "tab"),
  ].filter(Boolean).join(" · ");
}

/**
 * Returns the colour of each card, by id. A card takes the hue of what it works on, unless an older card has that.
 * @type {(work: Work, groups: Group[]) => Map<number, string>}
 */
export function cardColours(work, groups) {
  const ids = work.cards.map(card => card.id).sort((a, b) => a - b), free = new Set(Object.keys(PALETTE));
  /** @type {Map<number, string>} */
  const colours = new Map();
  for (const id of ids) {
    const index = indexOfCard(work, id), { colours: own, layers, spots, at } = work.job.operation[index];
    const taken = groups.filter(group => (!layers || layers.includes(group.layer)) && (!spots || spots.includes(group.spot)));
    const [hue, ...others] = new Set(/** @type {string[]} */ (own ?? taken.map(group => group.colour)).map(hueOf));
    if (hue && !others.length && !at && work.cards[index].pause !== "empty" && free.delete(hue)) colours.set(id, PALETTE[hue]);
  }
  const spare = [...free, ...Object.keys(PALETTE).filter(hue => !free.has(hue))];
  for (const [count, id] of ids.filter(id => !colours.has(id)).entries()) colours.set(id, PALETTE[spare[count % spare.length]]);
  return colours;
}
