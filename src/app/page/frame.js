// Drawing the whole page from its state.

import { byId } from "../../preview/page/controls.js";
import { redraw, state } from "../../preview/page/scene.js";
import { bar } from "./bar.js";
import { button, h, render } from "./dom.js";
import { keepInTab } from "./keeping.js";
import { MM_PER_INCH } from "./lengths.js";
import { libraryDialog } from "./library-dialog.js";
import { verdict } from "./notices.js";
import { missingDrawings } from "./opening.js";
import { layoutBar } from "./part-actions.js";
import { modeButtons } from "./parts.js";
import { saveLastJob } from "./saving.js";
import { setup } from "./setup.js";
import { sheetStepper } from "./sheets.js";
import { app, dismissToasts, listeners } from "./store.js";
import { pictureKey, selectionBar } from "./table.js";
import { welcome } from "./welcome.js";
import { text } from "./wording.js";

/** @typedef {import("./dom.js").Child} Child */

/** @returns {Child[]} */
function messages() {
  const waiting = app.waitingJob?.isApplied === false && app.waitingJob;
  const dismiss = () => {
    if (waiting) app.waitingJob = null;
    keepInTab();
    dismissToasts();
  };
  const lines = app.toasts.map(({ message, isError, offer }) =>
    h("p", { class: isError ? "failed" : undefined }, text(message), " ", offer && button(offer.words, offer.act, { class: "offer" })));
  if (waiting && waiting.job.source?.length > 1) lines.push(h("p", {}, `${waiting.name} lays out several drawings. Now open ${missingDrawings(waiting).join(", ")}.`));
  else if (waiting) lines.push(h("p", {}, `${waiting.name} is a job file${app.work.file ? ` that is not for ${app.work.file.name}` : ""}. Now open its drawing.`));
  return lines.length ? [h("div", {}, lines), button("✕", dismiss, { class: "icon", "aria-label": "Dismiss" })] : [];
}

/** @returns {Child[]} */
function stopped() {
  if (!app.isServerDown) return [];
  const { file } = app.work, isWhole = app.isKept && !app.draft;
  return [
    h("h1", {}, "arcwright has stopped"),
    h("p", {}, "Start it again with ", h("code", {}, "arcwright app"), ", and use the page that it opens."),
    file && h("p", {}, `You will find ${file.name} there under Recent work${isWhole ? ", as it is now" : ", without your very last change"}.`),
    app.assignment && h("div", { class: "buttons" }, button("Save job", saveLastJob, { id: "save-last-job" })),
  ];
}

/** @type {(id: string, content: Child[]) => void} Fills an element, which is hidden while it has no content. */
function fill(id, content) {
  render(byId(id), content);
  byId(id).hidden = !content.length;
}

/** @type {(id: string, content: Child[]) => void} */
function fillDialog(id, content) {
  const dialog = byId(id);
  render(dialog, content);
  if (content.length && !dialog.open) dialog.showModal();
  if (!content.length && dialog.open) dialog.close();
}

function drawOnce() {
  const { file } = app.work, { tone, title, content } = verdict();
  state.unit = app.inches ? { name: "in", mm: MM_PER_INCH, decimals: 3 } : { name: "mm", mm: 1, decimals: 2 };
  document.title = file ? `${file.name} · arcwright` : "arcwright";
  Object.assign(document.body.dataset, { mode: file?.kind ?? "empty", tone, kept: app.isKept });
  render(byId("bar"), bar());
  render(byId("welcome"), file ? [] : welcome());
  render(byId("setup"), setup());
  render(byId("verdict"), [h("b", {}, title), ...content]);
  fill("picture-key", file?.kind === "drawing" ? pictureKey() : []);
  fill("selection", [...selectionBar(), ...layoutBar()]);
  fill("modes", file?.kind === "drawing" ? modeButtons() : []);
  fill("sheets", sheetStepper());
  fill("message", messages());
  fillDialog("dialog", libraryDialog());
  fillDialog("stopped", stopped());
  redraw();
}

let isDrawing = false;

/** Removing a field that has the focus commits it, which must not start a second drawing within this one. */
export function drawPage() {
  if (isDrawing) return queueMicrotask(listeners.view);
  isDrawing = true;
  try {
    drawOnce();
  } finally {
    isDrawing = false;
  }
}
