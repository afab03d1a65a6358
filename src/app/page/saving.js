// Downloading the results. Each waits until it is that of the work as it now is.

import { call } from "./calls.js";
import { keepInTab } from "./keeping.js";
import { stemOf } from "./opening.js";
import { settled } from "./runs.js";
import { app, isGood, say } from "./store.js";

/** A download's address is given up after this many ms, when the browser has long taken its bytes. */
const DOWNLOAD_MS = 60000;

/** @type {(work: import("./api.js").Work) => string} The start of a download's name. It tells an inlay's halves apart. */
export function downloadStem({ file, job }) {
  const halves = new Set(job.operation.filter(operation => operation.inlay && !operation.disabled).map(operation => operation.inlay));
  return [stemOf(file?.name ?? ""), ...(halves.size === 1 ? halves : [])].join("-");
}

/** @type {(ending: string, content: BlobPart) => void} */
function download(ending, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: downloadStem(app.work) + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
  // A job file that has been used for the open drawing is not waiting for another.
  if (app.waitingJob?.isApplied) app.waitingJob = null;
  keepInTab();
}

/** @type {(base64: string) => BlobPart} */
const bytesOf = base64 => Uint8Array.from(atob(base64), character => character.charCodeAt(0));

/** @param {boolean} [acceptsFaults] Whether a shrunk program is saved although it has faults on this machine, as its original has. */
export async function saveProgram(acceptsFaults = false) {
  const result = await settled();
  if (result?.faults && !acceptsFaults) say("Nothing was saved, as the program has faults on this machine.");
  else if (result?.bytes !== undefined) download(`-small${app.work.file?.name.match(/\.[^.]*$/)?.[0] ?? ".nc"}`, bytesOf(result.bytes));
  else if (result?.shift) download(".nc", result.data.text);
  else if (app.work.file) say(result ? "Shrink the program first." : "Nothing was saved, as there is no verified program.");
}

/**
 * Asks the server for a download, again if the work changes meanwhile.
 * @template {{problem?: import("./api.js").Problem}} T
 * @param {(file: number, job: import("./api.js").Document) => Promise<T>} ask
 * @returns {Promise<T>}
 */
async function ofPresentWork(ask) {
  for (;;) {
    await settled();
    const { work } = app, answer = await ask(work.file?.id ?? 0, work.job);
    if (app.work === work) return answer;
  }
}

export async function saveByTool() {
  const answer = await ofPresentWork((file, job) => call("by-tool", { file, job }));
  if (isGood(answer)) for (const [index, { tool, text }] of answer.programs.entries()) download(`-${index + 1}-T${tool}.nc`, text);
}

export async function saveJob() {
  const answer = await ofPresentWork((_, job) => call("job-file", { job }));
  if (isGood(answer)) download(".toml", answer.text);
}

/** Saves the job as the server last wrote it, for when the server has stopped. */
export function saveLastJob() {
  if (app.assignment) download(".toml", app.assignment.jobText);
}

export async function saveDxf() {
  const answer = await ofPresentWork((file, job) => call("dxf", { file, job }));
  if (isGood(answer)) download("-arcs.dxf", bytesOf(answer.bytes));
}
