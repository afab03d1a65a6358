// The user's machines and materials, as choices for the work.

import { call } from "./calls.js";
import { button } from "./dom.js";
import { edit } from "./edits.js";
import { errorAt, row, select } from "./fields.js";
import { learnLengths, sizeOf } from "./lengths.js";
import { openLibrary } from "./library-dialog.js";
import { materialForm, materialOfWork } from "./material-form.js";
import { app, isGood, listeners, say } from "./store.js";

/** @typedef {import("./api.js").MachineEntry} MachineEntry */

/** @param {import("./api.js").Library} library */
export async function takeLibrary(library) {
  await learnLengths([library.tools, library.materials]);
  if (String(library.problems) !== String(app.library.problems)) for (const problem of library.problems) say(problem, { isError: true });
  app.library = library;
  listeners.view();
}

export async function loadLibrary() {
  const answer = await call("library", {});
  if (isGood(answer)) await takeLibrary(answer);
}

/** @type {Promise<unknown>} */
let lastPreference = Promise.resolve();

/** @param {Partial<typeof app.preferred>} choices Remembers them, with the unit, for the next drawing and the next start. */
export function prefer(choices) {
  const { machine, material } = Object.assign(app.preferred, choices), { inches } = app;
  lastPreference = lastPreference.then(() => call("prefer", { machine, inches, material: material ?? "" })).then(isGood);
}

/** @param {string} machine */
export function chooseMachine(machine) {
  prefer({ machine });
  return edit(({ job }) => Object.assign(job, { machine }));
}

/** @type {(material: string | null, isMaterialEdited?: boolean) => Promise<unknown>} */
export function chooseMaterial(material, isMaterialEdited = false) {
  prefer({ material });
  return edit(work => Object.assign(work, { material }), { isMaterialEdited });
}

/** @type {(name: string | null | undefined) => MachineEntry | undefined} */
export const machineNamed = name => app.library.machines.find(machine => machine.name === name);

/** @type {(machine: MachineEntry) => string} */
export function machineLabel({ name, description, bed }) {
  const words = description || name;
  return bed && !/\d (by|×) \d/.test(words) ? `${words}, ${sizeOf(bed)}` : words;
}

export const machineOptions = () => app.library.machines.map(machine => [machine.name, machineLabel(machine), machine.name, machine.isOwn ? "Your machines" : "Built in, with no bed"]);

/** @param {string} id */
export function machineRow(id) {
  const beside = button("…", () => openLibrary("machines"), { id: `${id}-edit`, class: "beside", title: "Add or edit machines", "aria-label": "Add or edit machines" });
  return row(id, "Machine", select(id, app.work.job.machine ?? "grbl-laser", machineOptions(), chooseMachine), { error: errorAt("machine"), beside });
}

/** @param {string} id */
export function materialRow(id) {
  const { materials } = app.library, own = materials.find(({ name }) => name === app.work.material);
  const words = app.work.file ? (own ? "Edit this material" : "Keep these settings as a material") : "Add or edit materials";
  const open = () => openLibrary("materials", app.work.file ? materialForm(own ?? materialOfWork(), own?.name ?? null) : undefined);
  const beside = button(app.work.file && !own ? "+" : "…", open, { id: `${id}-edit`, class: "beside", title: words, "aria-label": words });
  const options = [["", "None"], ...materials.map(({ name }) => [name, name])];
  const help = "A material gives the thickness, and this machine's power, feed, passes and kerf, to this job and to the next ones.";
  return row(id, "Material", select(id, own?.name ?? "", options, name => chooseMaterial(name || null)), { help, beside });
}
