// Saving the work: in the tab, for a reload, and through the server on disk, for everything else.

import { call } from "./calls.js";
import { MOST_STEPS, nearPresent, present } from "./history.js";
import { app, listeners, say } from "./store.js";

/** @typedef {import("./types.js").Session} Session */
/** @typedef {{session: Session, draft: import("./api.js").Work | null, waitingJob: import("./types.js").WaitingJob | null, inches: boolean, isKept: boolean}} TabState */

/** Saved work has this many steps to undo, and to redo. */
const SAVED_STEPS = 20;

/** The address contains this server's token, so a tab never shows the numbers of another server's files. */
const storageKey = () => location.pathname;

/** @returns {TabState | null} What this tab had before it was reloaded, or the tab that it is a duplicate of. */
export const tabState = () => JSON.parse(sessionStorage.getItem(storageKey()) ?? "null");

export function keepInTab() {
  const { session, draft, waitingJob, inches, isKept } = app;
  for (const reach of [MOST_STEPS, 0]) {
    try {
      const history = nearPresent(session.history, reach);
      return sessionStorage.setItem(storageKey(), JSON.stringify({ session: { ...session, history }, draft, waitingJob, inches, isKept }));
    } catch {
      // The browser's storage is full, so the next try leaves out the steps to undo.
    }
  }
}

let lastSave = Promise.resolve();
/** @type {WeakMap<Session, import("./api.js").History>} */
const savedHistories = new WeakMap();

/** @param {Session} session One that is on disk as it is. */
export const noteKept = session => savedHistories.set(session, session.history);

/** @param {Session} session */
async function save(session) {
  const { history, id } = session, revision = crypto.randomUUID();
  if (savedHistories.get(session) === history) return;
  // After a reload the page cannot tell whether this save arrived, so both revisions count as its own.
  session.known = [...session.known, revision];
  keepInTab();
  const answer = await call("keep", { id, known: session.known, revision, history: nearPresent(history, SAVED_STEPS) });
  if (answer.problem) {
    if (!app.isServerDown) say(["Your work cannot be kept on this computer, so use “Save job”: ", ...answer.problem.parts], { isError: true });
    return;
  }
  savedHistories.set(session, history);
  Object.assign(session, { id: answer.id, known: [revision] });
}

/** Saves the work as it now is. Saves happen in order, and one that is overtaken by a later edit saves that too. */
export function keep() {
  const { session } = app;
  app.isKept = !present(session.history).file;
  keepInTab();
  if (app.isKept) return;
  lastSave = lastSave.then(() => save(session)).then(() => {
    const { history } = app.session;
    app.isKept = !present(history).file || savedHistories.get(app.session) === history;
    keepInTab();
    listeners.view();
  });
}

export const allKept = () => lastSave;
