// Calling the server, or the workers of the static site. Paths are relative, and so carry the server's token.

import { app, listeners } from "./store.js";

/** @typedef {import("./api.js").Call} Call */
/** @typedef {import("./api.js").Answers} Answers */

/** @type {(message: string, cancelled?: boolean) => import("./types.js").Failure} A problem that the page finds itself. */
export const failure = (message, cancelled = false) => ({ problem: { message, parts: [message], fixes: [], key: null, operation: null, at: null, cancelled } });

/** The status with which another arcwright, on the same port, refuses this page's token. */
const FORBIDDEN = 403;

/** @param {boolean} isDown */
function noteServer(isDown) {
  if (app.isServerDown === isDown) return;
  app.isServerDown = isDown;
  listeners.view();
}

/** @type {(path: string, body: BodyInit, signal?: AbortSignal) => Promise<any>} Never throws: an answer has a `problem` instead. */
async function post(path, body, signal) {
  try {
    const response = await fetch(path, { method: "POST", body, signal });
    noteServer(response.status === FORBIDDEN);
    return response.ok ? await response.json() : failure(await response.text());
  } catch {
    if (!signal?.aborted) noteServer(true);
    return failure("arcwright does not answer. Start it again with `arcwright app`.", signal?.aborted);
  }
}

/** Whether this is the static site, which has no server. */
export const isSite = globalThis.document?.documentElement.dataset.site !== undefined;
const host = isSite ? import("../site/host.js") : null;

/** @type {(answer: Promise<any>, signal?: AbortSignal) => Promise<any>} Like `post`, this never throws. */
const caught = (answer, signal) => answer.catch(error => failure(error.message, signal?.aborted));

/**
 * @template {keyof Answers} Name
 * @param {Name} name
 * @param {Omit<Extract<Call, {call: Name}>, "call">} given
 * @param {AbortSignal} [signal]
 * @returns {Promise<import("./types.js").Answer<Answers[Name]>>}
 */
export function call(name, given, signal) {
  const whole = { call: name, ...given };
  return host ? caught(host.then(own => own.call(whole, signal)), signal) : post("call", JSON.stringify(whole), signal);
}

/** @type {(file: File) => Promise<import("./types.js").Answer<import("./api.js").Opened>>} */
export async function upload(file) {
  const bytes = await file.arrayBuffer().catch(() => null);
  if (!bytes) return failure(`${file.name}: cannot read the file; a folder cannot be opened`);
  return host ? caught(host.then(own => own.upload(file.name, bytes))) : post(`upload?name=${encodeURIComponent(file.name)}`, bytes);
}
