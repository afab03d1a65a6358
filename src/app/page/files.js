// Opening what is dropped, and saving.

import { call, failure, upload } from "./calls.js";
import { chooseMachine, loadLibrary } from "./library.js";
import { settled } from "./runs.js";
import { app, edit, isGood, say } from "./store.js";

/** @typedef {import("./types.js").Answer<import("./api.js").Opened>} Opened */

/** A download's address is given up after this many ms, when the browser has long taken its bytes. */
const DOWNLOAD_MS = 60000;

/** @type {import("./types.js").Job | null} A job that was opened before its drawing. */
let waitingJob = null;

/** @type {(opened: Opened) => Promise<void>} Takes in what the server has made of a file. */
export async function takeIn(opened) {
  if (!isGood(opened)) return;
  const { kind, file } = opened, { machine, stock } = app.work.job;
  say("");
  if (kind === "tools" || kind === "machine") {
    await loadLibrary();
    if (opened.machine) await chooseMachine(opened.machine);
    return say(kind === "tools" ? "Its tools are now in your library." : "That machine is now remembered, and chosen.");
  }
  if (kind === "job" && app.work.file?.kind !== "drawing") {
    waitingJob = opened.job ?? null;
    return say("That is a job file. Now open its drawing.");
  }
  if (kind === "program") return edit(work => Object.assign(work, { file, shrink: null }));
  let job = opened.job ?? waitingJob;
  waitingJob = null;
  if (!job && file) {
    const answer = await call("starter", { file: file.id, job: { machine, stock, operation: [] } });
    if (!isGood(answer)) return;
    job = answer.job;
    say(answer.inferred.join(" "));
  }
  app.unfolded.clear();
  document.getElementById("setup")?.scrollTo(0, 0);
  edit(work => Object.assign(work, { file: file ?? work.file, job: { machine: "grbl-laser", ...job }, bounds: null }));
}

/** @param {File[]} files Machines and tools are taken before the drawing, and a job after it. */
export async function openFiles(files) {
  const opened = [];
  for (const file of files) {
    const limit = `${file.name}: the file is over the limit of ${app.largestFile >> 20} MB`;
    say(`Reading ${file.name}…`);
    opened.push(file.size > app.largestFile ? failure(limit) : await upload(file));
  }
  /** @type {(answer: Opened) => number} A problem comes last, so that its message stays. */
  const rank = answer => ["machine", "tools", "program", "drawing", "job", "problem"].indexOf(answer.problem ? "problem" : answer.kind);
  for (const answer of opened.sort((a, b) => rank(a) - rank(b))) await takeIn(answer);
}

/** @type {(ending: string, content: BlobPart) => void} Saves under the name of the open file. */
function download(ending, content) {
  const href = URL.createObjectURL(new Blob([content], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: app.work.file?.name.replace(/\.[^.]*$/, "") + ending }).click();
  setTimeout(() => URL.revokeObjectURL(href), DOWNLOAD_MS);
}

/** @type {(base64: string) => BlobPart} */
const bytesOf = base64 => Uint8Array.from(atob(base64), character => character.charCodeAt(0));

export async function saveProgram() {
  const result = await settled();
  if (result?.bytes !== undefined) download(`-small${app.work.file?.name.match(/\.[^.]*$/)?.[0] ?? ".nc"}`, bytesOf(result.bytes));
  else if (result?.shift) download(".nc", result.data.text);
}

export async function saveByTool() {
  if (!(await settled()) || !app.work.file) return;
  const answer = await call("by-tool", { file: app.work.file.id, job: app.work.job });
  if (!isGood(answer)) return;
  for (const [index, { tool, text }] of answer.programs.entries()) download(`-${index + 1}-T${tool}.nc`, text);
}

export async function saveJob() {
  // A run may yet move the job's places with its drawing.
  await settled();
  const answer = await call("job-file", { job: app.work.job });
  if (isGood(answer)) download(".toml", answer.text);
}

export async function saveDxf() {
  if (!app.work.file) return;
  const answer = await call("dxf", { file: app.work.file.id, job: app.work.job });
  if (isGood(answer)) download("-arcs.dxf", bytesOf(answer.bytes));
}
