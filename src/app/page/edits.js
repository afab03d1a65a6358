// Changing the work. An edit shows at once; the server then derives its consequences, and the result is one step.

import { call } from "./calls.js";
import { canStep, present, stepped, withStep, withoutStep } from "./history.js";
import { keep, keepInTab } from "./keeping.js";
import { app, indexOfCard, isGood, listeners, say } from "./store.js";

/** @typedef {import("./api.js").Work} Work */
/**
 * @typedef {object} EditOptions
 * @property {string} [field] The field that is being typed in.
 * @property {() => Promise<void>} [prepare] Fetches what the change needs to know. The edit then has no draft.
 * @property {[number, number][]} [separate] Points on the contours that are to get a card of their own.
 * @property {boolean} [isMaterialEdited] Whether the operations are to take the material's settings again.
 */

/** An edit that finds the server stopped is tried again this often, in ms. */
const RETRY_MS = 1000;

/** @type {Promise<unknown>} */
let queue = Promise.resolve();
/** The field that the user is typing in, and the one that made the present step. Typing on in it replaces that step. */
let typingField = "", steppedField = "";

/**
 * Runs `task` after all earlier edits. Nothing can be saved until it has ended.
 * @template T
 * @param {() => Promise<T>} task
 * @returns {Promise<T>}
 */
export function inTurn(task) {
  app.pending++;
  listeners.view();
  const done = queue.then(task).finally(() => {
    if (--app.pending) return;
    app.draft = null;
    keepInTab();
    listeners.work();
  });
  queue = done.catch(reportError);
  return done;
}

export const editsDone = () => queue;

/** @param {import("./api.js").History} history */
export function setHistory(history) {
  steppedField = "";
  if (history === app.session.history) return;
  app.session.history = history;
  keep();
}

/** @type {(change: (work: Work) => void, options?: EditOptions) => Promise<import("./api.js").Revised | undefined>} Must run in its turn. */
export async function applyEdit(change, { field = "", prepare, separate = [], isMaterialEdited = false } = {}) {
  await prepare?.();
  const history = field && field === steppedField ? withoutStep(app.session.history) : app.session.history;
  const before = present(history), after = structuredClone(before);
  change(after);
  let answer = await call("revise", { before, after, separate, isMaterialEdited });
  while (answer.problem && app.isServerDown) {
    await new Promise(resolve => setTimeout(resolve, RETRY_MS));
    answer = await call("revise", { before, after, separate, isMaterialEdited });
  }
  if (!isGood(answer)) return undefined;
  const next = withStep(history, answer.work);
  setHistory(next);
  if (next !== history) steppedField = field;
  for (const message of answer.messages) say(message);
  return answer;
}

/** @type {(change: (work: Work) => void, options?: EditOptions) => Promise<import("./api.js").Revised | undefined>} Makes a step that can be undone. */
export function edit(change, options = {}) {
  app.draft = structuredClone(app.work);
  if (!options.prepare) change(app.draft);
  // A job file that the user has begun to change was meant for the open drawing.
  if (app.waitingJob?.isApplied) app.waitingJob = null;
  app.toasts = app.toasts.filter(toast => toast.isError);
  typingField = options.field ?? "";
  keepInTab();
  return inTurn(() => applyEdit(change, options));
}

/** @type {(id: number, change: (operation: import("./types.js").Table, card: import("./api.js").Card, work: Work) => void, options?: EditOptions) => void} */
export function editCard(id, change, options) {
  edit(work => {
    const index = indexOfCard(work, id);
    if (index >= 0) change(work.job.operation[index], work.cards[index], work);
  }, options);
}

export function endTyping() {
  if (!typingField) return;
  typingField = "";
  queue = queue.then(() => {
    steppedField = "";
  });
}

/** @type {(by: number) => boolean} */
export const canUndoOrRedo = by => canStep(app.session.history, by) || (by < 0 && app.draft !== null);

/** @param {number} by -1 undoes, and 1 redoes. */
export function undoOrRedo(by) {
  if (app.waitingJob?.isApplied) app.waitingJob = null;
  app.toasts = [];
  inTurn(async () => setHistory(stepped(app.session.history, by)));
}
