// The form that adds, copies or edits a material, with a table of settings for each machine.

import { call } from "./calls.js";
import { button, capital, h } from "./dom.js";
import { checkbox, row, select } from "./fields.js";
import { Draft } from "./forms.js";
import { chooseMaterial, machineNamed, machineOptions, takeLibrary } from "./library.js";
import { intendedKind } from "./naming.js";
import { app } from "./store.js";
import { settingOf, shown, unitLabel } from "./values.js";

/** @typedef {import("./api.js").NamedMaterial} Material */
/** @typedef {import("./api.js").MachineEntry} MachineEntry */
/** @typedef {import("./api.js").Setting} Setting */

/** @type {Record<string, string>} The process whose settings each kind of operation takes. */
const PROCESSES = { profile: "cut", score: "score", hatch: "fill", pocket: "fill", raster: "fill" };
/** @type {Record<string, string[]>} */
const KEYS = {
  laser: ["power", "feed", "passes", "tool-diameter", "hatch-spacing", "air"],
  mill: ["feed", "plunge-feed", "spindle-speed", "step-down"],
  plasma: ["feed", "tool-diameter", "pierce-delay", "pierce-height", "cut-height"],
  pen: ["feed", "passes", "hatch-spacing"],
};

/** @type {(machine: MachineEntry) => Setting[]} */
const settingsFor = machine => KEYS[machine.kind].filter(key => machine.probes || !key.endsWith("-height")).flatMap(key => settingOf("operation", key) ?? []);

/** @type {(machine: MachineEntry) => string[]} */
const processesOf = machine => (machine.kind === "plasma" ? ["cut"] : ["cut", "score", "fill"]);

/** @type {(key: string, process: string) => boolean} */
const hasCell = (key, process) => key !== "hatch-spacing" || process === "fill";

/** @type {(operation: import("./types.js").Table) => boolean} Whether the work's material could have settings for an operation, and has none. */
export function lacksRecipe(operation) {
  const material = app.library.materials.find(({ name }) => name === app.work.material), machine = machineNamed(app.work.job.machine);
  const process = PROCESSES[intendedKind(operation)], recipes = Object.entries(material?.machines ?? {});
  return Boolean(material && machine && process) && !recipes.some(([name, own]) => name.toLowerCase() === machine?.profile.toLowerCase() && own?.[process]);
}

/** @returns {Material} The open job's settings, from the first operation of each kind. */
export function materialOfWork() {
  const { job } = app.work, machine = machineNamed(job.machine);
  /** @type {Record<string, import("./types.js").Table>} */
  const recipes = {};
  for (const operation of job.operation.filter(operation => !operation.disabled)) {
    const process = PROCESSES[intendedKind(operation)], all = { feed: app.fields.defaults.feed, "hatch-spacing": operation["line-interval"], ...operation };
    // A kerf of zero belongs to a drawing that allows for it, and not to the material.
    const entries = Object.entries(all).filter(([key, value]) => value && machine && KEYS[machine.kind].includes(key));
    if (process) recipes[process] ??= Object.fromEntries(entries);
  }
  return { name: "", thickness: job.stock?.["stock-thickness"] ?? null, machines: machine ? { [machine.profile]: recipes } : {} };
}

/** @type {(first: Material, original: string | null) => import("./forms.js").Form} `original` is the name of the material that is edited. */
export function materialForm(first, original) {
  const draft = new Draft(), material = structuredClone(first), thickness = settingOf("stock", "stock-thickness");
  let machine = machineNamed(app.work.job.machine) ?? app.library.machines[0];
  const cellId = (/** @type {string} */ process, /** @type {string} */ key) => `recipe-${process}-${key}`;
  const recipeOf = (/** @type {string} */ process) => material.machines[machine.profile]?.[process] ?? {};

  /** Moves what was typed in the table into the material, before the table shows another machine. */
  function takeCells() {
    const recipes = { ...material.machines[machine.profile] };
    for (const process of processesOf(machine)) {
      const recipe = { ...recipes[process] };
      for (const setting of settingsFor(machine).filter(({ key }) => draft.texts.has(cellId(process, key)))) {
        const id = cellId(process, setting.key);
        recipe[setting.key] = setting.kind === "switch" ? Boolean(draft.text(id)) || undefined : draft.value(id, setting, undefined);
        draft.texts.delete(id);
      }
      recipes[process] = recipe;
    }
    material.machines[machine.profile] = recipes;
  }

  /** @param {string} name */
  function showMachine(name) {
    takeCells();
    machine = machineNamed(name) ?? machine;
    draft.set("material-machine", name);
  }

  function takeFromJob() {
    takeCells();
    machine = machineNamed(app.work.job.machine) ?? machine;
    material.machines[machine.profile] = { ...material.machines[machine.profile], ...materialOfWork().machines[machine.profile] };
    draft.set("material-machine", machine.name);
  }

  /** @type {(setting: Setting, label: string, process: string) => import("./dom.js").Shape} */
  function cell(setting, label, process) {
    const id = cellId(process, setting.key), value = recipeOf(process)[setting.key], named = { "aria-label": `${label} to ${process}` };
    if (!hasCell(setting.key, process)) return h("td");
    if (setting.kind !== "switch") return h("td", {}, h("span", { class: "control" }, draft.input(id, shown(setting, value), named)));
    return h("td", {}, checkbox(id, Boolean(draft.text(id, value ? "on" : "")), isOn => draft.set(id, isOn ? "on" : ""), named));
  }

  /** @type {(setting: Setting) => import("./dom.js").Shape} */
  function line(setting) {
    const label = setting.key === "tool-diameter" ? "Kerf" : setting.label;
    return h("tr", { id: `recipe-${setting.key}` }, h("th", {}, label, " ", h("small", {}, unitLabel(setting))), processesOf(machine).map(process => cell(setting, label, process)));
  }

  const content = () => [
    row("material-name", "Name", draft.input("material-name", first.name, { required: true, placeholder: "3 mm birch plywood" })),
    thickness && draft.row("material-thickness", "Thickness", thickness, first.thickness ?? undefined),
    row("material-machine", "Settings on", select("material-machine", machine.name, machineOptions(), showMachine)),
    h("table", { id: "recipes" },
      h("tr", {}, h("td"), processesOf(machine).map(process => h("th", {}, process === "fill" && machine.kind === "mill" ? "Pocket" : capital(process)))),
      settingsFor(machine).map(line)),
    app.work.file?.kind === "drawing" && button("Take the open job's settings", takeFromJob, { id: "take-from-job", class: "link action" }),
  ];

  async function save() {
    takeCells();
    const name = draft.text("material-name", first.name), size = thickness && draft.value("material-thickness", thickness, first.thickness);
    const answer = await call("save-material", { original, material: { ...material, name, thickness: size ?? null } });
    if (answer.problem) return answer.problem;
    await takeLibrary(answer);
    if (original === app.work.material) await chooseMaterial(name, true);
    return undefined;
  }

  return { title: original ? "Edit the material" : "Add a material", draft, content, save };
}
