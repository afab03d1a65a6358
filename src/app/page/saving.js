// Downloading the results. Each waits until it is that of the work as it now is.

import { call } from "./calls.js";
import { keepInTab } from "./keeping.js";
import { stemOf } from "./opening.js";
import { settled } from "./runs.js";
import { app, isGood, say, subjectOf } from "./store.js";

/** A download's address is given up after this many ms, when the browser has long taken its bytes. */
const DOWNLOAD_MS = 60000;
/** Files of a set are downloaded this many ms apart, as Chromium drops those beyond about ten in a second. */
const PAUSE_MS = 150;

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

/** @type {(files: {sheet: number, ending: string, content: BlobPart}[]) => Promise<void>} Each name has its sheet's number, if there are several. */
async function downloadAll(files) {
  const sheets = (files.at(-1)?.sheet ?? 0) + 1;
  for (const [index, { sheet, ending, content }] of files.entries()) {
    if (index) await new Promise(resolve => setTimeout(resolve, PAUSE_MS));
    download(`${sheets > 1 ? `-sheet${String(sheet + 1).padStart(String(sheets).length, "0")}` : ""}${ending}`, content);
  }
}

/** @type {(base64: string) => BlobPart} */
const bytesOf = base64 => Uint8Array.from(atob(base64), character => character.charCodeAt(0));

/** @param {boolean} [acceptsFaults] Whether a shrunk program is saved although it has faults on this machine, as its original has. */
export async function saveProgram(acceptsFaults = false) {
  const result = await settled();
  if (result?.faults && !acceptsFaults) say("Nothing was saved, as the program has faults on this machine.");
  else if (result?.bytes !== undefined) download(`-small${app.work.file?.name.match(/\.[^.]*$/)?.[0] ?? ".nc"}`, bytesOf(result.bytes));
  else if (result?.sheets?.length) await downloadAll(result.sheets.map(({ text }, sheet) => ({ sheet, ending: ".nc", content: text })));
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
  await downloadAll(answer.programs.map(({ tool, sheet, text }, index) => ({ sheet, ending: `-${index - first(sheet) + 1}-T${tool}.nc`, content: text })));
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
  if (isGood(answer)) await downloadAll([answer.bytes, ...answer.more].map((bytes, sheet) => ({ sheet, ending: "-arcs.dxf", content: bytesOf(bytes) })));
}
