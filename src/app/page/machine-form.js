// The form that adds, copies or edits a machine.

import { call } from "./calls.js";
import { h } from "./dom.js";
import { edit } from "./edits.js";
import { row, select } from "./fields.js";
import { Draft } from "./forms.js";
import { chooseMachine, loadLibrary, machineNamed } from "./library.js";
import { app, isGood, say } from "./store.js";
import { settingOf } from "./values.js";
import { worded } from "./wording.js";

/** @typedef {import("./api.js").MachineEntry} MachineEntry */

/** @type {[string, string, string][]} The numbers of a profile: each one's key, its label, and a setting that is typed alike. */
const VALUES = [
  ["power-scale", "S at full power", "passes"], ["feed", "Usual feed", "feed"], ["plunge-feed", "Usual plunge feed", "plunge-feed"],
  ["spindle-speed", "Usual spindle speed", "spindle-speed"], ["safe-height", "Safe height", "safe-height"],
  ["hop-height", "Hop height", "hop-height"],
];
const SIDES = [["machine-width", "Bed width, X"], ["machine-depth", "Bed depth, Y"]];

/** @type {(original: MachineEntry | null, isEdit: boolean) => import("./forms.js").Form} With no `original`, the user chooses a controller. */
export function machineForm(original, isEdit) {
  const draft = new Draft(), length = settingOf("drawing", "width");
  const firstName = original ? `${original.description || original.name}${isEdit ? "" : " (copy)"}` : "";
  const base = () => original ?? machineNamed(draft.text("machine-like"));
  const side = (/** @type {number} */ axis) => (original?.bed ? original.bed[axis + 2] - original.bed[axis] : undefined);
  const numbers = () => VALUES.flatMap(([key, label, like]) => {
    const setting = settingOf("operation", like), first = base()?.values[key];
    return setting && first !== undefined ? [{ id: `machine-${key}`, key, label, setting, first }] : [];
  });

  /** @type {(id: string, label: string, setting: import("./api.js").Setting, first: any, isInGrbl: boolean) => import("./dom.js").Shape} */
  const numberRow = (id, label, setting, first, isInGrbl) =>
    isInGrbl && draft.text("machine-grbl") ? draft.row(id, label, setting, undefined, { placeholder: "from $$" }) : draft.row(id, label, setting, first);

  /** @param {string} copy Gives a copy its original's settings in each material. */
  async function copyRecipes(copy) {
    for (const material of app.library.materials.filter(({ machines }) => original && original.profile in machines)) {
      const machines = { ...material.machines, [copy]: material.machines[original?.profile ?? ""] };
      isGood(await call("save-material", { original: material.name, material: { ...material, machines } }));
    }
  }

  function content() {
    const controllers = [["", "Choose…"], ...app.library.controllers.map(({ name, description }) => [name, description, name])];
    const grbl = draft.input("machine-grbl", "", { rows: 4, placeholder: "Send $$ from your sender's console, and paste the answer here" }, "textarea");
    return [
      row("machine-name", "Name", draft.input("machine-name", firstName, { required: true, placeholder: "Shop router" })),
      !original && row("machine-like", "Controller", select("machine-like", draft.text("machine-like"), controllers, name => draft.set("machine-like", name))),
      ...SIDES.map(([id, label], axis) => length && numberRow(id, label, length, side(axis), true)),
      h("p", { class: "hint" }, "A job that leaves the bed is refused. With no bed, that is not checked."),
      ...numbers().map(({ id, key, label, setting, first }) => numberRow(id, label, setting, first, key === "power-scale")),
      base()?.runsGrbl && row("machine-grbl", "GRBL's $$", grbl),
      base()?.runsGrbl && h("p", { class: "hint" }, "Gives the bed, the speeds and the power scale, except those that you type above."),
    ];
  }

  async function save() {
    const sides = SIDES.map(([id], axis) => (length && draft.value(id, length, side(axis))) ?? ""), grbl = base()?.runsGrbl ? draft.text("machine-grbl") : "";
    const isBedTyped = SIDES.some(([id]) => draft.texts.has(id)) && !(grbl && sides.every(side => side === ""));
    const retyped = numbers().filter(({ id }) => draft.text(id));
    const answer = await call("save-machine", { machine: {
      name: draft.text("machine-name", firstName), like: original?.name ?? draft.text("machine-like"), isEdit, grbl,
      bed: isBedTyped ? [sides[0], sides[1]] : null,
      values: Object.fromEntries(retyped.map(({ id, key, setting, first }) => [key, draft.value(id, setting, first)])),
    } });
    if (answer.problem) return answer.problem;
    if (!isEdit) await copyRecipes(answer.machine);
    await loadLibrary();
    // A new machine takes over from a built-in profile of its kind, but never turns an open job into another.
    const current = machineNamed(app.work.job.machine), replacesCurrent = !current || (!current.isOwn && current.kind === base()?.kind);
    // An edit that changes nothing in the work still runs it again, on the machine as it now is.
    await (!original && (!app.work.file || replacesCurrent) ? chooseMachine(answer.machine) : edit(() => {}));
    for (const message of answer.messages) say(`${worded(message)}.`);
    return undefined;
  }

  return { title: isEdit ? "Edit the machine" : original ? "Copy the machine" : "Add a machine", draft, content, save };
}
