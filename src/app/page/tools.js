// Library tools on cards. A tool's values are copied to the card, so that a saved job stands alone.

import { millimetres, withUnit } from "./lengths.js";
import { kindOf } from "./naming.js";

/** @typedef {import("./types.js").Table} Table */

/** Each key of a tool in the library, and what a card calls it. */
export const TOOL_KEYS = Object.entries({
  number: "tool", shape: "tool-shape", diameter: "tool-diameter", angle: "tool-angle", "tip-diameter": "tip-diameter",
  "flute-length": "flute-length", "shank-diameter": "shank-diameter", feed: "feed", "plunge-feed": "plunge-feed",
  "spindle-speed": "spindle-speed", "step-down": "step-down", peck: "peck",
});
/** Two sizes that differ by less than this, in mm, are one size written in two ways. */
const SAME_SIZE = 1e-6;

/** @type {(tool: Table) => string} */
export const shapeOf = tool => tool.shape ?? (tool.angle ? "v" : "flat");

/** @type {(tool: Table, operation: Table) => boolean} Whether a tool can do an operation's kind of work. */
export function suits(tool, operation) {
  const kind = kindOf(operation), needsBit = kind === "vcarve" || kind === "chamfer";
  if (shapeOf(tool) === "drill") return kind === "drill";
  return shapeOf(tool) === "v" ? needsBit || kind === "drill" || kind === "score" || operation.side === "on" : !needsBit;
}

/** @type {(tool: Table, operation: Table) => Table} The keys and values that a tool gives an operation. */
function valuesFor(tool, operation) {
  const unused = kindOf(operation) !== "drill" ? "peck" : shapeOf(tool) === "flat" ? "" : "feed";
  return Object.fromEntries(TOOL_KEYS.filter(([own]) => own in tool && own !== unused).map(([own, key]) => [key, tool[own]]));
}

/** @type {(operation: Table, tool: Table) => void} */
export function useTool(operation, tool) {
  const values = valuesFor(tool, operation);
  for (const key of ["tool-name", ...TOOL_KEYS.map(([, key]) => key)]) delete operation[key];
  if ("step-down" in values) delete operation.passes;
  Object.assign(operation, values);
}

/** @type {(operation: Table, tools: Table[]) => string} The name of the tool whose every value the operation has, or "". */
export function toolOf(operation, tools) {
  /** @type {(entry: [string, any]) => boolean} */
  const isUsed = ([key, value]) => operation[key] === value || Math.abs(millimetres(operation[key], key) - millimetres(value, key)) < SAME_SIZE;
  const fitting = tools.filter(tool => suits(tool, operation) && Object.entries(valuesFor(tool, operation)).every(isUsed));
  return operation["tool-name"] ?? fitting.sort((a, b) => Object.keys(b).length - Object.keys(a).length)[0]?.name ?? "";
}

/** @type {(operation: Table) => Table} An operation's tool, as an entry for the library. */
export function asTool(operation) {
  const tool = Object.fromEntries(TOOL_KEYS.filter(([, key]) => key in operation).map(([own, key]) => [own, operation[key]]));
  return { ...tool, shape: kindOf(operation) === "drill" && !tool.shape && !(tool.angle && operation.depth) ? "drill" : shapeOf(tool) };
}

/** @type {(tool: Table) => string} */
export function toolSummary(tool) {
  const shape = { flat: "End mill", v: `${tool.angle}° V-bit`, drill: "Drill" }[shapeOf(tool)];
  const flutes = tool["flute-length"] && `${withUnit(tool["flute-length"])} flutes`;
  return [tool.number && `T${tool.number}`, shape, `Ø ${withUnit(tool.diameter)}`, flutes, tool.feed && withUnit(tool.feed, "feed")].filter(Boolean).join(" · ");
}
