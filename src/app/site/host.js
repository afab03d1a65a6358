// Answering the page's calls on the static site, where two workers take the server's place.
//
// The editor answers the quick calls, and numbers the dropped files. The runner makes the programs, so that edits go on
// during a long run, and so that stopping it loses nothing.

import { Lane } from "./lane.js";

/** @typedef {import("./worker.js").Reply} Reply */

/** @type {import("../page/api.js").Call["call"][]} The calls that may take long, and those that read their results. */
const RUNS = ["cut", "layout", "check", "shrink", "cancel", "sheet", "stock", "dxf", "by-tool", "job-file"];
/** A tab's work refers to files by number, so the numbers must outlast a reload as that work does. */
const LABELS = `${location.pathname} files`;

let labels = sessionStorage.getItem(LABELS) ?? "[]";

async function start() {
  if (!isSecureContext) throw new Error("the page must be served over HTTPS, or from localhost");
  const response = await fetch(new URL("./arcwright_bg.wasm", import.meta.url));
  if (!response.ok) throw new Error(`its engine cannot be fetched (${response.status})`);
  const module = await WebAssembly.compile(await response.arrayBuffer());
  return { editor: new Lane(module), runner: new Lane(module) };
}

const lanes = start();

/** @param {Reply} reply */
function answerOf({ answer, error }) {
  if (answer === undefined) throw new Error(error);
  return JSON.parse(answer);
}

/** @type {(request: import("./worker.js").Request) => Promise<Reply>} */
async function askEditor(request) {
  const reply = await (await lanes).editor.send(() => ({ ...request, labels, isExclusive: true }));
  if (reply.labels && reply.labels !== labels) {
    labels = reply.labels;
    sessionStorage.setItem(LABELS, labels);
  }
  return reply;
}

/** @type {(call: Record<string, any>, signal?: AbortSignal) => Promise<any>} Throws if there is no answer. */
export async function call(call, signal) {
  const { runner } = await lanes, text = JSON.stringify(call);
  if (call.call === "progress") return runner.progress;
  if (!RUNS.includes(call.call)) return answerOf(await askEditor({ call: text }));
  const prepare = async () => {
    /** @type {[number, Uint8Array][]} */
    const contents = [];
    for (const id of [call.file ?? [], call.more ?? [], call.files ?? []].flat().filter(id => !runner.given.has(id))) {
      const { content } = await askEditor({ contentOf: id });
      if (content) contents.push([id, content]);
    }
    return { call: text, labels, contents };
  };
  return answerOf(await runner.send(prepare, signal));
}

/** @type {(name: string, bytes: ArrayBuffer) => Promise<any>} Throws if there is no answer. */
export const upload = async (name, bytes) => answerOf(await askEditor({ upload: { name, bytes: new Uint8Array(bytes) } }));
