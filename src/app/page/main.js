// Starting the page, and its frame: the bar, the welcome, dropped files and the keys.

import { byId } from "../../preview/page/controls.js";
import { state } from "../../preview/page/scene.js";
import { call } from "./calls.js";
import { button, h, render } from "./dom.js";
import { openFiles, saveByTool, saveDxf, saveJob, saveProgram, takeIn } from "./files.js";
import { loadLibrary, machineRow, rememberChoices } from "./library.js";
import { verdict } from "./notices.js";
import { display, recompute } from "./runs.js";
import { setup } from "./setup.js";
import { amend, app, canStep, edit, isGood, isReloaded, listeners, say, step, useInches } from "./store.js";
import { clearSelection, selectionBar } from "./table.js";
import { text } from "./wording.js";

const SAMPLES = [
  ["coaster.svg", "Coaster", "Laser: fill, score and cut"], ["sign.svg", "House number", "Router: two tools, with tabs"],
  ["carved-sign.svg", "Carved sign", "Router: V-carving"], ["bracket.dxf", "Bracket", "A DXF, on your machine"],
];
/** A server that stops when it is idle is called this often, in ms. */
const CALL_MS = 60000;

const pickFiles = () => byId("picker").click();

/** @param {boolean} inches */
function chooseUnit(inches) {
  useInches(inches);
  listeners.view();
  if (!app.running) display();
  rememberChoices();
}

function bar() {
  const { file, shrink } = app.work, isDrawing = file?.kind === "drawing", hasFailed = !app.running && !app.result;
  /** @type {(words: string, inches: boolean) => import("./dom.js").Shape} */
  const unit = (words, inches) => button(words, () => chooseUnit(inches), { "aria-pressed": String(app.inches === inches) });
  return [
    h("button", { id: "home", class: "link", title: "Back to the start", onclick: () => edit(work => Object.assign(work, { file: null })) }, h("img", { src: "app/page/icon.svg", alt: "" }), "arcwright"),
    button("Open…", pickFiles, { id: "open" }),
    button("Undo", () => step(-1), { id: "undo", disabled: !canStep(-1), title: "Ctrl+Z" }),
    button("Redo", () => step(1), { id: "redo", disabled: !canStep(1), title: "Ctrl+Shift+Z" }),
    h("div", { id: "units", role: "group", "aria-label": "Unit" }, unit("mm", false), unit("in", true)),
    isDrawing && button("Save DXF", saveDxf, { id: "save-dxf", disabled: !app.outline, title: "The drawing as lines and arcs, for CAD" }),
    isDrawing && button("Save job", saveJob, { id: "save-job", title: "These settings, to open here again or to give to `arcwright cut --job`" }),
    isDrawing && (app.result?.tools ?? 0) > 1 && button("Save by tool", saveByTool, { id: "save-by-tool", title: "A program for each tool, numbered in the order to run them" }),
    file && (isDrawing || shrink) && button("Save G-code", saveProgram, { id: "save", class: "primary", disabled: hasFailed, title: "Ctrl+S" }),
  ];
}

function welcome() {
  /** @type {(sample: string[]) => import("./dom.js").Shape} */
  const sample = ([name, title, words]) => h("button", { onclick: () => call("sample", { name }).then(takeIn) }, h("b", {}, title), h("small", {}, words));
  return [
    h("div", { id: "drop" }, h("h1", {}, "Drop a drawing here"), h("p", {}, "SVG, DXF, PDF or AI. Or G-code, to check and shrink it."),
      button("Choose a file…", pickFiles, { class: "primary" }), h("p", { class: "hint" }, "Nothing leaves this computer.")),
    machineRow("first-machine"),
    h("h2", {}, "Or start from a sample"), h("div", { id: "samples" }, SAMPLES.map(sample)),
  ];
}

listeners.view = () => {
  const { file } = app.work, { tone, title, content } = verdict(), chosen = selectionBar();
  state.unit = app.inches ? { name: "in", mm: 25.4, decimals: 3 } : { name: "mm", mm: 1, decimals: 2 };
  document.title = file ? `${file.name} · arcwright` : "arcwright";
  Object.assign(document.body.dataset, { mode: file?.kind ?? "empty", tone });
  render(byId("bar"), bar());
  render(byId("welcome"), file ? [] : welcome());
  render(byId("setup"), setup());
  render(byId("verdict"), [h("b", {}, title), ...content]);
  render(byId("selection"), chosen);
  render(byId("message"), [h("span", {}, text(app.message)), button("✕", () => say(""), { class: "icon", "aria-label": "Dismiss" })]);
  byId("selection").hidden = !chosen.length;
  byId("message").hidden = !app.message.length;
};
listeners.work = recompute;

/** @param {KeyboardEvent} event */
function onKey(event) {
  const key = event.key.toLowerCase(), target = /** @type {HTMLElement} */ (event.target);
  if (key === "escape") clearSelection();
  if (!(event.ctrlKey || event.metaKey) || byId("dialog").open) return;
  /** @type {Record<string, () => void>} While a field is being typed in, undoing is the browser's. */
  const history = target.dataset.typing ? {} : { z: () => step(event.shiftKey ? 1 : -1), y: () => step(1) };
  const save = () => {
    if (target.dataset.typing) target.blur();
    saveProgram();
  };
  const action = { ...history, o: pickFiles, s: save }[key];
  if (!action) return;
  event.preventDefault();
  action();
}

function listen() {
  document.addEventListener("keydown", onKey);
  document.ondragover = event => {
    event.preventDefault();
    document.body.classList.add("dropping");
  };
  document.ondragleave = () => document.body.classList.remove("dropping");
  document.ondrop = event => {
    event.preventDefault();
    document.body.classList.remove("dropping");
    openFiles([...(event.dataTransfer?.files ?? [])]);
  };
  byId("picker").onchange = () => {
    openFiles([...byId("picker").files]);
    byId("picker").value = "";
  };
  // What was being typed is kept too.
  addEventListener("pagehide", () => document.activeElement?.dispatchEvent(new Event("change")));
}

async function start() {
  // The notices matter more than how the picture is coloured.
  byId("figures").after(byId("notice-section"));
  // Joints would hide the shading of small parts.
  state.shown.joints = byId("layers").querySelector("[name=joints]").checked = false;
  byId("stage").append(byId("selection"));
  const [first] = await Promise.all([call("start", {}), loadLibrary()]);
  if (!isGood(first)) return;
  Object.assign(app, { settings: first.settings, largestFile: first.largest });
  if (!isReloaded && first.preferences) {
    const { machine, inches } = first.preferences;
    useInches(inches);
    if (app.library.machines.some(({ name }) => name === machine)) amend(({ job }) => Object.assign(job, { machine }));
  }
  if (first.needsCalls) setInterval(() => call("progress", { tab: app.tab }), CALL_MS);
  listen();
  recompute();
  if (!isReloaded && first.opened) takeIn(first.opened);
}

start();
