// The steps that can be undone and redone. A history is never changed in place.

/** @typedef {import("./api.js").History} History */
/** @typedef {import("./api.js").Work} Work */

export const MOST_STEPS = 200;

/** @type {(work: Work) => History} */
export const begun = work => ({ steps: [work], now: 0 });

/** @type {(history: History) => Work} */
export const present = history => history.steps[history.now];

/** @type {(history: History, work: Work) => History} Adds a step, in place of any that were undone. */
export function withStep(history, work) {
  if (JSON.stringify(work) === JSON.stringify(present(history))) return history;
  const steps = [...history.steps.slice(0, history.now + 1), work].slice(-MOST_STEPS);
  return { steps, now: steps.length - 1 };
}

/** @type {(history: History) => History} Removes the present step, so that it can be replaced. */
export const withoutStep = ({ steps, now }) => ({ steps: steps.slice(0, Math.max(now, 1)), now: Math.max(now - 1, 0) });

/** @type {(history: History, by: number) => boolean} */
export const canStep = (history, by) => history.steps[history.now + by] !== undefined;

/** @type {(history: History, by: number) => History} -1 undoes, and 1 redoes. */
export const stepped = (history, by) => (canStep(history, by) ? { ...history, now: history.now + by } : history);

/** @type {(history: History, reach: number) => History} Keeps only the steps within `reach` of the present one. */
export function nearPresent({ steps, now }, reach) {
  const first = Math.max(now - reach, 0);
  return { steps: steps.slice(first, now + reach + 1), now: now - first };
}
