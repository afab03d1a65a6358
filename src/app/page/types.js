// The page's own types. Those that it shares with the server are generated, in api.d.ts.

/** @typedef {Record<string, any>} Table Keys and values of a job file, as the user typed them. */

/**
 * @typedef {object} Session The work on one file, and where it is saved.
 * @property {import("./api.js").History} history
 * @property {string | null} id The id of the saved work, once it has been saved.
 * @property {string[]} known The revisions that this tab has saved, or is saving.
 */

/**
 * @typedef {object} WaitingJob A job file that the next drawing will use.
 * @property {string} name
 * @property {import("./api.js").Document} job
 * @property {import("./api.js").OpenFile[]} [files] The drawings that it has so far, if it lists several.
 * @property {boolean} isApplied Whether the open drawing has been given it meanwhile.
 */

/**
 * @typedef {object} Run The outcome of running one version of the work.
 * @property {import("./api.js").Work} work
 * @property {import("./api.js").Laid | null} laid
 * @property {Result | null} result
 * @property {import("./api.js").Problem | null} problem
 */

/** @typedef {{map: number[], items: number[]}} View Some items of the outline, and the transform that puts them in the picture. */
/** @typedef {{words: string, act: () => void}} Offer A button that goes with a message. */
/** @typedef {{message: import("./api.js").Message, isError?: boolean, offer?: Offer}} Toast */
/** @typedef {{data: import("./api.js").PreviewData, stamp: string} & Partial<import("./api.js").Cut & import("./api.js").Inspected>} Result */
/** @typedef {{problem: import("./api.js").Problem}} Failure */

/**
 * @template T
 * @typedef {(T & {problem?: undefined}) | Failure} Answer
 */

export {};
