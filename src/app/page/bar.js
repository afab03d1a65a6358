// The bar along the top. Its buttons depend only on the kind of file and machine, so they never move during a run.

import { byId } from "../../preview/page/controls.js";
import { button, h } from "./dom.js";
import { canUndoOrRedo, undoOrRedo } from "./edits.js";
import { keepInTab } from "./keeping.js";
import { prefer } from "./library.js";
import { openLibrary } from "./library-dialog.js";
import { goHome } from "./opening.js";
import { display } from "./picture.js";
import { saveByTool, saveDxf, saveJob, saveProgram } from "./saving.js";
import { app, listeners } from "./store.js";

export const pickFiles = () => byId("picker").click();

/** @param {boolean} inches */
function chooseUnit(inches) {
  app.inches = inches;
  keepInTab();
  prefer({});
  listeners.view();
  if (!app.running) display();
}

function saveButtons() {
  const { file, isShrunk, machineKind } = app.work, isDrawing = file?.kind === "drawing", hasFailed = !app.isBusy && !app.result;
  const hasTools = (app.lastRun?.result?.tools ?? 0) > 1;
  return [
    isDrawing && button("Save DXF", saveDxf, { id: "save-dxf", disabled: !app.outline, title: "The drawing as lines and arcs, for CAD" }),
    isDrawing && button("Save job", saveJob, { id: "save-job", title: "These settings, to open here again or to give to `arcwright cut --job`" }),
    isDrawing && ["mill", "pen"].includes(machineKind) &&
      button("Save by tool", saveByTool, { id: "save-by-tool", disabled: !hasTools, title: "A program for each tool, numbered in the order to run them" }),
    file && button("Save G-code", () => saveProgram(), { id: "save", class: "primary", disabled: hasFailed || Boolean(app.result?.faults) || !(isDrawing || isShrunk), title: "Ctrl+S" }),
  ];
}

export function bar() {
  /** @type {(words: string, inches: boolean) => import("./dom.js").Shape} */
  const unit = (words, inches) => button(words, () => chooseUnit(inches), { "aria-pressed": String(app.inches === inches) });
  const hasFile = app.work.file !== null;
  return [
    h("button", { id: "home", class: "link", title: "The start page, with your recent work", onclick: goHome }, h("img", { src: "app/page/icon.svg", alt: "" }), "arcwright"),
    button("Open…", pickFiles, { id: "open", title: "Ctrl+O" }),
    button("Library", () => openLibrary("machines"), { id: "library", title: "Your machines, tools and materials" }),
    button("Undo", () => undoOrRedo(-1), { id: "undo", disabled: !hasFile || !canUndoOrRedo(-1), title: "Ctrl+Z" }),
    button("Redo", () => undoOrRedo(1), { id: "redo", disabled: !hasFile || !canUndoOrRedo(1), title: "Ctrl+Shift+Z" }),
    h("div", { id: "units", class: "segments", role: "group", "aria-label": "Unit" }, unit("mm", false), unit("in", true)),
    h("div", { id: "saves" }, saveButtons()),
  ];
}
