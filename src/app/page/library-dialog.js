// The dialog that lists the user's machines, tools and materials, and shows their forms.

import { call } from "./calls.js";
import { button, capital, h } from "./dom.js";
import { edit } from "./edits.js";
import { sizeOf, withUnit } from "./lengths.js";
import { loadLibrary, prefer, takeLibrary } from "./library.js";
import { machineForm } from "./machine-form.js";
import { materialForm } from "./material-form.js";
import { downloadAs } from "./saving.js";
import { app, listeners } from "./store.js";
import { testCardForm } from "./test-card.js";
import { toolForm } from "./tool-form.js";
import { toolSummary } from "./tools.js";
import { worded } from "./wording.js";

/** @typedef {import("./forms.js").Form} Form */
/** @typedef {"machines" | "tools" | "materials"} Shelf */
/** @typedef {{name: string, title: string, details: string, edit: () => Form, copy: () => Form}} Entry */

const dialog = {
  /** @type {Shelf | null} The list that is shown, or null while the dialog is closed. */
  shelf: null,
  /** @type {Form | null} */
  form: null,
  /** Whether the form was opened from the list, to which it then returns. */
  isFromList: false,
  /** @type {string | null} The entry whose deletion awaits confirmation. */
  deleting: null,
  /** @type {import("./api.js").Message | null} */
  error: null,
};

/** @type {(profile: string) => string} */
const machineTitle = profile => app.library.machines.find(machine => machine.profile === profile)?.description || profile;

/** @type {Record<Shelf, {noun: string, empty: string, forget: "forget-machine" | "forget-tool" | "forget-material", add: () => Form, entries: () => Entry[]}>} */
const SHELVES = {
  machines: {
    noun: "machine", forget: "forget-machine", add: () => machineForm(null, false),
    empty: "Add your machine, so that every job is checked against its bed. The built-in profiles have none.",
    entries: () => app.library.machines.filter(machine => machine.isOwn).map(machine => ({
      name: machine.name, title: machine.description || machine.name,
      details: `${capital(machine.kind)} · ${machine.bed ? `bed ${sizeOf(machine.bed)}` : "no bed"} · ${machine.name}`,
      edit: () => machineForm(machine, true), copy: () => machineForm(machine, false),
    })),
  },
  tools: {
    noun: "tool", forget: "forget-tool", add: () => toolForm({}, null),
    empty: "Add the end mills, V-bits and drills of your router or mill.",
    entries: () => app.library.tools.map(tool => ({
      name: tool.name, title: tool.name, details: toolSummary(tool),
      edit: () => toolForm(tool, tool.name), copy: () => toolForm({ ...tool, name: `${tool.name} (copy)`, number: undefined }, null),
    })),
  },
  materials: {
    noun: "material", forget: "forget-material", add: () => materialForm({ name: "", thickness: null, machines: {} }, null),
    empty: "A material remembers its thickness and, for each machine, the power, feed, passes and kerf. New jobs start from the chosen one.",
    entries: () => app.library.materials.map(material => ({
      name: material.name, title: material.name,
      details: [material.thickness && withUnit(material.thickness), ...Object.keys(material.machines).map(machineTitle)].filter(Boolean).join(" · "),
      edit: () => materialForm(material, material.name), copy: () => materialForm({ ...material, name: `${material.name} (copy)` }, null),
    })),
  },
};

/** @param {Partial<typeof dialog>} change */
function update(change) {
  const isNewForm = change.form && change.form !== dialog.form;
  Object.assign(dialog, { deleting: null, error: null }, change);
  listeners.view();
  if (isNewForm) /** @type {HTMLElement | null} */ (document.querySelector("#dialog input"))?.focus();
}

/** @type {(shelf: Shelf, form?: Form) => void} */
export function openLibrary(shelf, form) {
  update({ shelf, form: form ?? null, isFromList: false });
  loadLibrary();
}

const leaveForm = () => update({ form: null, shelf: dialog.isFromList ? dialog.shelf : null });

/** Closes the form or the dialog, for the Escape key. A form that has been typed in stays. */
export function dismissLibrary() {
  if (!dialog.form) update({ shelf: null });
  else if (dialog.form.draft.texts.size && !dialog.form.tool) update({ error: ["save your changes, or press Cancel to discard them"] });
  else leaveForm();
}

/** @type {(shelf: Shelf, name: string) => Promise<void>} */
async function forget(shelf, name) {
  const answer = await call(SHELVES[shelf].forget, { name });
  if (answer.problem) return update({ error: answer.problem.parts });
  await takeLibrary(answer);
  if (shelf === "machines" && app.preferred.machine === name) prefer({ machine: "grbl-laser" });
  if (shelf === "materials" && app.preferred.material === name) prefer({ material: null });
  update({});
  // An open job keeps its machine's name, and its run then says that there is no such machine.
  edit(work => work.file || Object.assign(work.job, { machine: app.preferred.machine }));
}

/** @type {(shelf: Shelf, name: string) => Promise<void>} Saves a machine's profile, or the whole library of tools or materials. */
async function exportFile(shelf, name) {
  const answer = await (shelf === "machines" ? call("machine-file", { name }) : call(`${shelf}-file`, {}));
  if (answer.problem) update({ error: answer.problem.parts });
  else downloadAs(`${name}.toml`, answer.text);
}

/** @type {(shelf: Shelf, entry: Entry) => import("./dom.js").Shape} */
function entryShape(shelf, { name, title, details, edit, copy }) {
  /** @type {(words: string, action: () => void, style?: string) => import("./dom.js").Shape} */
  const action = (words, action, style) => button(words, action, { class: style, "aria-label": `${words}: ${title}` });
  const isAsked = dialog.deleting === name;
  return h("li", { id: `entry-${name}` },
    h("span", {}, h("b", {}, title), h("small", {}, isAsked ? "Delete it for good? This cannot be undone." : details)),
    isAsked ? [action("Yes, delete", () => forget(shelf, name), "danger"), action("Keep", () => update({}))] : [
      action("Edit", () => update({ form: edit(), isFromList: true })),
      action("Copy", () => update({ form: copy(), isFromList: true })),
      shelf === "machines" && action("Export", () => exportFile(shelf, name)),
      action("Delete", () => update({ deleting: name })),
    ]);
}

/** @returns {import("./dom.js").Child[]} The dialog's content, which is empty while it is closed. */
export function libraryDialog() {
  const { shelf, form } = dialog, error = dialog.error && h("p", { class: "error", role: "alert" }, worded(dialog.error));
  if (!shelf) return [];
  if (form) {
    const onsubmit = async (/** @type {Event} */ event) => {
      event.preventDefault();
      const problem = await form.save();
      if (problem) update({ error: problem.parts });
      else if (form.tool) update({});
      else if (dialog.form === form) leaveForm();
    };
    return [h("form", { id: "library-form", onsubmit }, h("h1", {}, form.title), h("div", { class: "scrolls" }, form.content()),
      h("div", { class: "buttons" }, error, button(form.tool ? "Close" : "Cancel", leaveForm, { id: "library-cancel" }), h("button", { id: "library-save", class: "primary" }, form.tool ?? "Save")))];
  }
  const { noun, empty, add, entries } = SHELVES[shelf], shelves = /** @type {Shelf[]} */ (Object.keys(SHELVES));
  return [h("div", { id: "library-list" }, h("h1", {}, "Library"),
    h("div", { class: "segments", role: "group" }, shelves.map(own => button(capital(own), () => update({ shelf: own }), { id: `library-${own}`, "aria-pressed": String(own === shelf) }))),
    h("div", { class: "scrolls" }, entries().length ? h("ul", { class: "entries" }, entries().map(entry => entryShape(shelf, entry))) : h("p", { class: "empty" }, empty)),
    h("div", { class: "buttons" }, error, button("Close", () => update({ shelf: null }), { id: "library-close" }),
      shelf !== "machines" && button("Export", () => exportFile(shelf, shelf), { id: "library-export", title: `Save all your ${shelf} as a file` }),
      shelf === "materials" && button("Test card…", () => update({ form: testCardForm(), isFromList: true }), { id: "library-test-card", title: "Find a laser's power, feed and kerf for a material" }),
      button(`Add a ${noun}`, () => update({ form: add(), isFromList: true }), { id: "library-add", class: "primary" })))];
}
