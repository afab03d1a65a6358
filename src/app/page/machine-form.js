// The form that adds, copies or edits a machine.

import { call } from "./calls.js";
import { h } from "./dom.js";
import { edit } from "./edits.js";
import { row, select } from "./fields.js";
import { Draft } from "./forms.js";
import { chooseMachine, loadLibrary, machineNamed } from "./library.js";
import { app, say } from "./store.js";
import { settingOf } from "./values.js";
import { worded } from "./wording.js";

/** @typedef {import("./api.js").MachineEntry} MachineEntry */

/** @type {[string, string, string][]} The numbers of a profile: each one's key, its label, and a setting that is typed alike. */
const VALUES = [
  ["power-scale", "S at full power", "passes"], ["feed", "Usual feed", "feed"], ["plunge-feed", "Usual plunge feed", "plunge-feed"],
  ["spindle-speed", "Usual spindle speed", "spindle-speed"], ["safe-height", "Safe height", "safe-height"],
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

  function content() {
    const controllers = [["", "Choose…"], ...app.library.controllers.map(({ name, description }) => [name, description, name])];
    const grbl = draft.input("machine-grbl", "", { rows: 4, placeholder: "Send $$ from your sender's console, and paste the answer here" }, "textarea");
    return [
      row("machine-name", "Name", draft.input("machine-name", firstName, { required: true, placeholder: "Shop router" })),
      !original && row("machine-like", "Controller", select("machine-like", draft.text("machine-like"), controllers, name => draft.set("machine-like", name))),
      ...SIDES.map(([id, label], axis) => length && draft.row(id, label, length, side(axis))),
      h("p", { class: "hint" }, "A job that leaves the bed is refused. With no bed, that is not checked."),
      ...numbers().map(({ id, label, setting, first }) => draft.row(id, label, setting, first)),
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
    await loadLibrary();
    // An edit that changes nothing in the work still runs it again, on the machine as it now is.
    await (isEdit ? edit(() => {}) : chooseMachine(answer.machine));
    for (const message of answer.messages) say(`${worded(message)}.`);
    return undefined;
  }

  return { title: isEdit ? "Edit the machine" : original ? "Copy the machine" : "Add a machine", draft, content, save };
}
