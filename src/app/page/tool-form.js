// The form that adds, copies or edits a mill's tool.

import { call } from "./calls.js";
import { h } from "./dom.js";
import { edit } from "./edits.js";
import { row, select } from "./fields.js";
import { Draft } from "./forms.js";
import { takeLibrary } from "./library.js";
import { TOOL_KEYS, shapeOf, suits, toolOf, useTool } from "./tools.js";
import { settingOf, tableOf } from "./values.js";

/** @typedef {import("./types.js").Table} Table */

const SHAPES = [["flat", "End mill"], ["v", "V-bit"], ["drill", "Drill"]];
/** @type {Record<string, string[]>} The keys that each shape has no use for. */
const UNUSED = { flat: ["angle", "tip-diameter"], v: ["peck"], drill: ["tip-diameter", "feed", "step-down"] };

/** @type {(tool: Table, original: string | null, card?: number) => import("./forms.js").Form} `original` names the tool that is edited; `card` is to use the result. */
export function toolForm(tool, original, card) {
  const draft = new Draft(), shape = () => draft.text("tool-shape", shapeOf(tool));
  const numbers = () => TOOL_KEYS.flatMap(([key, like]) => {
    const setting = settingOf("operation", like);
    return setting && key !== "shape" && !UNUSED[shape()].includes(key) ? [{ id: `tool-${key}`, key, setting }] : [];
  });
  const isRequired = (/** @type {string} */ key) => key === "diameter" || (key === "angle" && shape() === "v");

  const content = () => [
    row("tool-name", "Name", draft.input("tool-name", tool.name ?? "", { required: true, placeholder: "6 mm end mill" })),
    row("tool-shape", "Shape", select("tool-shape", shape(), SHAPES, name => draft.set("tool-shape", name))),
    ...numbers().map(({ id, key, setting }) => draft.row(id, setting.label, setting, tool[key], { required: isRequired(key) })),
    h("p", { class: "hint" }, "Choosing a tool on an operation copies these values to it. The open job follows a change; other jobs keep their values."),
  ];

  async function save() {
    const values = Object.fromEntries(numbers().map(({ id, key, setting }) => [key, draft.value(id, setting, tool[key])]));
    const isShapeImplied = shape() !== "drill" && !(original && tool.shape);
    const entry = { name: draft.text("tool-name", tool.name), shape: isShapeImplied ? undefined : shape(), ...values };
    const answer = await call("save-tool", { original, tool: entry });
    if (answer.problem) return answer.problem;
    await takeLibrary(answer);
    const saved = answer.tools.find(({ name }) => name === entry.name);
    await edit(work => {
      if (saved && card !== undefined) useTool(tableOf(work, "operation", card), saved);
      for (const operation of original ? work.job.operation : []) {
        if (saved && toolOf(operation, [tool]) === original && !operation["tool-name"] && suits(saved, operation)) useTool(operation, saved);
        for (const key of ["tool-name", "floor-tool-name"].filter(key => operation[key] === original)) operation[key] = entry.name;
      }
    });
    return undefined;
  }

  return { title: original ? "Edit the tool" : "Add a tool", draft, content, save };
}
