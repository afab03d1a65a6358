// The page's own types. Those that it shares with the server are generated, in api.d.ts.

/** @typedef {Record<string, any>} Table Keys and values of a job file, as the user typed them. */
/** @typedef {import("./api.js").Document} Job */

/**
 * @typedef {object} Work Everything that undo restores.
 * @property {import("./api.js").OpenFile | null} file
 * @property {Job} job
 * @property {Table | null} shrink The options for shrinking a program; null while it is only checked.
 * @property {boolean} [onlyThisMachine] Whether shrinking may drop words that other controllers need.
 * @property {number[] | null} bounds The drawing's bounds at the time that the job's points were given.
 */

/** @typedef {{data: import("./api.js").PreviewData} & Partial<import("./api.js").Cut & import("./api.js").Inspected>} Result */
/** @typedef {{problem: import("./api.js").Problem}} Failure */

/**
 * @template T
 * @typedef {(T & {problem?: undefined}) | Failure} Answer
 */

export {};
