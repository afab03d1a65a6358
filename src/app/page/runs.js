// Working out the result after each change. A new run cancels the one before.

import { show, showBounds } from "../../preview/page/controls.js";
import { call, failure } from "./calls.js";
import { learnLengths, pointOf, pointsOf } from "./lengths.js";
import { amend, app, listeners } from "./store.js";
import { clearSelection, showOnTable } from "./table.js";

/** @typedef {import("./types.js").Work} Work */
/** @typedef {import("./types.js").Result} Result */
/** @typedef {import("./api.js").Problem} Problem */

/** How often a long run is asked for its stage, in ms. */
const POLL_MS = 250;
/** Sizes whose proportions differ by less than this are one drawing, scaled. */
const SAME_SHAPE = 1e-4;
const PLACE_KEYS = ["at", "not-at", "tab-at", "start-at"];

let controller = new AbortController();
let latest = Promise.resolve();
/** What the outline was made from, and what the view was last fitted to. */
let outlineKey = "", viewKey = "";
/** Whether that fit was to the bare drawing, which the toolpath may exceed. */
let isViewBare = false;

/** @type {(work: Work, bounds: number[]) => void} Keeps the job's places on their contours, when the drawing is scaled or moved. */
function followDrawing(work, bounds) {
  const old = work.bounds;
  work.bounds = bounds;
  if (!old || String(old) === String(bounds)) return;
  const scales = [0, 1].map(axis => (bounds[axis + 2] - bounds[axis]) / (old[axis + 2] - old[axis]));
  if (!(Math.abs(scales[0] / scales[1] - 1) < SAME_SHAPE)) return;
  /** @type {(place: any) => number[]} */
  const moved = place => pointOf(place).map((value, axis) => +(bounds[axis] + (value - old[axis]) * scales[0]).toFixed(3));
  for (const card of work.job.operation) {
    for (const key of PLACE_KEYS) if (key in card) card[key] = pointsOf(card[key]).map(moved);
  }
}

/** Shows the result, or else the bare drawing. The view stays, unless the file, its size or the bed is new. */
export function display() {
  const { result, outline, work, fields } = app, data = result?.data ?? outline?.data;
  document.body.dataset.shown = result ? "result" : data ? "outline" : "nothing";
  if (!data) return;
  const shift = result?.shift ?? [0, 0];
  // The size that is marked is the drawing's, and not the toolpath's.
  if (outline) data.cutBounds = [outline.bounds[0] + shift[0], outline.bounds[1] + shift[1], outline.bounds[2] + shift[0], outline.bounds[3] + shift[1]];
  showOnTable(result?.data.handles ?? [], shift);
  show(data, () => call("stock", { tab: app.tab }).then(answer => (answer.problem ? null : answer.stock)), true);
  const key = JSON.stringify([work.file?.id, outline?.bounds, fields.bed, work.job.program?.["shift-to-origin"]]);
  if (key === viewKey && !(isViewBare && result)) return;
  showBounds(data.bounds.map((edge, index) => (index < 2 ? Math.min : Math.max)(edge, fields.bed?.[index] ?? edge)));
  [viewKey, isViewBare] = [key, !result];
}

/** @type {(work: Work, file: number, signal: AbortSignal) => Promise<Problem | undefined>} Fetches the outline again if it has changed. */
async function updateOutline(work, file, signal) {
  const { operation, stock, program, machine, ...read } = work.job, key = JSON.stringify([file, read]);
  if (key !== outlineKey) {
    const answer = await call("outline", { file, job: work.job }, signal);
    if (signal.aborted) return failure("cancelled", true).problem;
    if (answer.problem && JSON.parse(outlineKey || "[]")[0] !== file) [app.outline, outlineKey] = [null, ""];
    if (answer.problem) return answer.problem;
    [app.outline, outlineKey] = [answer, key];
    clearSelection();
    display();
  }
  amend(work => followDrawing(work, app.outline?.bounds ?? []));
  listeners.view();
  return undefined;
}

/** @type {(work: Work, file: import("./api.js").OpenFile, signal: AbortSignal) => Promise<import("./types.js").Answer<Result>>} */
function compute({ job, shrink, onlyThisMachine }, file, signal) {
  const given = { file: file.id, job, tab: app.tab };
  if (file.kind === "drawing") return call("cut", given, signal);
  return shrink ? call("shrink", { ...given, options: shrink, anyController: !onlyThisMachine }, signal) : call("check", given, signal);
}

/** @type {(work: Work, signal: AbortSignal) => Promise<{result: Result | null, problem: Problem | null}>} */
async function resultOf(work, signal) {
  const { file, job } = work, asked = call("fields", { job }, signal).then(fields => {
    if (!signal.aborted && !fields.problem) app.fields = fields;
    listeners.view();
  });
  if (file?.kind !== "drawing") [app.outline, outlineKey] = [null, ""];
  await learnLengths([job, work.shrink]);
  if (signal.aborted) return { result: null, problem: null };
  let problem = file?.kind === "drawing" ? await updateOutline(work, file.id, signal) : undefined, result = null;
  if (file && !problem) {
    // Two calls may overtake each other, and the older then cancels this one.
    do {
      const answer = await compute(work, file, signal);
      [result, problem] = answer.problem ? [null, answer.problem] : [answer, undefined];
    } while (problem?.cancelled && !signal.aborted);
  }
  if (!result && !signal.aborted) call("cancel", { tab: app.tab });
  await asked;
  return { result, problem: problem ?? null };
}

/** @param {AbortSignal} signal */
async function run(signal) {
  Object.assign(app, { result: null, running: { stage: "", share: 0 } });
  listeners.view();
  const poll = setInterval(async () => {
    const running = await call("progress", { tab: app.tab }, signal);
    if (!signal.aborted && app.running && !running.problem) app.running = running;
    listeners.view();
  }, POLL_MS);
  const { result, problem } = await resultOf(app.work, signal);
  clearInterval(poll);
  if (signal.aborted) return;
  Object.assign(app, { result, problem, running: null });
  listeners.view();
  display();
}

export function recompute() {
  controller.abort();
  controller = new AbortController();
  latest = run(controller.signal);
}

/** The result of the work as it now is, once that is known; null if it fails. */
export async function settled() {
  while (app.running) await latest;
  return app.result;
}
