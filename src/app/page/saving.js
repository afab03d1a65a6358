// Downloading the results. Each waits until it is that of the work as it now is.

import { call } from "./calls.js";
import { keepInTab } from "./keeping.js";
import { stemOf } from "./opening.js";
import { settled } from "./runs.js";
import { app, isGood, say, subjectOf } from "./store.js";
import { zipOf } from "./zip.js";

/** A download's address is given up after this many ms, when the browser has long taken its bytes. */
const DOWNLOAD_MS = 60000;

/** @type {(work: import("./api.js").Work) => string} The start of a download's name. It tells an inlay's halves apart. */
export function downloadStem({ file, moreFiles, job }) {
  const halves = new Set(job.operation.filter(operation => operation.inlay && !operation.disabled).map(operation => operation.inlay));
  return [stemOf(file?.name ?? ""), ...(moreFiles.length ? ["layout"] : []), ...(halves.size === 1 ? halves : [])].join("-");
}

/** @type {(name: string, content: BlobPart) => void} */
export function downloadAs(name, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/** @type {(ending: string, content: BlobPart) => void} */
function download(ending, content) {
  downloadAs(downloadStem(app.work) + ending, content);
  // A job file that has been used for the open drawing is not waiting for another.
  if (app.waitingJob?.isApplied) app.waitingJob = null;
  keepInTab();
}

/**
 * Downloads several files as one archive, because browsers block or drop a series of downloads.
 * @param {{sheet: number, ending: string, content: string | Uint8Array<ArrayBuffer>}[]} files
 * @param {string} archiveEnding
 */
function downloadAll(files, archiveEnding) {
  if (files.length === 1) return download(files[0].ending, files[0].content);
  const sheets = (files.at(-1)?.sheet ?? 0) + 1;
  const label = (/** @type {number} */ sheet) => (sheets > 1 ? `-sheet${String(sheet + 1).padStart(String(sheets).length, "0")}` : "");
  download(archiveEnding, zipOf(files.map(({ sheet, ending, content }) => ({ name: downloadStem(app.work) + label(sheet) + ending, content }))));
}

/** @type {(base64: string) => Uint8Array<ArrayBuffer>} */
const bytesOf = base64 => Uint8Array.from(atob(base64), character => character.charCodeAt(0));

/** @param {boolean} [acceptsFaults] Whether a shrunk program is saved although it has faults on this machine, as its original has. */
export async function saveProgram(acceptsFaults = false) {
  const result = await settled();
  if (result?.faults && !acceptsFaults) say("Nothing was saved, as the program has faults on this machine.");
  else if (result?.bytes !== undefined) download(`-small${app.work.file?.name.match(/\.[^.]*$/)?.[0] ?? ".nc"}`, bytesOf(result.bytes));
  else if (result?.sheets?.length) downloadAll(result.sheets.map(({ text }, sheet) => ({ sheet, ending: ".nc", content: text })), ".zip");
  else if (result?.shift) download(".nc", result.data.text);
  else if (app.work.file) say(result ? "Shrink the program first." : "Nothing was saved, as there is no verified program.");
}

/**
 * Asks the server for a download, again if the work changes meanwhile.
 * @template {{problem?: import("./api.js").Problem}} T
 * @param {(subject: ReturnType<typeof subjectOf>) => Promise<T>} ask
 * @returns {Promise<T>}
 */
async function ofPresentWork(ask) {
  for (;;) {
    await settled();
    const { work } = app, answer = await ask(subjectOf(work));
    if (app.work === work) return answer;
  }
}

export async function saveByTool() {
  const answer = await ofPresentWork(subject => call("by-tool", subject));
  if (!isGood(answer)) return;
  const first = (/** @type {number} */ sheet) => answer.programs.findIndex(program => program.sheet === sheet);
  downloadAll(answer.programs.map(({ tool, sheet, text }, index) => ({ sheet, ending: `-${index - first(sheet) + 1}-T${tool}.nc`, content: text })), "-by-tool.zip");
}

export async function saveJob() {
  const answer = await ofPresentWork(({ file, more, job }) => call("job-file", { job, files: [file, ...more] }));
  if (isGood(answer)) download(".toml", answer.text);
}

/** Saves the job as the server last wrote it, for when the server has stopped. */
export function saveLastJob() {
  if (app.assignment) download(".toml", app.assignment.jobText);
}

export async function saveDxf() {
  const answer = await ofPresentWork(subject => call("dxf", subject));
  if (isGood(answer)) downloadAll([answer.bytes, ...answer.more].map((bytes, sheet) => ({ sheet, ending: "-arcs.dxf", content: bytesOf(bytes) })), "-arcs.zip");
}
