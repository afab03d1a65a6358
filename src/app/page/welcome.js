// The start page: where to drop a file, the recent work, and the samples.

import { pickFiles } from "./bar.js";
import { call, isSite } from "./calls.js";
import { button, counted, h } from "./dom.js";
import { machineNamed, machineRow, materialRow } from "./library.js";
import { openRecent, openSample } from "./opening.js";
import { app, isGood, listeners } from "./store.js";

/** @typedef {import("./dom.js").Shape} Shape */

const SAMPLES = [
  ["coaster.svg", "Coaster", "Laser: fill, score and cut"], ["sign.svg", "House number", "Router: two tools, with tabs"],
  ["carved-sign.svg", "Carved sign", "Router: V-carving"], ["bracket.dxf", "Bracket", "A DXF, on your machine"],
  ["kit.toml", "Tablet stands", "Laser: a kit, nested on sheets"], ["photo-tag.svg", "Photo tag", "Laser: a photo, and a cut around it"],
  ["logo.png", "Logo", "An image, traced into arcs"],
];
const SITE_LIMITS = `This version runs in your browser alone. It cannot use your system's fonts: convert text to paths, or drop the font's
  file here. It is slower than the installed program. Your library and work are kept in this browser, and go when its site data is cleared.`;
/** The recent work that is listed before the user asks for all of it. */
const FIRST_RECENT = 5;

/** @type {string | null} The work whose deletion awaits confirmation. */
let deleting = null;

/** @param {string | null} id */
function askToDelete(id) {
  deleting = id;
  listeners.view();
}

/** @param {string} id */
async function forget(id) {
  const answer = await call("forget-work", { id });
  if (isGood(answer)) app.recent = answer;
  askToDelete(null);
}

/** @type {(work: import("./api.js").RecentWork) => Shape} */
function recentEntry({ id, name, kind, machine, material, operations, time }) {
  const when = new Date(time).toLocaleString(undefined, { dateStyle: "medium", timeStyle: "short" });
  const details = [when, machineNamed(machine)?.description || machine, kind === "drawing" && material, kind === "drawing" ? counted(operations, "operation") : "G-code"];
  return h("li", { id: `recent-${id}` },
    h("button", { type: "button", class: "link resume", onclick: () => openRecent(id) },
      h("b", {}, name), h("small", {}, deleting === id ? "Delete these settings for good? Your own file is not touched." : details.filter(Boolean).join(" · "))),
    deleting === id
      ? [button("Yes, delete", () => forget(id), { class: "danger" }), button("Keep", () => askToDelete(null))]
      : button("✕", () => askToDelete(id), { class: "icon", title: "Delete", "aria-label": `Delete: ${name}` }));
}

function recent() {
  const { work, problems } = app.recent, showsAll = app.unfolded.get("recent") || work.length <= FIRST_RECENT;
  const showAll = () => {
    app.unfolded.set("recent", true);
    listeners.view();
  };
  return work.length + problems.length > 0 && h("div", { id: "recent" }, h("h2", {}, "Recent work"),
    h("ul", { class: "entries" }, (showsAll ? work : work.slice(0, FIRST_RECENT)).map(recentEntry)),
    !showsAll && button(`Show all ${work.length}`, showAll, { class: "link action" }),
    problems.map(problem => h("p", { class: "error" }, problem)));
}

export function welcome() {
  /** @type {(sample: string[]) => Shape} */
  const sample = ([name, title, words]) => h("button", { onclick: () => openSample(name) }, h("b", {}, title), h("small", {}, words));
  return [
    h("div", { id: "drop" }, h("h1", {}, app.pending && !app.draft ? "Opening…" : "Drop a drawing here"), h("p", {}, "SVG, DXF, PDF or AI, or an image to trace or engrave. Or G-code, to check and shrink it."),
      button("Choose a file…", pickFiles, { class: "primary" }), h("p", { class: "hint" }, "Nothing leaves this computer.")),
    isSite && h("p", { id: "site-limits", class: "hint" }, SITE_LIMITS),
    h("div", { id: "choices" }, machineRow("first-machine"), materialRow("first-material")),
    recent(),
    h("div", { id: "first-steps" }, h("h2", {}, "Start from a sample"), h("div", { id: "samples" }, SAMPLES.map(sample))),
  ];
}
