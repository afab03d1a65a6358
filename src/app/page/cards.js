// The operations, a card for each.

import { call } from "./calls.js";
import { button, capital, h } from "./dom.js";
import { errorAt, field, fold, idsOf, row, select, settingOf, textInput } from "./fields.js";
import { pointsOf, shownLength, withUnit } from "./lengths.js";
import { toolRow } from "./library.js";
import { app, edit, isGood, listeners } from "./store.js";
import { choiceOf, labelOf, worded } from "./wording.js";

/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./api.js").Group} Group */
/** @typedef {import("./dom.js").Shape} Shape */

/** @type {Record<string, string[]>} The fields that are not folded away, for each kind, where they apply. */
const COMMON = {
  profile: ["tool-diameter", "side", "depth", "step-down", "power", "feed", "passes", "tabs"],
  pocket: ["tool-diameter", "depth", "step-down", "feed", "clearing"],
  hatch: ["power", "feed", "hatch-spacing", "hatch-angle"],
  drill: ["tool-diameter", "depth", "feed", "peck"],
  vcarve: ["tool-angle", "tool-diameter", "depth", "step-down", "feed", "floor-tool-diameter", "inlay"],
  chamfer: ["tool-angle", "tool-diameter", "chamfer-width", "feed"],
};
/** These are not folded away on a plasma table either. */
const TORCH = ["pierce-height", "pierce-delay", "cut-height"];
/** @type {[string, (group: Group) => string | null][]} The keys that choose from the drawing, and what a group is by each. */
const CHOOSERS = [
  ["layers", group => group.layer], ["colours", group => (group.spot ? null : group.colour)], ["spots", group => group.spot],
  ["line-types", group => group.lineType ?? "continuous"],
];
/** With more cards than this, they start folded. */
const MOST_OPEN = 2;
const MOST_CHIPS = 60;
/** @type {[number, string][]} The hue at which each name ends, in degrees. */
const HUES = [[14, "red"], [45, "orange"], [70, "yellow"], [165, "green"], [195, "cyan"], [260, "blue"], [290, "purple"], [340, "pink"]];
/** A colour whose channels differ by less than this has no hue to speak of. */
const GREY = 0.12;

/** @type {(card: Table) => string} */
const kindOf = card => card.operation ?? (card.inlay ? "vcarve" : "profile");

/** @type {(colour: string) => string} A name for #rrggbb, to go beside its swatch. */
function colourName(colour) {
  const [red, green, blue] = [1, 3, 5].map(at => Number.parseInt(colour.slice(at, at + 2), 16) / 255);
  if (!/^#[\da-f]{6}$/i.test(colour)) return capital(colour);
  const high = Math.max(red, green, blue), low = Math.min(red, green, blue);
  if (high - low < GREY) return high < 0.2 ? "Black" : low > 0.9 ? "White" : "Grey";
  const hue = (Math.atan2(Math.sqrt(3) * (green - blue), 2 * red - green - blue) * 180 / Math.PI + 360) % 360;
  const name = HUES.find(([end]) => hue < end)?.[1] ?? "red";
  return capital(high < 0.45 ? `dark ${name}` : name);
}

/** @type {(card: Table) => string} What a card works on. */
function chosenBy(card) {
  const [only, not] = [card.at, card["not-at"]].map(places => pointsOf(places).length);
  const names = CHOOSERS.flatMap(([key]) => (card[key] ?? []).map(key === "colours" ? colourName : String)).map(name => name || "No layer").join(", ");
  if (only) return `${only} chosen contour${only > 1 ? "s" : ""}`;
  return (names || "Everything") + (not ? `, less ${not}` : "");
}

/** @type {(card: Table) => string} */
function summary(card) {
  const kind = kindOf(card), isScore = kind === "profile" && (card.side === "on" || !(card["tool-diameter"] || card["tool-name"]));
  const words = [kind === "profile" ? (isScore ? "On the line" : "Cut out") : choiceOf("operation", kind)];
  if (card.power) words.push(`${card.power} %`);
  if (app.fields.kind === "mill" && card["tool-angle"]) words.push(`${card["tool-angle"]}° bit`);
  else if (app.fields.kind === "mill" && card["tool-diameter"]) words.push(`Ø ${shownLength(card["tool-diameter"])}`);
  if (card.depth) words.push(`${withUnit(card.depth)} deep`);
  if (card.tabs) words.push(`${card.tabs} tabs`);
  return words.join(" · ");
}

/** @type {(colour: string) => Shape} */
const swatch = colour => h("i", { class: "swatch", style: { background: colour } });

/** @type {(card: Table) => string | undefined} The colour of what it works on, if that has just one. */
function colourOf(card) {
  const groups = (app.outline?.groups ?? []).filter(group => !card.layers || card.layers.includes(group.layer));
  const colours = new Set(card.colours ?? groups.filter(group => !card.spots || card.spots.includes(group.spot)).map(group => group.colour));
  return colours.size === 1 ? [...colours][0] : undefined;
}

/** @type {(card: Table, number: number) => Shape[]} */
function choosers(card, number) {
  return CHOOSERS.flatMap(([key, nameOf]) => {
    /** @type {string[]} */
    const given = card[key] ?? [], drawn = (app.outline?.groups ?? []).flatMap(group => nameOf(group) ?? []);
    const names = [...new Set([...given, ...drawn])].slice(0, MOST_CHIPS);
    if (!given.length && names.length < (key === "spots" ? 1 : 2)) return [];
    /** @type {(name: string) => Shape} */
    const chip = name => {
      const onchange = () => edit(({ job }) => {
        job.operation[number][key] = given.includes(name) ? given.filter(other => other !== name) : [...given, name];
        if (!job.operation[number][key].length) delete job.operation[number][key];
      });
      return h("label", {}, h("input", { type: "checkbox", checked: given.includes(name), onchange }), key === "colours" && swatch(name), name || "no layer");
    };
    const error = errorAt(key, number);
    return [h("fieldset", { id: idsOf("operation", number)(key), class: "switches" },
      h("legend", {}, labelOf(key), !given.length && ": all"), names.map(chip), error && h("p", { class: "error" }, worded(error)))];
  });
}

/** @type {(number: number, kind: string) => Promise<void>} */
async function changeKind(number, kind) {
  const { job } = app.work, answer = await call("as-kind", { job, card: job.operation[number], kind });
  if (isGood(answer)) edit(work => work.job.operation.splice(number, 1, answer.card));
}

/** @type {(card: Table, number: number) => (Shape | false)[]} */
function body(card, number) {
  const id = idsOf("operation", number), applicable = app.fields.cards[number] ?? {}, kind = kindOf(card);
  const isMill = app.fields.kind === "mill", wrong = app.problem?.operation === number ? (app.problem.key ?? "") : "";
  const offered = app.settings.filter(({ section, key }) => section === "operation" && key !== "operation" && (key in applicable || key in card || key === wrong));
  const places = offered.filter(({ key }) => key === "at" || key === "not-at");
  const common = [...(COMMON[kind] ?? []), ...(app.fields.kind === "plasma" ? TORCH : []), "tab-at", "start-at"].filter(key => !(isMill && key === "passes") && (!key.endsWith("-at") || key in card));
  const rare = offered.filter(setting => !common.includes(setting.key) && !places.includes(setting));
  const given = rare.filter(({ key }) => key in card).length;
  /** @type {(setting: import("./api.js").Setting) => Shape} */
  const own = setting => field(setting, number, applicable[setting.key]);
  const kinds = (settingOf("operation", "operation")?.options ?? []).filter(({ name }) => applicable.operation?.includes(name) ?? name === kind);
  const rename = (/** @type {string} */ name) => edit(({ job }) => (name ? Object.assign(job.operation[number], { name }) : delete job.operation[number].name), id("name"));
  return [
    row(id("operation"), labelOf("operation"), select(id("operation"), kind, kinds.map(({ name, label, help }) => [name, label, worded(help)]), kind => changeKind(number, kind)), { error: errorAt("operation", number) }),
    isMill && toolRow(card, number),
    ...common.flatMap(key => offered.filter(setting => setting.key === key).map(own)),
    fold(id("choice"), `Works on: ${chosenBy(card)}`, [...CHOOSERS.flat(), "at", "not-at"].includes(wrong), () => [...choosers(card, number), ...places.map(own)]),
    fold(id("more"), `More settings${given ? ` (${given} set)` : ""}`, rare.some(({ key }) => key === wrong), () => [
      row(id("name"), "Name", textInput(id("name"), card.name ?? "", rename)), ...rare.map(own)]),
  ];
}

/** @type {(number: number, by: number) => void} */
function move(number, by) {
  const [own, other] = [isOpen(number), isOpen(number + by)];
  app.unfolded.set(`card${number}`, other).set(`card${number + by}`, own);
  edit(({ job }) => job.operation.splice(number + by, 0, ...job.operation.splice(number, 1)));
  document.getElementById(`card${number + by}-${by < 0 ? "up" : "down"}`)?.focus();
}

/** @type {(number: number) => boolean} */
function isOpen(number) {
  const count = app.work.job.operation.length;
  return app.unfolded.get(`card${number}`) ?? (count <= MOST_OPEN || number === count - 1);
}

/** @param {number} number Unfolds a card, folds the others, and brings it into view. */
export function showCard(number) {
  app.work.job.operation.forEach((_, other) => {
    app.unfolded.set(`card${other}`, other === number);
  });
  listeners.view();
  document.getElementById(`card${number}`)?.scrollIntoView({ block: "nearest" });
}

/** @type {(card: Table, number: number, all: Table[]) => Shape} */
function cardOf(card, number, all) {
  const id = `card${number}`, isWrong = app.problem?.operation === number, title = card.name ?? chosenBy(card), colour = colourOf(card);
  if (isWrong) app.unfolded.set(id, true);
  const onchange = () => edit(({ job }) => (card.disabled ? delete job.operation[number].disabled : Object.assign(job.operation[number], { disabled: true })));
  const onclick = () => {
    app.unfolded.set(id, !isOpen(number));
    listeners.view();
  };
  /** @type {(name: string, sign: string, words: string, action: () => void, disabled: boolean) => Shape} */
  const icon = (name, sign, words, action, disabled) => button(sign, action, { id: `${id}-${name}`, class: "icon", title: words, "aria-label": `${words}: ${title}`, disabled });
  return h("li", { id, class: `card${card.disabled ? " disabled" : ""}${isWrong ? " wrong" : ""}` },
    h("div", { class: "head" },
      h("input", { id: `${id}-on`, type: "checkbox", checked: !card.disabled, onchange, title: "Run this operation", "aria-label": `Run: ${title}` }),
      h("button", { type: "button", class: "title", "aria-expanded": String(isOpen(number)), onclick },
        h("b", {}, colour && swatch(colour), title), h("small", {}, summary(card))),
      icon("up", "↑", "Run earlier", () => move(number, -1), number === 0),
      icon("down", "↓", "Run later", () => move(number, 1), number === all.length - 1),
      icon("remove", "✕", "Remove", () => edit(({ job }) => job.operation.splice(number, 1)), all.length === 1)),
    isOpen(number) && h("div", { class: "body" }, body(card, number)));
}

async function addCard() {
  const answer = await call("as-kind", { job: app.work.job, card: {}, kind: "profile" }), number = app.work.job.operation.length;
  if (!isGood(answer)) return;
  app.unfolded.set(idsOf("operation", number)("choice"), true);
  edit(({ job }) => job.operation.push(answer.card));
  showCard(number);
}

export function cards() {
  return h("section", { id: "cards" }, h("h2", {}, "Operations, in order"),
    h("ol", {}, app.work.job.operation.map(cardOf)), button("+ Add an operation", addCard, { id: "add-card" }),
    h("p", { class: "hint" }, "Click a contour to give it an operation of its own. Drag a tab or a green start to move it. Try powers and feeds on scrap."));
}
