// The chosen parts or clamp, and what can be done with them.

import { changeCopies, deleteCopies, duplicateCopies, pinnedIndexes, setQuantity, transformed } from "./arranging.js";
import { button, counted, h } from "./dom.js";
import { edit } from "./edits.js";
import { textInput } from "./fields.js";
import { typedNumber } from "./lengths.js";
import { boxAround, centreOf, composed, mapped, reflection, rotation, translation } from "./maps.js";
import { presentLayout, showSheet } from "./runs.js";
import { app, lastSheetOf, listeners, say } from "./store.js";

/** @typedef {import("./api.js").Laid} Laid */
/** @typedef {import("./dom.js").Child} Child */

/** An arrow key moves the chosen parts by this many mm, and ten times as far with Shift. */
const NUDGE = 1;

/** @type {number[]} The indexes of the chosen copies in the layout. */
export let chosen = [];
/** @type {number | null} The index of the chosen keep-out. */
export let chosenClamp = null;
/** The angle of the Turn button, in degrees. */
let turnAngle = 90;
/** Edits of parts wait here, as each starts from the layout that the one before has made. */
let editQueue = Promise.resolve();

/** @type {(copies: number[], clamp?: number | null) => void} */
export function choose(copies, clamp = null) {
  [chosen, chosenClamp] = [copies, clamp];
  listeners.view();
}

export const copiesOnSheet = () => [...(app.laid?.copies.keys() ?? [])].filter(index => app.laid?.copies[index].sheet === app.sheet);

/** The chosen copies that are on show. An undo may have removed some. */
const chosenCopies = () => copiesOnSheet().filter(index => chosen.includes(index));

/** @type {(laid: Laid, index: number, then: number[]) => number[][][]} A copy's outline and its holes on its sheet, and `then` moved. */
export function ringsAfter(laid, index, then) {
  const { part, map } = laid.copies[index], whole = composed(then, map);
  return laid.parts[part].rings.map(ring => Array.from({ length: ring.length / 2 }, (_, at) => mapped(whole, ring.slice(2 * at, 2 * at + 2))));
}

/**
 * Edits the chosen copies, once the layout is that of the present work. With `keepsChoice`, they stay chosen.
 * @type {(change: (job: import("./api.js").Document, laid: Laid, copies: number[]) => void, keepsChoice?: boolean) => void}
 */
function editChosen(change, keepsChoice = true) {
  const asked = { laid: app.laid, copies: chosenCopies() };
  editQueue = editQueue.then(async () => {
    const laid = await presentLayout(), copies = laid === asked.laid ? asked.copies : chosenCopies();
    if (!laid || !copies.length) return;
    await edit(({ job }) => change(job, laid, copies));
    await presentLayout();
    choose(keepsChoice ? pinnedIndexes(laid, copies) : []);
  }).catch(reportError);
}

/** @type {(mapAbout: (centre: number[]) => number[]) => void} Moves, turns or mirrors the chosen copies together. */
export function transformChosen(mapAbout) {
  editChosen((job, laid, copies) => {
    const map = mapAbout(centreOf(boxAround(copies.flatMap(index => ringsAfter(laid, index, translation([0, 0]))[0]))));
    changeCopies(job, laid, copies, placement => transformed(placement, map));
  });
}

function deleteChosen() {
  const clamp = chosenClamp, others = app.fields.keepOuts.filter((_, index) => index !== clamp);
  if (clamp !== null) {
    setClamps(others);
    choose([]);
  } else if (chosenCopies().length === app.laid?.copies.length) say("A job needs at least one part.");
  else editChosen(deleteCopies, false);
}

/** @param {number[][]} boxes */
export function setClamps(boxes) {
  edit(({ job }) => {
    job.layout = { ...job.layout, "keep-out": boxes };
    if (!boxes.length) delete job.layout["keep-out"];
  });
}

/** @type {(event: KeyboardEvent) => boolean} Returns whether the key was one for the chosen parts or clamp. */
export function keyLayout({ key, shiftKey }) {
  const step = NUDGE * (shiftKey ? 10 : 1);
  /** @type {Record<string, number[]>} */
  const arrows = { ArrowLeft: [-step, 0], ArrowRight: [step, 0], ArrowUp: [0, step], ArrowDown: [0, -step] };
  if (["Delete", "Backspace"].includes(key) && (chosenCopies().length || chosenClamp !== null)) deleteChosen();
  else if (arrows[key] && chosenCopies().length) transformChosen(() => translation(arrows[key]));
  else return false;
  return true;
}

/** @param {number} sheet Moves the chosen copies to the sheet with this index. */
function moveToSheet(sheet) {
  editChosen((job, laid, copies) => changeCopies(job, laid, copies, placement => ({ ...placement, sheet: sheet + 1 })), false);
  editQueue.then(() => showSheet(sheet));
}

/** @type {(laid: Laid, copy: number) => Child} */
function quantityField(laid, copy) {
  const quantity = laid.copies.filter(({ part }) => part === laid.copies[copy].part).length;
  /** @param {string} text */
  const set = text => {
    const wanted = typedNumber(text);
    if (typeof wanted === "number" && Number.isInteger(wanted) && wanted > 0 && wanted !== quantity) editChosen((job, now, [own]) => setQuantity(job, now, own, wanted), wanted > quantity);
  };
  return h("label", { title: "The number of copies of this part" }, "× ", textInput("quantity", String(quantity), set, { inputmode: "numeric", "aria-label": "Quantity" }));
}

/** @returns {Child[]} The actions for the chosen parts or clamp. */
export function layoutBar() {
  const { laid } = app, copies = chosenCopies();
  if (app.fields.keepOuts[chosenClamp ?? -1]) return [h("span", {}, `Keep-out ${(chosenClamp ?? 0) + 1}`), button("Delete", deleteChosen, { id: "delete-clamp" })];
  if (!laid || !copies.length) return [];
  const sheets = lastSheetOf(laid) + 1;
  const setAngle = (/** @type {string} */ text) => {
    turnAngle = Number(text.replace(",", ".")) || turnAngle;
    listeners.view();
  };
  const toSheet = (/** @type {{target: HTMLSelectElement}} */ { target }) => moveToSheet(Number(target.value));
  return [
    h("span", {}, counted(copies.length, "part")),
    h("span", { class: "joined" }, button("Turn", () => transformChosen(centre => rotation(turnAngle, centre)), { id: "turn", title: "Counter-clockwise, by this angle" }),
      textInput("turn-angle", String(turnAngle), setAngle, { "aria-label": "Angle in degrees" }), "°"),
    button("Mirror", () => transformChosen(reflection), { id: "mirror", title: "Swap left and right" }),
    button("Duplicate", () => editChosen(duplicateCopies), { id: "duplicate" }),
    button("Delete", deleteChosen, { id: "delete-parts" }),
    copies.length === 1 && quantityField(laid, copies[0]),
    (app.fields.sheet || sheets > 1) && h("select", { id: "to-sheet", value: String(app.sheet), "aria-label": "Move to sheet", title: "Move to another sheet", onchange: toSheet },
      Array.from({ length: sheets + 1 }, (_, sheet) => h("option", { value: String(sheet) }, sheet < sheets ? `Sheet ${sheet + 1}` : "New sheet"))),
  ];
}
