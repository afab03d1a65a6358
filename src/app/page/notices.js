// The verdict on the work, and the buttons for the fixes that a notice or an error offers.

import { element, showPlace } from "../../preview/page/controls.js";
import { hooks } from "../../preview/page/scene.js";
import { button, capital, h } from "./dom.js";
import { idsOf, put, tableOf } from "./fields.js";
import { saveByTool } from "./files.js";
import { PLAIN } from "./setup.js";
import { app, edit, listeners } from "./store.js";
import { choiceOf, labelOf, settingNamed, worded } from "./wording.js";

/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {{words: string, act: () => void}} Offer */

/** The millimetres that are shown around the position of an error. */
const CLOSE_UP = 20;

/** @type {(setting: Setting, card?: number) => void} Unfolds a field, and puts the cursor in it. */
function goToField({ section, key }, card) {
  const id = idsOf(section, card);
  if (card !== undefined) app.unfolded.set(`card${card}`, true);
  listeners.view();
  if (!document.getElementById(id(key)) && !PLAIN.includes(key)) {
    const whole = section === "stock" || section === "program" ? "stock-more" : "drawing-more";
    app.unfolded.set(card === undefined ? whole : id(key === "at" || key === "not-at" ? "choice" : "more"), true);
    listeners.view();
  }
  const input = document.getElementById(id(key));
  input?.scrollIntoView({ block: "center" });
  input?.focus();
}

/** @type {(fix: import("./api.js").Fix, operation: number | null) => Offer[]} */
function offerFor({ key: name, value }, operation) {
  if (name === "split-tools") return [{ words: "Save a file for each tool", act: saveByTool }];
  const setting = settingNamed(name), cards = app.work.job.operation;
  if (!setting || setting.kind === "texts" || (setting.section === "shrink" && !app.work.shrink)) return [];
  const { section, key } = setting;
  /** @type {(card: number) => boolean} */
  const takesIt = card => !cards[card].disabled && (key in (app.fields.cards[card] ?? {}) || key in cards[card]);
  const takers = section === "operation" ? [...cards.keys()].filter(card => (operation ?? card) === card && takesIt(card)) : [undefined];
  if (!takers.length) return [];
  // A fix that names no operation may suit several, and the user then chooses.
  if (value === null || takers.length > 1 || tableOf(app.work, section, takers[0])[key] === value) {
    return [{ words: `${labelOf(key)}…`, act: () => goToField(setting, takers.findLast(card => key in tableOf(app.work, section, card)) ?? takers.at(-1)) }];
  }
  const words = typeof value === "boolean" ? `Turn ${value ? "on" : "off"} “${labelOf(key)}”` : `${labelOf(key)}: ${choiceOf(key, value)}`;
  return [{ words, act: () => edit(work => put(work, setting, value, takers[0])) }];
}

/** @type {(diagnostic: {fixes: import("./api.js").Fix[], operation: number | null}) => Offer[]} */
const offersOf = ({ fixes, operation }) => fixes.flatMap(fix => offerFor(fix, operation));

hooks.notice = given => {
  const notice = /** @type {import("./api.js").ShownNotice} */ (given);
  const buttons = offersOf(notice).map(({ words, act }) => element("button", { className: "offer", onclick: act }, words));
  return { words: worded(notice.parts), extra: buttons.length ? [element("div", {}, ...buttons)] : [] };
};

/** @type {(count: number, noun: string) => string} */
const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** @returns {{tone: string, title: string, content: import("./dom.js").Child[]}} */
export function verdict() {
  const { running, problem, result } = app;
  if (running) {
    return { tone: "working", title: `${capital(running.stage || "working")}…`, content: [h("progress", { value: running.share, "aria-label": "Progress" })] };
  }
  if (problem || !result) {
    const at = problem?.at;
    const offers = (problem ? offersOf(problem) : []).map(({ words, act }) => button(words, act, { class: "offer" }));
    return { tone: "bad", title: "No program yet", content: [h("p", {}, worded(problem?.parts ?? [])), ...offers, at && button("Show the position", () => showPlace(at, CLOSE_UP), { class: "offer" })] };
  }
  const warnings = result.data.notices.filter(notice => notice.level === "warning").length;
  if (result.faults) return { tone: "bad", title: `${counted(result.distinctFaults ?? result.faults, "fault")} on this machine`, content: [] };
  if (result.uncheckedLines) return { tone: "doubtful", title: `Not fully checked: ${counted(result.uncheckedLines, "line")} could not be followed`, content: [] };
  const title = result.shift ? "Verified" : "No fault found";
  return warnings ? { tone: "doubtful", title: `${title}, with ${counted(warnings, "warning")}`, content: [] } : { tone: "good", title, content: [] };
}
