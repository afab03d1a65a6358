// The verdict on the work, and the buttons for the fixes that a notice or an error offers.

import { element, showPlace } from "../../preview/page/controls.js";
import { hooks } from "../../preview/page/scene.js";
import { showCard } from "./cards.js";
import { button, capital, counted, h } from "./dom.js";
import { edit } from "./edits.js";
import { idsOf } from "./fields.js";
import { arrange } from "./layout.js";
import { titleOf } from "./naming.js";
import { saveByTool, saveProgram } from "./saving.js";
import { app, applicableTo, cardOfRun, indexOfCard, listeners } from "./store.js";
import { put, tableOf } from "./values.js";
import { choiceOf, labelOf, settingNamed, text, worded } from "./wording.js";

/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {import("./types.js").Offer} Offer */

/** The millimetres that are shown around the position of an error. */
const CLOSE_UP = 20;

/** @type {(setting: Setting, card?: number) => void} Unfolds a field, and puts the cursor in it. */
function goToField({ section, key }, card) {
  const id = idsOf(section, card);
  if (card !== undefined) showCard(card);
  if (!document.getElementById(id(key))) {
    const whole = section === "stock" || section === "program" ? "stock-more" : section === "layout" ? "layout-more" : "drawing-more";
    app.unfolded.set(card === undefined ? whole : id(key === "at" || key === "not-at" ? "choice" : "more"), true);
    listeners.view();
  }
  const input = document.getElementById(id(key));
  input?.scrollIntoView({ block: "center" });
  input?.focus();
}

/** @type {(fix: import("./api.js").Fix, card: number | undefined) => Offer[]} */
function offerFor({ key: name, value }, card) {
  if (name === "split-tools") return [{ words: "Save a file for each tool", act: saveByTool }];
  if (name === "arrange") return [{ words: "Nest the parts", act: () => arrange("nest") }];
  if (name === "copies") return [];
  const setting = settingNamed(name), { work } = app;
  if (!setting || setting.kind === "texts" || (setting.section === "shrink") !== (work.file?.kind === "program")) return [];
  const { section, key } = setting;
  /** @type {(id: number) => boolean} */
  const takesIt = id => (card ?? id) === id && !tableOf(work, section, id).disabled && (key in applicableTo(id) || key in tableOf(work, section, id));
  const takers = section === "operation" ? work.cards.map(({ id }) => id).filter(takesIt) : [undefined];
  if (!takers.length) return [];
  // A fix that names no operation may suit several, and the user then chooses.
  if (value === null || takers.length > 1 || tableOf(work, section, takers[0])[key] === value) {
    return [{ words: `${labelOf(key)}…`, act: () => goToField(setting, takers.findLast(id => key in tableOf(work, section, id)) ?? takers.at(-1)) }];
  }
  const words = typeof value === "boolean" ? `Turn ${value ? "on" : "off"} “${labelOf(key)}”` : `${labelOf(key)}: ${choiceOf(key, value)}`;
  return [{ words, act: () => edit(work => put(work, setting, value, takers[0])) }];
}

/** @type {(diagnostic: {fixes: import("./api.js").Fix[], operation: number | null}) => Offer[]} */
const offersOf = ({ fixes, operation }) => fixes.flatMap(fix => offerFor(fix, cardOfRun(operation)));

hooks.notice = given => {
  const notice = /** @type {import("./api.js").ShownNotice} */ (given);
  const buttons = offersOf(notice).map(({ words, act }) => element("button", { className: "offer", onclick: act }, words));
  return { words: worded(notice.parts), extra: buttons.length ? [element("div", {}, ...buttons)] : [] };
};

/** @type {(problem: import("./api.js").Problem) => import("./dom.js").Child[]} */
function refusal(problem) {
  const { at } = problem, card = cardOfRun(problem.operation), index = indexOfCard(app.work, card ?? -1);
  const isNamed = card === undefined || index < 0 || text(problem.parts).startsWith("operation ");
  return [
    h("p", {}, !isNamed && button(`Operation ${index + 1}, ${titleOf(app.work, card)}:`, () => showCard(card), { class: "link action" }), " ", worded(problem.parts)),
    ...offersOf(problem).map(({ words, act }) => button(words, act, { class: "offer" })),
    at && button("Show the position", () => showPlace(at, CLOSE_UP), { class: "offer" }),
  ];
}

/** @type {(result: import("./types.js").Result) => {tone: string, title: string}} */
function judged(result) {
  const sheets = result.sheets ?? [], title = !result.shift ? "No fault found" : sheets.length > 1 ? `${sheets.length} sheets verified` : "Verified";
  const warnings = sheets.length ? sheets.reduce((sum, sheet) => sum + sheet.warnings, 0) : result.data.notices.filter(notice => notice.level === "warning").length;
  if (result.faults) return { tone: "bad", title: `${counted(result.distinctFaults ?? result.faults, "fault")} on this machine` };
  if (result.uncheckedLines) return { tone: "doubtful", title: `Not fully checked: ${counted(result.uncheckedLines, "line")} could not be followed` };
  return warnings ? { tone: "doubtful", title: `${title}, with ${counted(warnings, "warning")}` } : { tone: "good", title };
}

/** @returns {{tone: string, title: string, content: import("./dom.js").Child[]}} The last error stays during a run, so that nothing under it moves. */
export function verdict() {
  const { running, result } = app, problem = app.lastRun?.problem, content = problem ? refusal(problem) : [];
  if (app.lastRun?.result?.faults && app.lastRun.result.bytes !== undefined) {
    content.push(h("p", {}, "If it is meant for another machine, choose that one."), button("Save it anyway", () => saveProgram(true), { id: "save-anyway", class: "offer" }));
  }
  if (app.isBusy) {
    const progress = h("progress", { value: running?.share ?? 0, "aria-label": "Progress" });
    return { tone: "working", title: `${capital(running?.stage || "working")}…`, content: [progress, ...content] };
  }
  return result ? { ...judged(result), content } : { tone: "bad", title: "No program yet", content };
}
