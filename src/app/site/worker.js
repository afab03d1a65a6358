// A Web Worker that runs the engine. It gets the compiled module first, and then one request at a time.

import load, { Engine } from "./arcwright.js";
import { arcwrightFiles, fetchFiles, storeChanges } from "./files.js";

/**
 * @typedef {object} Request One of `call`, `upload` and `contentOf`, with what the engine must know first.
 * @property {string} [call] A call, as JSON.
 * @property {{name: string, bytes: Uint8Array}} [upload]
 * @property {number} [contentOf] The number of a file whose bytes are wanted.
 * @property {string} [labels] The files' numbers.
 * @property {[number, Uint8Array][]} [contents] The bytes of files that this engine does not have.
 * @property {boolean} [isExclusive] Whether other tabs must leave the stored files alone meanwhile.
 */
/**
 * @typedef {object} Reply
 * @property {string} [answer] As JSON.
 * @property {Uint8Array} [content]
 * @property {string} [labels]
 * @property {string} [error] The reason why there is no answer.
 * @property {boolean} [isBroken] Whether the engine has stopped in the middle of its work, and must be replaced.
 */

/** Progress within a stage is reported in steps of this fraction. */
const PROGRESS_STEP = 0.01;

let reported = { stage: "", share: 0 };

/** @type {(stage: string, share: number) => void} */
function arcwrightProgress(stage, share) {
  if (stage === reported.stage && Math.abs(share - reported.share) < PROGRESS_STEP) return;
  reported = { stage, share };
  postMessage({ progress: reported });
}

Object.assign(globalThis, { arcwrightFiles, arcwrightProgress });

/** @type {(engine: Engine, request: Request) => Promise<Reply>} */
async function replyTo(engine, { call, upload, contentOf, labels, contents = [] }) {
  await fetchFiles();
  if (labels) engine.learn(labels);
  for (const [id, bytes] of contents) engine.receive(id, bytes);
  if (contentOf !== undefined) return { content: engine.content(contentOf) };
  const answer = upload ? engine.upload(upload.name, upload.bytes) : engine.call(call ?? "");
  try {
    await storeChanges();
    return { answer, labels: engine.labels() };
  } catch (error) {
    return { error: `the browser cannot store this: ${/** @type {Error | null} */ (error)?.message ?? "it gives no reason"}` };
  }
}

/** @type {Promise<Engine>} */
let started;

/** @param {MessageEvent<Request & {module?: WebAssembly.Module}>} event */
async function receive({ data }) {
  if (data.module) {
    started = load({ module_or_path: data.module }).then(() => Engine.start());
    return;
  }
  try {
    const engine = await started, work = () => replyTo(engine, data);
    postMessage(await (data.isExclusive ? navigator.locks.request("arcwright-files", work) : work()));
  } catch (error) {
    postMessage({ error: `arcwright failed on this (${error}). The file may be damaged, or too large for a browser.`, isBroken: true });
  }
}

addEventListener("message", receive);
