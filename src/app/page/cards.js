// The list of operations, with a card for each.

import { timeInWords } from "../../preview/page/player.js";
import { cardBody } from "./card-body.js";
import { makeEmpty } from "./choosing.js";
import { button, h } from "./dom.js";
import { edit, editCard } from "./edits.js";
import { checkbox, idsOf, toolValuesOf } from "./fields.js";
import { cardColours, summary, titleOf } from "./naming.js";
import { chooseCard } from "./picture.js";
import { app, cardOfRun, indexOfCard } from "./store.js";
import { worded } from "./wording.js";

/** @typedef {import("./api.js").Card} Card */
/** @typedef {import("./dom.js").Shape} Shape */

/** With more cards than this, they start folded. */
const MOST_OPEN = 2;
const PAUSES = {
  empty: "Works on nothing yet",
  vanished: "Off: the drawing no longer has what it works on",
  unsuited: "Off: a torch would cut through along a marking",
};

/** @type {(pause: keyof typeof PAUSES, operation: import("./types.js").Table) => string} */
const reasonOf = (pause, operation) => (pause === "unsuited" && operation.operation === "raster" ? "Off: only a laser engraves images; choose Trace" : PAUSES[pause]);

/** @type {(id: number) => boolean} A card stays as it first appeared, until the user folds or unfolds it. */
function isOpen(id) {
  const { cards, job } = app.work, last = cards.findLast((_, index) => !job.operation[index].disabled);
  if (!app.unfolded.has(`card${id}`)) app.unfolded.set(`card${id}`, cards.length <= MOST_OPEN || last?.id === id);
  return app.unfolded.get(`card${id}`) === true;
}

/** @param {number} id Chooses a card, unfolds it, folds the others, and brings it into view. */
export function showCard(id) {
  for (const card of app.work.cards) app.unfolded.set(`card${card.id}`, false);
  app.unfolded.set(`card${id}`, true);
  chooseCard(id);
  // On a narrow screen the whole page would scroll, away from the picture that was just clicked.
  const list = document.getElementById("setup");
  if (list && list.scrollHeight > list.clientHeight) document.getElementById(`card${id}`)?.scrollIntoView({ block: "nearest" });
}

/** @type {(id: number, by: number) => void} */
function move(id, by) {
  edit(work => {
    const index = indexOfCard(work, id);
    if (index < 0 || !work.cards[index + by]) return;
    work.job.operation.splice(index + by, 0, ...work.job.operation.splice(index, 1));
    work.cards.splice(index + by, 0, ...work.cards.splice(index, 1));
    work.isOrderManual = true;
  });
}

/** @param {number} id */
function remove(id) {
  edit(work => {
    const index = indexOfCard(work, id);
    if (index < 0 || work.cards.length === 1) return;
    work.job.operation.splice(index, 1);
    work.cards.splice(index, 1);
  });
}

function addCard() {
  const id = [...Array(app.work.cards.length + 1).keys()].find(id => indexOfCard(app.work, id) < 0) ?? 0;
  app.unfolded.set(idsOf("operation", id)("choice"), true);
  edit(work => {
    /** @type {Card} */
    const card = { id, intent: null, reason: null, pause: null, otherSettings: {}, spareMarks: {}, hasUncountedTabs: false }, operation = {};
    if (indexOfCard(work, id) >= 0) return;
    makeEmpty(operation, card);
    work.job.operation.push(operation);
    work.cards.push(card);
  });
  showCard(id);
}

/** @type {(number: number, colour: string | undefined) => Shape} A card's number in the job, in its colour. */
export const badge = (number, colour) => h("i", { class: "badge", style: { background: colour } }, String(number));

/** @type {(id: number) => {total: string, parts: string} | null} A card's time in the result, on the sheet that is shown. */
function timeOfCard(id) {
  const { numbers, data } = app.lastRun?.result ?? {};
  const splits = (numbers ?? []).flatMap((number, index) => (cardOfRun(number) === id && data?.operations[index].time) || []);
  return splits.length ? timeInWords(splits) : null;
}

/** @type {(card: Card, index: number, colour: string | undefined) => Shape} */
function cardShape(card, index, colour) {
  const { work } = app, operation = work.job.operation[index], id = `card${card.id}`, title = titleOf(work, card.id);
  /** @param {boolean} isOn */
  const enable = isOn => editCard(card.id, (own, card) => {
    card.pause = null;
    if (isOn) delete own.disabled;
    else own.disabled = true;
  });
  const onclick = () => {
    // The first click on an open card only chooses it.
    app.unfolded.set(id, !isOpen(card.id) || app.chosenCard !== card.id);
    chooseCard(isOpen(card.id) ? card.id : null);
  };
  /** @type {(name: string, sign: string, words: string, action: () => void, disabled: boolean) => Shape} */
  const icon = (name, sign, words, action, disabled) => button(sign, action, { id: `${id}-${name}`, class: "icon", title: words, "aria-label": `${words}: ${title}`, disabled });
  const states = { disabled: operation.disabled, wrong: cardOfRun(app.lastRun?.problem?.operation) === card.id, chosen: app.chosenCard === card.id };
  const classes = ["card", ...Object.entries(states).flatMap(([name, isSo]) => (isSo ? [name] : []))];
  const isIdle = card.pause === "empty" || card.pause === "vanished", line = card.pause ? reasonOf(card.pause, operation) : summary(operation, toolValuesOf(card.id));
  const time = operation.disabled ? null : timeOfCard(card.id);
  return h("li", { id, class: classes.join(" "), style: { "--card": colour } },
    h("div", { class: "head" },
      checkbox(`${id}-on`, !operation.disabled, enable, { disabled: isIdle, title: "Run this operation", "aria-label": `Run: ${title}` }),
      h("button", { id: `${id}-title`, type: "button", class: "title", title: `${title}\n${line}`, "aria-expanded": String(isOpen(card.id)), onclick },
        badge(index + 1, colour), h("b", {}, title)),
      icon("up", "↑", "Run earlier", () => move(card.id, -1), index === 0),
      icon("down", "↓", "Run later", () => move(card.id, 1), index === work.cards.length - 1),
      icon("remove", "✕", "Remove", () => remove(card.id), work.cards.length === 1),
      h("small", { onclick }, line),
      h("output", { id: `${id}-time`, class: app.running ? "time stale" : "time", title: time?.parts ?? "", "aria-live": "off" }, time?.total ?? "")),
    isOpen(card.id) && h("div", { class: "body" }, card.reason && h("p", { class: "hint reason" }, `${worded(card.reason)}.`), cardBody(operation, card),
      h("p", { id: `${id}-split`, class: "hint split" }, time ? `Time: ${time.parts}.` : "")));
}

export function cards() {
  const { work } = app, colours = cardColours(work, app.outline?.groups ?? []);
  const sort = button("Use a safe order", () => edit(work => Object.assign(work, { isOrderManual: false })), {
    id: "safe-order", class: "link action", title: "Marks and holes come before the cut that frees a part. You have chosen another order.",
  });
  return h("section", { id: "cards" },
    h("div", { class: "heading" }, h("h2", {}, "Operations, in order"), work.isOrderManual && app.assignment?.isOrderSafe === false && sort),
    h("ol", {}, work.cards.map((card, index) => cardShape(card, index, colours.get(card.id)))),
    button("+ Add an operation", addCard, { id: "add-card" }),
    h("p", { class: "hint" }, "Click a contour to find its operation, or to give it one of its own. Drag a tab or a green start to move it. Try powers and feeds on scrap."));
}
