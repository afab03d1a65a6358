// The machines and tools that are remembered: choosing, adding and forgetting them.

import { byId } from "../../preview/page/controls.js";
import { call } from "./calls.js";
import { button, h, render } from "./dom.js";
import { errorAt, idsOf, row, select } from "./fields.js";
import { learnLengths, lengthUnit, millimetres, typedLength, withUnit } from "./lengths.js";
import { app, edit, isGood, listeners, say } from "./store.js";
import { worded } from "./wording.js";

/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./dom.js").Shape} Shape */

/** Each key of a tool in the library, and what a card calls it. */
const TOOL_KEYS = Object.entries({
  number: "tool", shape: "tool-shape", diameter: "tool-diameter", angle: "tool-angle", "tip-diameter": "tip-diameter", "flute-length": "flute-length",
  "shank-diameter": "shank-diameter", feed: "feed", "plunge-feed": "plunge-feed", "spindle-speed": "spindle-speed", "step-down": "step-down", peck: "peck",
});
/** The value of the entry that opens a dialog. No name is blank. */
const MANAGE = " ";

export async function loadLibrary() {
  const answer = await call("library", {});
  if (!isGood(answer)) return;
  await learnLengths(answer.tools);
  app.library = answer;
  if (answer.problems.length) say(answer.problems.join("; "));
  listeners.view();
}

export const rememberChoices = () => call("prefer", { machine: app.work.job.machine ?? "grbl-laser", inches: app.inches }).then(isGood);

/** @param {string} machine */
export async function chooseMachine(machine) {
  const answer = await call("move-to", { job: app.work.job, machine });
  if (!isGood(answer)) return;
  edit(work => Object.assign(work, { job: answer.job }));
  rememberChoices();
}

/** @type {(title: string, content: () => Shape[], action: string, submit: (value: (id: string) => string) => Promise<{problem?: import("./api.js").Problem}>) => void} */
function openDialog(title, content, action, submit) {
  const dialog = byId("dialog");
  /** @type {(error?: import("./api.js").Message) => void} */
  const draw = error => render(dialog, [h("form", { onsubmit }, h("h1", {}, title), content(), error && h("p", { class: "error", role: "alert" }, worded(error)),
    h("div", { class: "buttons" }, button("Close", () => dialog.close()), h("button", { class: "primary" }, action)))]);
  /** @param {Event} event */
  async function onsubmit(event) {
    event.preventDefault();
    const answer = await submit(id => byId(id).value.trim());
    if (answer.problem) draw(answer.problem.parts);
    else dialog.close();
  }
  dialog.onrefresh = draw;
  render(dialog, []);
  draw();
  dialog.showModal();
}

/** @type {(title: string, names: string[][], forget: "forget-machine" | "forget-tool") => Shape[]} Each entry is a name and its description. */
function remembered(title, names, forget) {
  /** @type {(name: string) => Promise<void>} */
  const remove = async name => {
    const answer = await call(forget, { name });
    if (!answer.problem) app.library = answer;
    byId("dialog").onrefresh(answer.problem?.parts);
    listeners.view();
  };
  const entry = (/** @type {string[]} */ [name, words]) => h("li", {}, h("span", {}, words), button("Forget", () => remove(name), { "aria-label": `Forget ${words}` }));
  return names.length ? [h("h2", {}, title), h("ul", { class: "remembered" }, names.map(entry))] : [];
}

function manageMachines() {
  const options = app.library.controllers.map(({ name, description }) => h("option", { value: name, selected: name === app.work.job.machine }, description));
  const content = () => [
    row("new-name", "Name", h("input", { id: "new-name", required: true, placeholder: "Shop router" })),
    row("new-like", "Controller", h("select", { id: "new-like" }, options)),
    row("new-width", "Bed width, X", h("input", { id: "new-width" }), { unit: lengthUnit() }),
    row("new-depth", "Bed depth, Y", h("input", { id: "new-depth" }), { unit: lengthUnit() }),
    row("new-grbl", "Or GRBL's $$", h("textarea", { id: "new-grbl", rows: 3, placeholder: "Paste its answer to $$, for the bed, speeds and power" })),
    h("p", { class: "hint" }, "The bed starts at X0 Y0, and a job that leaves it is refused. A profile of your own can be dropped on the page."),
    ...remembered("Your machines", app.library.machines.filter(({ isOwn }) => isOwn).map(({ name, description }) => [name, description || name]), "forget-machine"),
  ];
  openDialog("Add your machine", content, "Add", async value => {
    const side = (/** @type {string} */ id) => value(id) && typedLength(value(id));
    const answer = await call("add-machine", { name: value("new-name"), like: value("new-like"), bed: [side("new-width"), side("new-depth")], grbl: value("new-grbl") });
    if (answer.problem) return answer;
    await loadLibrary();
    await chooseMachine(answer.machine);
    if (answer.notices.length) say(answer.notices.map(notice => notice.message).join("; "));
    return answer;
  });
}

/** @param {string} id */
export function machineRow(id) {
  const options = app.library.machines.map(({ name, description }) => [name, description || name, name]);
  const change = (/** @type {string} */ name) => {
    if (name !== MANAGE) return chooseMachine(name);
    listeners.view();
    manageMachines();
  };
  return row(id, "Machine", select(id, app.work.job.machine ?? "grbl-laser", [...options, [MANAGE, "Add your machine, with its bed…"]], change), { error: errorAt("machine"), isWide: true });
}

/** @param {Table} card */
function manageTools(card) {
  const content = () => [
    row("new-name", "Name", h("input", { id: "new-name", required: true, placeholder: `${withUnit(card["tool-diameter"] ?? 6)} end mill` })),
    h("p", { class: "hint" }, "It is remembered with this operation's size, feeds and step-down, in place of any tool of that name. A tool library can be dropped on the page."),
    ...remembered("Your tools", app.library.tools.map(({ name }) => [name, name]), "forget-tool"),
  ];
  openDialog("Remember this tool", content, "Remember", async value => {
    const keys = TOOL_KEYS.filter(([, key]) => key in card).map(([own, key]) => [own, card[key]]);
    const answer = await call("add-tool", { tool: { name: value("new-name"), ...Object.fromEntries(keys) } });
    if (!answer.problem) await loadLibrary();
    return answer;
  });
}

/** @type {(card: Table, number: number) => Shape} A tool's values are copied to the card, so that a saved job stands alone. */
export function toolRow(card, number) {
  const id = idsOf("operation", number)("library"), drills = card.operation === "drill";
  const needsBit = ["vcarve", "chamfer"].includes(card.operation), allowsBit = needsBit || drills || card.side === "on";
  const tools = app.library.tools.filter(tool => (tool.shape === "drill" ? drills : tool.angle ? allowsBit : !needsBit));
  const alike = tools.filter(tool => millimetres(tool.diameter) === millimetres(card["tool-diameter"]) && tool.angle === card["tool-angle"]);
  const own = card["tool-name"] ?? (alike.findLast(tool => tool.feed === card.feed && tool["step-down"] === card["step-down"]) ?? alike[0])?.name ?? "";
  /** @param {string} name */
  function change(name) {
    const tool = tools.find(tool => tool.name === name);
    if (name === MANAGE) manageTools(card);
    if (!tool) return listeners.view();
    edit(({ job }) => {
      const next = job.operation[number];
      for (const key of ["tool-name", "passes", ...TOOL_KEYS.map(([, key]) => key)]) delete next[key];
      for (const [own, key] of TOOL_KEYS) if (own in tool && (drills || own !== "peck")) next[key] = tool[own];
    });
  }
  const options = [["", "As set below"], ...tools.map(({ name }) => [name, name]), [MANAGE, "Remember or forget tools…"]];
  return row(id, "Tool", select(id, own, options, change));
}
