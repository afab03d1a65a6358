// All that the page knows: the work, with its history; and what has been worked out from it.

/** @typedef {import("./types.js").Work} Work */

const MOST_STEPS = 200;
/** A tab keeps its work over a reload, under the address that holds this server's token. */
const STORAGE_KEY = location.pathname;

/** @type {{steps: Work[], now: number, inches: boolean, tab: number} | null} */
const stored = JSON.parse(sessionStorage.getItem(STORAGE_KEY) ?? "null");
export const isReloaded = stored !== null;
const history = stored ?? { steps: [{ file: null, job: { machine: "grbl-laser", operation: [] }, shrink: null, bounds: null }], now: 0, inches: false, tab: Date.now() };

export const app = {
  /** @type {Work} */
  get work() { return history.steps[history.now]; },
  get inches() { return history.inches; },
  get tab() { return history.tab; },
  /** @type {import("./api.js").Setting[]} */
  settings: [],
  /** @type {import("./api.js").Library} */
  library: { machines: [], controllers: [], tools: [], problems: [] },
  /** @type {import("./api.js").Fields} */
  fields: { job: {}, cards: [], defaults: {}, kind: "laser", bed: null },
  /** @type {import("./api.js").Outline | null} */
  outline: null,
  /** @type {import("./types.js").Result | null} The work's own, verified; null while it runs, or if it failed. */
  result: null,
  /** @type {import("./api.js").Problem | null} */
  problem: null,
  /** @type {import("./api.js").Progress | null} */
  running: null,
  /** @type {import("./api.js").Message} The message from the last file, or the last step that is not part of the job. */
  message: [],
  largestFile: 0,
  /** @type {Map<string, boolean>} What the user has folded or unfolded, by id. */
  unfolded: new Map(),
};

/** `work` is told of each change to the work, and `view` of anything that the page shows. */
export const listeners = { work: () => {}, view: () => {} };

function keep() {
  for (const steps of [history.steps, [app.work]]) {
    try {
      return sessionStorage.setItem(STORAGE_KEY, JSON.stringify({ ...history, steps, now: steps.indexOf(app.work) }));
    } catch {
      // The browser's room is used up, and the history has to go.
    }
  }
}

/** The field that made the last step. Typing on in it stays one step. */
let lastField = "";

/** @type {(change: (work: Work) => void, field?: string) => void} Makes a step that can be undone. */
export function edit(change, field = "") {
  const work = structuredClone(app.work);
  change(work);
  if (JSON.stringify(work) === JSON.stringify(app.work)) return listeners.view();
  history.steps = [...history.steps.slice(0, field && field === lastField ? history.now : history.now + 1), work].slice(-MOST_STEPS);
  history.now = history.steps.length - 1;
  lastField = field;
  keep();
  listeners.work();
}

export function endTyping() {
  lastField = "";
}

/** @type {(change: (work: Work) => void) => void} Completes the present step, and makes no new one. */
export function amend(change) {
  change(app.work);
  keep();
}

/** @type {(by: number) => boolean} */
export const canStep = by => history.steps[history.now + by] !== undefined;

/** @param {number} by -1 undoes, and 1 redoes. */
export function step(by) {
  if (!canStep(by)) return;
  history.now += by;
  endTyping();
  keep();
  listeners.work();
}

/** @param {boolean} inches */
export function useInches(inches) {
  history.inches = inches;
  keep();
}

/** @param {string | import("./api.js").Message} message An empty one dismisses the last. */
export function say(message) {
  app.message = typeof message === "string" ? [message].filter(Boolean) : message;
  listeners.view();
}

/**
 * Returns whether a call succeeded. If not, the page says why.
 * @template {{problem?: import("./api.js").Problem}} T
 * @param {T} answer
 * @returns {answer is Exclude<T, import("./types.js").Failure>}
 */
export function isGood(answer) {
  if (answer.problem) say(answer.problem.parts);
  return !answer.problem;
}
