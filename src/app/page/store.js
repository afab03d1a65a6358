// The page's state: the work, which is the only truth, and what has been derived from it.

import { begun, present } from "./history.js";

/** @typedef {import("./api.js").Work} Work */
/** @typedef {import("./api.js").Message} Message */

/** @type {(machine: string, material: string | null) => Work} The work of the start page, which has no file. */
export const blankWork = (machine, material) => ({
  file: null, moreFiles: [], job: { machine, operation: [] }, cards: [], material, machineKind: "laser", isMachineKindUnknown: false,
  isOrderManual: false, otherMachines: {}, otherPages: {}, basis: null, shrink: {}, isShrunk: false, onlyThisMachine: false,
});

/** @type {(work: Work) => import("./types.js").Session} */
export const sessionOf = work => ({ history: begun(work), id: null, known: [] });

export const app = {
  session: sessionOf(blankWork("grbl-laser", null)),
  /** @type {Work | null} The work with the edits that the server has yet to complete. */
  draft: null,
  /** The number of edits and files that are waiting for the server. */
  pending: 0,
  /** @type {Work} */
  get work() { return this.draft ?? present(this.session.history); },
  /** @type {import("./types.js").WaitingJob | null} */
  waitingJob: null,
  inches: false,
  /** @type {{machine: string, material: string | null}} The user's own last choices, which a sample or a job file does not change. */
  preferred: { machine: "grbl-laser", material: null },
  /** A new number for each load of the page, so that a duplicated tab has its own runs. */
  tab: Math.floor(Math.random() * Number.MAX_SAFE_INTEGER),

  /** @type {import("./api.js").Setting[]} */
  settings: [],
  /** @type {{file: number, program: number, drawingExtensions: string[]}} The largest files that open, in bytes. */
  limits: { file: 0, program: 0, drawingExtensions: [] },
  /** @type {import("./api.js").Library} */
  library: { machines: [], controllers: [], tools: [], materials: [], problems: [] },
  /** @type {import("./api.js").Recent} */
  recent: { work: [], problems: [] },

  /** @type {import("./api.js").Fields} */
  fields: { job: {}, cards: [], defaults: {}, toolValues: [], kind: "laser", bed: null, sheet: null, keepOuts: [] },
  /** @type {number[]} The id of the card that each item of `fields.cards` is for. */
  fieldCards: [],
  /** @type {import("./api.js").Outline | null} */
  outline: null,
  /** @type {import("./api.js").Laid | null} The parts and their positions, if the job has a layout or the user works on parts. */
  laid: null,
  /** The index of the sheet that is on show, and what the pointer works on in the picture. */
  sheet: 0,
  mode: "contours",
  /** @type {import("./api.js").Assignment | null} */
  assignment: null,
  /** @type {import("./types.js").Run | null} The last run that ended. It stays on show while the next one is under way. */
  lastRun: null,
  /** @type {import("./api.js").Progress | null} */
  running: null,
  get isBusy() { return this.pending > 0 || this.running !== null; },
  /** @type {import("./types.js").Result | null} The result of exactly the present work, and the only one that may be saved. */
  get result() { return !this.isBusy && this.lastRun?.work === this.work ? this.lastRun.result : null; },

  /** @type {import("./types.js").Toast[]} */
  toasts: [],
  /** @type {Map<string, boolean>} What the user has folded or unfolded, by id. */
  unfolded: new Map(),
  /** @type {number | null} The id of the card whose contours are highlighted. */
  chosenCard: null,
  isServerDown: false,
  /** Whether the latest work is on disk. */
  isKept: true,
};

/** `work` is told of each change to the work, and `view` of anything that the page shows. */
export const listeners = { work: () => {}, view: () => {} };

/** @type {(work: Work) => {file: number, more: number[], job: import("./api.js").Document}} What a call needs to know of a drawing's work. */
export const subjectOf = ({ file, moreFiles, job }) => ({ file: file?.id ?? 0, more: moreFiles.map(({ id }) => id), job });

/** @type {(work: Work) => import("./api.js").OpenFile[]} */
export const filesOf = ({ file, moreFiles }) => (file ? [file, ...moreFiles] : []);

/** @type {(laid: import("./api.js").Laid | null) => number} The index of a layout's last sheet. */
export const lastSheetOf = laid => laid?.copies.at(-1)?.sheet ?? 0;

/** @type {(work: Work, id: number) => number} The index of a card, or -1. */
export const indexOfCard = (work, id) => work.cards.findIndex(card => card.id === id);

/** @type {(operation: number | null | undefined) => number | undefined} The id of the card that the last run knew by this index. */
export const cardOfRun = operation => app.lastRun?.work.cards[operation ?? -1]?.id;

/** @type {(id: number) => Record<string, any[] | undefined>} The keys that apply to a card, with the choices that do. */
export const applicableTo = id => app.fields.cards[app.fieldCards.indexOf(id)] ?? {};

/** @type {(message: string | Message, more?: {isError?: boolean, offer?: import("./types.js").Offer}) => void} */
export function say(message, more = {}) {
  const toast = { message: typeof message === "string" ? [message] : message, ...more };
  app.toasts = [...app.toasts.filter(other => JSON.stringify(other.message) !== JSON.stringify(toast.message)), toast];
  listeners.view();
}

export function dismissToasts() {
  app.toasts = [];
  listeners.view();
}

/**
 * Returns whether a call succeeded. If not, the page says why.
 * @template {{problem?: import("./api.js").Problem}} T
 * @param {T} answer
 * @returns {answer is Exclude<T, import("./types.js").Failure>}
 */
export function isGood(answer) {
  if (answer.problem && !app.isServerDown) say(answer.problem.parts, { isError: true });
  return !answer.problem;
}
