// Opening what is dropped, a sample, or saved work. Whatever was open before stays among the recent work.

import { call, failure, upload } from "./calls.js";
import { applyEdit, inTurn, setHistory } from "./edits.js";
import { present, stepped, withStep } from "./history.js";
import { allKept, keep, noteKept } from "./keeping.js";
import { loadLibrary, machineNamed, prefer } from "./library.js";
import { forgetOutline, recompute } from "./runs.js";
import { app, blankWork, dismissToasts, filesOf, isGood, listeners, say, sessionOf } from "./store.js";

/** @typedef {import("./api.js").Opened} Opened */
/** @typedef {import("./api.js").OpenFile} OpenFile */
/** @typedef {import("./api.js").Document} Job */
/** @typedef {{name: string, opened: import("./types.js").Answer<Opened>}} Dropped */

/** @type {(name: string) => string} */
export const stemOf = name => name.replace(/\.[^.]*$/, "");

/** @type {import("./api.js").History | null} The open work's history, for as long as that is an untouched first job. */
let firstJob = null;

const openWork = () => present(app.session.history);

/** @type {(files: OpenFile[], added: OpenFile[]) => {file: OpenFile, moreFiles: OpenFile[]}} A file replaces the one of its name, or else comes last. */
function withFiles(files, added) {
  const [file, ...moreFiles] = new Map([...files, ...added].map(own => [own.name, own])).values();
  return { file, moreFiles };
}

/** @type {(job: Job) => string[]} The names of the drawings that a job file lists, without their folders. */
const sourceNames = job => (job.source ?? []).map((/** @type {{file?: string}} */ { file = "" }) => file.replace(/^.*[/\\]/, ""));

/** @type {(waiting: import("./types.js").WaitingJob) => string[]} */
export const missingDrawings = ({ job, files = [] }) => sourceNames(job).filter(name => !files.some(file => file.name === name));

/** @param {import("./types.js").Session} session */
function switchTo(session) {
  Object.assign(app, { session, draft: null, chosenCard: null, lastRun: null, laid: null, sheet: 0, mode: "contours" });
  app.unfolded.clear();
  setHistory(session.history);
  if (session.id) noteKept(session);
  document.getElementById("setup")?.scrollTo(0, 0);
}

export async function loadRecent() {
  await allKept();
  const answer = await call("recent", {});
  if (isGood(answer)) app.recent = answer;
  listeners.view();
}

/** @type {(file: OpenFile, job: Job | null, more?: OpenFile[]) => Promise<import("./api.js").Revised | undefined>} New work, on the user's own machine and material. */
async function begin(file, job, more = []) {
  const last = openWork(), settings = blankWork(app.preferred.machine, app.preferred.material);
  if (last.file?.kind === "drawing" && last.job.machine === settings.job.machine) {
    Object.assign(settings, { machineKind: last.machineKind, job: { ...settings.job, stock: last.job.stock } });
  }
  const answer = await call("begin", { file, more, settings, job });
  return isGood(answer) ? answer : undefined;
}

/** @type {(begun: import("./api.js").Revised, isStep: boolean) => void} Shows new work, as a step of the open work or in its place. */
function show({ work, messages }, isStep) {
  if (isStep) setHistory(withStep(app.session.history, work));
  else switchTo(sessionOf(work));
  app.unfolded.clear();
  keep();
  for (const message of messages) say(message);
}

/** @type {(earlier: import("./api.js").History | null) => import("./types.js").Offer} Begins new work on the open file. The open work goes back to `earlier`. */
function startAfresh(earlier) {
  const act = () => inTurn(async () => {
    const { file } = openWork(), begun = file && (await begin(file, null));
    dismissToasts();
    if (begun && earlier) setHistory(earlier);
    if (begun) show(begun, false);
  });
  return { words: "Start afresh", act };
}

/** @type {(id: string) => Promise<import("./types.js").Session | undefined>} */
async function savedSession(id) {
  const answer = await call("resume", { id });
  return isGood(answer) && answer.history ? { history: answer.history, id: answer.id, known: [answer.revision] } : undefined;
}

/** @type {(session: import("./types.js").Session | undefined, file: OpenFile) => Promise<boolean>} Gives the file to this work, if it may be an edited form of its own. */
async function replaceFile(session, file) {
  const before = session && present(session.history);
  if (!session || !before || !filesOf(before).some(({ name, kind }) => name === file.name && kind === file.kind)) return false;
  const answer = await call("revise", { before, after: { ...before, ...withFiles(filesOf(before), [file]) }, separate: [], isMaterialEdited: false }), earlier = session.history;
  if (answer.problem || !answer.fits) return false;
  const machine = before.job.machine === app.preferred.machine ? "" : `, on ${machineNamed(before.job.machine)?.description || before.job.machine}`;
  if (session !== app.session) switchTo(session);
  setHistory(withStep(earlier, answer.work));
  if (file.kind === "drawing") say(`Your operations and settings for ${file.name} are kept${machine}.`, { offer: startAfresh(earlier) });
  for (const message of answer.messages) say(message);
  return true;
}

/** @type {(file: OpenFile) => Promise<boolean>} Gives the file to the open work, or to saved work on a drawing, if that is for a file of its name. */
async function reopen(file) {
  if (await replaceFile(app.session, file)) return true;
  await loadRecent();
  for (const { id } of app.recent.work.filter(({ name, kind, isEdited }) => name === file.name && kind === "drawing" && isEdited)) {
    if (await replaceFile(await savedSession(id), file)) return true;
  }
  return false;
}

/** @type {(file: OpenFile) => Promise<boolean>} Opens a drawing with the job that is waiting for one, unless that was meant for another. */
async function openWithWaitingJob(file) {
  const waiting = app.waitingJob, begun = waiting && (await begin(file, waiting.job));
  app.waitingJob = null;
  if (!waiting || !begun || (waiting.isApplied && !begun.fits)) return false;
  // The drawing that was open gets its own operations back.
  if (waiting.isApplied) setHistory(stepped(app.session.history, -1));
  show(begun, openWork().file?.name === file.name);
  say(`${file.name} is set up by ${waiting.name}.`, { offer: startAfresh(null) });
  return true;
}

/** @param {OpenFile} file */
async function openFile(file) {
  if (file.kind === "drawing" && (await openWithWaitingJob(file))) return;
  if (await reopen(file)) return;
  const { shrink, onlyThisMachine } = openWork(), begun = await begin(file, null);
  if (!begun) return;
  show({ ...begun, work: { ...begun.work, shrink, onlyThisMachine } }, false);
  firstJob = app.session.history;
}

/** A new font may reveal text, which a first job engraves, and which a card that works on everything would cut through. */
async function reviewForFonts() {
  const { file, moreFiles } = openWork();
  if (file?.kind !== "drawing") return;
  const begun = app.session.history === firstJob && (await begin(file, null));
  if (begun) {
    show(begun, true);
    firstJob = app.session.history;
  } else {
    const offer = moreFiles.length ? undefined : startAfresh(null);
    say("Your cards were made without this font. Check which of them works on the text, as it may now be cut through.", { isError: true, offer });
  }
  recompute();
}

/** @type {(name: string, job: Job) => Promise<void>} A job file with one drawing may be for the open one or for the next. */
async function openJob(name, job) {
  if (job.source?.length > 1) return openLayout({ name, job, isApplied: false }, []);
  const { file, moreFiles } = openWork(), begun = file?.kind === "drawing" ? await begin(file, job, moreFiles) : undefined;
  if (file && begun?.fits) show(begun, true);
  app.waitingJob = begun?.fits && stemOf(name) === stemOf(file?.name ?? "") ? null : { name, job, isApplied: begun?.fits === true };
  if (begun?.fits) say(`${file?.name} is now set up by ${name}.${app.waitingJob ? " If that job is for another drawing, open it next." : ""}`);
}

/** @type {(waiting: import("./types.js").WaitingJob, dropped: OpenFile[]) => Promise<void>} Opens a job that lists several drawings, once they are all here. */
async function openLayout({ name, job, files: known = [] }, dropped) {
  const files = [...dropped, ...known, ...filesOf(openWork())].filter(file => file.kind === "drawing");
  app.waitingJob = { name, job, files, isApplied: false };
  if (missingDrawings(app.waitingJob).length) return;
  app.waitingJob = null;
  const [first, ...more] = sourceNames(job).flatMap(name => files.find(file => file.name === name) ?? []), begun = await begin(first, job, more);
  if (begun) show(begun, false);
}

/** @param {OpenFile[]} drawings Puts their parts on the sheets of the open work. Must run in its turn. */
const addDrawings = drawings => applyEdit(work => Object.assign(work, withFiles(filesOf(work), drawings)));

/** @type {(others: OpenFile[]) => void} Says what became of the files that were dropped with the one that is open. */
function offerToAdd(others) {
  const names = others.map(({ name }) => name).join(", "), areDrawings = [...filesOf(openWork()), ...others].every(file => file.kind === "drawing");
  const act = () => {
    dismissToasts();
    inTurn(() => addDrawings(others));
  };
  say(`Each file is opened as a job of its own. You will find ${names} under Recent work.`, { offer: { words: "Recent work", act: goHome } });
  if (areDrawings) say("Their parts can also share a sheet.", { offer: { words: "Lay them out together", act } });
}

/** @param {Dropped[]} files Libraries come first. Of several drawings the first is shown, and the others join the recent work. */
async function takeIn(files) {
  const good = files.flatMap(({ name, opened }) => (isGood(opened) ? [{ name, ...opened }] : []));
  const fonts = good.filter(({ kind }) => kind === "font");
  for (const { name } of fonts) say(`The font in ${name} is now kept in this browser.`);
  if (fonts.length) forgetOutline();
  if (fonts.length && !good.some(({ file }) => file)) await reviewForFonts();
  for (const { name, kind, machine } of good.filter(({ file, job, kind }) => !file && !job && kind !== "font")) {
    await loadLibrary();
    if (machine) prefer({ machine });
    await applyEdit(({ job }) => machine && Object.assign(job, { machine }));
    say(machine ? `The machine in ${name} is now in your library, and chosen.` : `The ${kind} in ${name} are now in your library.`);
  }
  const [first, ...others] = good.flatMap(({ file }) => file ?? []), jobs = good.flatMap(({ name, job }) => (job ? [{ name, job }] : []));
  const own = jobs.find(({ name }) => first && stemOf(name) === stemOf(first.name)) ?? jobs[0], waiting = app.waitingJob, toasts = app.toasts;
  const listing = own ? { ...own, isApplied: false } : waiting, dropped = first ? [first, ...others] : [];
  if (listing && listing.job.source?.length > 1) return openLayout(listing, dropped);
  app.waitingJob = null;
  for (const file of others) await openFile(file);
  Object.assign(app, { toasts: [...new Set([...toasts, ...app.toasts.filter(toast => toast.isError)])] });
  app.waitingJob = own && first ? { ...own, isApplied: false } : waiting && { ...waiting, isApplied: waiting.isApplied && !others.length };
  if (first) await openFile(first);
  else if (own) await openJob(own.name, own.job);
  if (others.length) offerToAdd(others);
  for (const { name } of jobs.filter(job => job !== own)) say(`${name} was not used, as a drawing has one job at a time.`);
}

/** @type {(file: File) => string | undefined} The reason why a file is too large even to be sent. */
function sizeRefusal({ name, size }) {
  const { file, program, drawingExtensions } = app.limits, extension = name.split(".").at(-1)?.toLowerCase() ?? "";
  if (size > program && !drawingExtensions.includes(extension) && !/^[ot]t[fc]$/.test(extension)) {
    return `${name}: the page takes programs of up to ${program >> 20} MB. For this one, run: arcwright shrink "${name}" -o smaller.nc`;
  }
  return size > file ? `${name}: the file is over the limit of ${file >> 20} MB` : undefined;
}

/** @type {(files: File[]) => Promise<Dropped[]>} */
async function uploaded(files) {
  const dropped = [];
  for (const file of files) {
    const refusal = sizeRefusal(file);
    dropped.push({ name: file.name, opened: refusal ? failure(refusal) : await upload(file) });
  }
  return dropped;
}

/** @param {File[]} files */
export function openFiles(files) {
  dismissToasts();
  return inTurn(async () => takeIn(await uploaded(files)));
}

/** @param {File[]} files Adds drawings to the open work. */
export function addFiles(files) {
  dismissToasts();
  return inTurn(async () => {
    const drawings = [];
    for (const { name, opened } of await uploaded(files)) {
      if (isGood(opened) && opened.file?.kind === "drawing") drawings.push(opened.file);
      else if (!opened.problem) say(`${name} is not a drawing, so it was not added.`, { isError: true });
    }
    if (drawings.length) await addDrawings(drawings);
  });
}

/** @param {import("./types.js").Answer<Opened>} opened The file that the command line named. */
export const openGiven = opened => inTurn(() => takeIn([{ name: "the job file", opened }]));

/** @param {string} name A sample always starts as it is. */
export function openSample(name) {
  dismissToasts();
  inTurn(async () => {
    const opened = await call("sample", { name });
    if (!isGood(opened)) return;
    // A sample's job may list its drawings, which are samples too.
    const listed = await Promise.all(sourceNames(opened.job ?? { operation: [] }).map(name => call("sample", { name })));
    const [file, ...more] = [opened, ...listed].flatMap(own => (!own.problem && own.file) || []), begun = file && (await begin(file, opened.job ?? null, more));
    if (begun) show(begun, false);
  });
}

/** @param {string} id */
export function openRecent(id) {
  dismissToasts();
  inTurn(async () => {
    const waiting = app.waitingJob, session = await savedSession(id);
    if (session) switchTo(session);
    if (session && waiting && !waiting.isApplied) await openJob(waiting.name, waiting.job);
  });
}

export function goHome() {
  dismissToasts();
  if (app.waitingJob?.isApplied) app.waitingJob = null;
  inTurn(async () => {
    await loadRecent();
    switchTo(sessionOf(blankWork(app.preferred.machine, app.preferred.material)));
  });
}
