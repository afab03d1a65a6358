// Wording the server's messages, with each setting called by its label.

import { capital } from "./dom.js";
import { withUnit } from "./lengths.js";
import { app } from "./store.js";

/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {import("./api.js").Message} Message */

/** @type {(name: string) => Setting | undefined} The setting that a message names, for the kind of file that is open. */
export function settingNamed(name) {
  const isProgram = app.work.file?.kind === "program";
  return app.settings.find(({ names, section }) => names.includes(name) && (section === "shrink") === isProgram);
}

/** @type {(name: string) => string} */
export function labelOf(name) {
  if (name === "split-tools") return "Save by tool";
  const setting = settingNamed(name);
  if (setting?.key === "tool-diameter" && app.fields.kind !== "mill") return "Kerf";
  return setting?.label ?? capital(name.replaceAll("-", " "));
}

/** @type {(name: string, value: string | number | boolean) => string} The label of one of a setting's values. */
export function choiceOf(name, value) {
  const setting = settingNamed(name);
  if (setting?.kind === "length" || setting?.kind === "feed") return withUnit(value) + (setting.kind === "feed" ? "/min" : "");
  return setting?.options.find(option => option.name === value)?.label ?? String(value);
}

/** @type {(message: Message) => string} */
export function text(message) {
  return message.map(part => {
    if (typeof part === "string") return part;
    if ("alias" in part) return "";
    const hasValue = part.value !== null && typeof part.value !== "boolean";
    return `“${labelOf(part.key)}${hasValue ? `: ${choiceOf(part.key, part.value ?? "")}` : ""}”`;
  }).join("");
}

/** @type {(message: Message) => string} The message as a sentence. */
export const worded = message => capital(text(message));
