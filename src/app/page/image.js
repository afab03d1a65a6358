// The choice between tracing a bitmap and engraving it.

import { button, h } from "./dom.js";
import { edit } from "./edits.js";
import { field } from "./fields.js";
import { app } from "./store.js";
import { settingOf } from "./values.js";

/** The settings that these controls stand for. */
export const IMAGE_KEYS = ["trace", "threshold", "invert"];
const USES = [
  ["outline", "Trace", "Turn the outlines of the dark areas into lines and arcs"],
  ["centreline", "Centre lines", "Turn line art or handwriting into single strokes"],
  ["none", "Engrave", "Burn the image line by line, in shades or in dots. It needs a laser."],
];

export const isBitmap = () => app.outline?.isBitmap ?? /\.(png|jpe?g|bmp|gif|webp)$/i.test(app.work.file?.name ?? "");

/** @returns {import("./dom.js").Child[]} */
export function imageControls() {
  const { job, machineKind } = app.work;
  const present = job.trace ?? (job.operation.some(own => own.operation === "raster") ? "none" : "outline");
  const use = (/** @type {string[]} */ [trace, label, title]) => button(label, () => edit(work => Object.assign(work.job, { trace })), {
    id: `image-${trace}`, title, "aria-pressed": String(present === trace), disabled: trace === "none" && machineKind !== "laser",
  });
  const settings = (present === "none" ? ["invert"] : ["threshold", "invert"]).flatMap(key => settingOf("", key) ?? []);
  return [h("div", { id: "image-uses", class: "segments", role: "group", "aria-label": "What to do with the image" }, USES.map(use)), ...settings.map(setting => field(setting))];
}
