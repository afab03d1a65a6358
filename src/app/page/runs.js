// Deriving everything from the work after each change. A new run cancels the one before.

import { call } from "./calls.js";
import { editsDone } from "./edits.js";
import { learnLengths } from "./lengths.js";
import { display } from "./picture.js";
import { app, lastSheetOf, listeners, subjectOf } from "./store.js";

/** @typedef {import("./api.js").Work} Work */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./api.js").Problem} Problem */

/** How often a long run is asked for its stage, in ms. */
const POLL_MS = 250;

let controller = new AbortController();
let latest = Promise.resolve();
/** The file and the settings that the outline was made from. */
let outlineKey = "";
/** @type {Promise<unknown>} Resolves when the latest run has its layout, which is long before its programs. */
let layoutKnown = Promise.resolve();

/** @type {(work: Work, signal: AbortSignal) => Promise<void>} */
async function updateFields({ job, cards, shrink }, signal) {
  const fields = await call("fields", { job }, signal);
  await learnLengths([job, shrink]);
  if (signal.aborted) return;
  if (!fields.problem) Object.assign(app, { fields, fieldCards: cards.map(card => card.id) });
  listeners.view();
}

/** @type {(work: Work, signal: AbortSignal) => Promise<Problem | undefined>} Fetches the outline only if it has changed. */
async function updateOutline(work, signal) {
  const { operation, stock, program, machine, layout, placement, ...read } = work.job, subject = subjectOf(work), key = JSON.stringify({ ...subject, job: read });
  const [outline, assignment] = await Promise.all([
    key === outlineKey ? null : call("outline", subject, signal),
    call("assignment", { work }, signal),
  ]);
  if (signal.aborted) return undefined;
  app.assignment = assignment.problem || outline?.problem ? null : assignment;
  if (outline?.problem) return outline.problem;
  if (outline) {
    [app.outline, outlineKey] = [outline, key];
    // An earlier result stays on show, with its controls, until this run ends.
    if (!app.lastRun?.result) display();
  }
  listeners.view();
  return undefined;
}

/** @type {(work: Work) => boolean} Whether the job's parts may lie anywhere but where one drawing has them. */
const hasLayout = ({ job, moreFiles }) => moreFiles.length > 0 || "placement" in job || Object.keys(job.layout ?? {}).some(key => key !== "keep-out");

/** @type {(work: Work, signal: AbortSignal) => Promise<Problem | undefined>} While the layout fails, the last one stays on show. */
async function updateLayout(work, signal) {
  let answer = null;
  if (hasLayout(work) || app.mode === "parts") {
    do answer = await call("layout", { ...subjectOf(work), tab: app.tab }, signal);
    while (answer.problem?.cancelled && !signal.aborted);
  }
  if (signal.aborted || answer?.problem) return hasLayout(work) ? answer?.problem : undefined;
  Object.assign(app, { laid: answer, sheet: Math.min(app.sheet, lastSheetOf(answer)) });
  if (!app.lastRun?.result) display();
  listeners.view();
  return undefined;
}

/** @type {(work: Work, file: import("./api.js").OpenFile, signal: AbortSignal) => Promise<import("./types.js").Answer<Result>>} */
function compute(work, file, signal) {
  const { job, shrink, isShrunk, onlyThisMachine } = work, given = { file: file.id, job, tab: app.tab };
  if (file.kind === "drawing") return call("cut", { ...subjectOf(work), tab: app.tab, sheet: app.sheet }, signal);
  return isShrunk ? call("shrink", { ...given, options: shrink, anyController: !onlyThisMachine }, signal) : call("check", given, signal);
}

/** @type {(work: Work, signal: AbortSignal) => Promise<import("./types.js").Run>} */
async function outcomeOf(work, signal) {
  const { file } = work, fields = updateFields(work, signal);
  const laidOut = (async () => (file?.kind === "drawing" ? ((await updateOutline(work, signal)) ?? updateLayout(work, signal)) : undefined))();
  layoutKnown = laidOut;
  let problem = await laidOut, result = null;
  // Two calls may overtake each other, and the older then cancels this one.
  while (file && !result && (!problem || problem.cancelled) && !signal.aborted) {
    const answer = await compute(work, file, signal);
    [result, problem] = answer.problem ? [null, answer.problem] : [answer, undefined];
  }
  if (!result && !signal.aborted) await call("cancel", { tab: app.tab });
  await fields;
  return { work, laid: app.laid, result, problem: problem ?? null };
}

/** @param {AbortSignal} signal */
async function run(signal) {
  app.running = { stage: "", share: 0 };
  if (app.work.file?.name !== app.lastRun?.work.file?.name || !app.work.file) {
    Object.assign(app, { lastRun: null, outline: null, laid: null, sheet: 0, assignment: null, fieldCards: [] });
    outlineKey = "";
    display();
  }
  listeners.view();
  const poll = setInterval(async () => {
    const running = await call("progress", { tab: app.tab }, signal);
    if (!signal.aborted && app.running && !running.problem) app.running = running;
    listeners.view();
  }, POLL_MS);
  const lastRun = await outcomeOf(app.work, signal);
  clearInterval(poll);
  if (signal.aborted) return;
  Object.assign(app, { lastRun, running: null });
  listeners.view();
  display();
  if (lastRun.result?.sheets?.length && lastRun.result.sheet !== app.sheet) showSheet(app.sheet);
}

/** Returns the layout of the work as it now is, once that is known. */
export async function presentLayout() {
  for (let known = null; known !== layoutKnown || app.pending; ) {
    await editsDone();
    known = layoutKnown;
    await known;
  }
  return app.laid;
}

/** @param {number} sheet Shows the sheet with this index. The server has its program from the last run. */
export async function showSheet(sheet) {
  const { lastRun, result } = app;
  app.sheet = Math.min(sheet, lastSheetOf(app.laid));
  listeners.view();
  if (!lastRun || !result) return app.running && lastRun?.result ? undefined : display();
  const shown = await call("sheet", { file: subjectOf(lastRun.work).file, tab: app.tab, sheet: app.sheet });
  if (app.lastRun?.work !== lastRun.work) return;
  if (shown.problem) return recompute();
  if (shown.sheet !== app.sheet || app.isBusy) return;
  app.lastRun = { ...lastRun, result: { ...result, ...shown } };
  listeners.view();
  display();
}

/** Makes the next run fetch the outline again, as after a font is added. */
export function forgetOutline() {
  outlineKey = "";
}

export function recompute() {
  controller.abort();
  controller = new AbortController();
  latest = run(controller.signal);
}

/** Returns whether the result is of the machine and the tools as they now are on disk. If not, a new run begins. */
export async function isCurrent() {
  const { result, work } = app, stamp = result && (await call("stamp", { job: work.job }));
  if (app.result !== result) return false;
  if (!stamp || stamp.problem || stamp.text === result?.stamp) return true;
  recompute();
  return false;
}

/** Returns the result of the work as it now is, once that is known; null if it fails. */
export async function settled() {
  do {
    while (app.isBusy) await Promise.all([editsDone(), latest]);
  } while (!(await isCurrent()) || app.isBusy);
  return app.result;
}
