// Starting the page, and listening for dropped files and keys.

import { byId } from "../../preview/page/controls.js";
import { state } from "../../preview/page/scene.js";
import { pickFiles } from "./bar.js";
import { call } from "./calls.js";
import { edit, undoOrRedo } from "./edits.js";
import { drawPage } from "./frame.js";
import { keep, tabState } from "./keeping.js";
import { loadLibrary, machineNamed } from "./library.js";
import { dismissLibrary } from "./library-dialog.js";
import { addFiles, loadRecent, openFiles, openGiven } from "./opening.js";
import { keyLayout } from "./part-actions.js";
import { isCurrent, recompute } from "./runs.js";
import { saveProgram } from "./saving.js";
import { app, blankWork, isGood, listeners, sessionOf } from "./store.js";
import { clearSelection } from "./table.js";

/** A server that stops when it is idle is called this often, and one that has stopped answering this often, in ms. */
const CALL_MS = 60000;
const RETRY_MS = 3000;

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key.toLowerCase(), target = /** @type {HTMLElement} */ (event.target);
  if (document.querySelector("dialog[open]")) {
    if (key !== "escape") return;
    event.preventDefault();
    return dismissLibrary();
  }
  if (key === "escape") clearSelection();
  if (!target.matches("input, select, textarea, #code") && keyLayout(event)) {
    // The picture would otherwise pan.
    event.stopPropagation();
    return event.preventDefault();
  }
  if (!(event.ctrlKey || event.metaKey)) return;
  /** @type {Record<string, () => void>} While a field is being typed in, undoing is the browser's. */
  const history = target.dataset.typing || !app.work.file ? {} : { z: () => undoOrRedo(event.shiftKey ? 1 : -1), y: () => undoOrRedo(1) };
  const save = () => {
    if (target.dataset.typing) target.blur();
    saveProgram();
  };
  const action = { ...history, o: pickFiles, s: save }[key];
  if (!action) return;
  event.preventDefault();
  action();
}

/** Takes in what is being typed, as if the user had left its field. */
const commitTyping = () => document.querySelector("[data-typing]")?.dispatchEvent(new Event("change"));

function listenForFiles() {
  document.ondragover = event => {
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = event => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    commitTyping();
    openFiles([...(event.dataTransfer?.files ?? [])]);
  };
  for (const [id, take] of Object.entries({ picker: openFiles, adder: addFiles })) {
    byId(id).onchange = () => {
      take([...byId(id).files]);
      byId(id).value = "";
    };
  }
}

/** Another tab, or an editor, may have changed the library while this one was in the background. */
async function refresh() {
  const before = JSON.stringify(app.library);
  await Promise.all([loadLibrary(), !app.work.file && loadRecent()]);
  if (JSON.stringify(app.library) !== before) edit(() => {});
  else isCurrent();
}

async function reconnect() {
  if (!app.isServerDown || (await call("progress", { tab: app.tab })).problem) return;
  keep();
  recompute();
}

function listen() {
  listenForFiles();
  addEventListener("keydown", onKey, true);
  for (const id of ["dialog", "stopped"]) byId(id).oncancel = (/** @type {Event} */ event) => event.preventDefault();
  addEventListener("focus", refresh);
  addEventListener("pagehide", commitTyping);
  document.addEventListener("visibilitychange", () => document.hidden && commitTyping());
  setInterval(reconnect, RETRY_MS);
}

function arrangePanel() {
  // The notices matter more than how the picture is coloured.
  byId("figures").after(byId("notice-section"));
  // Joints would hide the shading of small parts, and rapids would look like scores.
  for (const name of /** @type {const} */ (["joints", "rapids"])) state.shown[name] = byId("layers").querySelector(`[name=${name}]`).checked = false;
  byId("stage").append(byId("picture-key"), byId("selection"), byId("modes"), byId("sheets"));
}

async function start() {
  arrangePanel();
  const [first] = await Promise.all([call("start", {}), loadLibrary(), loadRecent()]), stored = tabState();
  Object.assign(listeners, { view: drawPage, work: recompute });
  if (!isGood(first)) return drawPage();
  const { machine, material = null, inches = false } = first.preferences ?? {};
  app.preferred = { machine: machineNamed(machine)?.name ?? "grbl-laser", material };
  app.settings = first.settings;
  app.limits = { file: first.largest, program: first.largestProgram, drawingExtensions: first.drawingExtensions };
  Object.assign(app, { inches, session: sessionOf(blankWork(app.preferred.machine, material)) }, stored, { draft: null });
  if (first.needsCalls) setInterval(() => call("progress", { tab: app.tab }), CALL_MS);
  listen();
  recompute();
  // A reload may have cut the last save short.
  if (stored && !stored.isKept) keep();
  // The tab was reloaded before the server had completed its last edit.
  if (stored?.draft) edit(work => Object.assign(work, structuredClone(stored.draft)));
  if (!stored && first.opened) openGiven(first.opened);
}

start();
