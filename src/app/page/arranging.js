// Changing a job's placements. Each function edits a job in place, given the layout that the job had.
//
// Before a part is moved by hand, every arranged part is pinned where it lies, so that nothing else moves with it.

import { isReflection, mapped } from "./maps.js";

/** @typedef {import("./api.js").Laid} Laid */
/** @typedef {import("./api.js").Document} Job */
/** @typedef {import("./types.js").Table} Table */
/** @typedef {{part: number, placement: Table, isChosen: boolean}} Entry */

/** @type {(value: number) => number} */
const toMicrometres = value => +value.toFixed(3) + 0;

/** @type {(placement: Table, drawing: number) => boolean} Whether a placement is one of the drawing with this index. */
export const isOf = (placement, drawing) => (placement.drawing ?? 1) === drawing + 1;

/** @type {(job: Job, placements: Table[]) => void} */
function setPlacements(job, placements) {
  if (placements.length) job.placement = placements;
  else delete job.placement;
}

/** @type {(laid: Laid, chosen: number[]) => Set<number>} The parts that get placements when the `chosen` copies change. */
const pinnedParts = (laid, chosen) => new Set(laid.copies.filter((copy, index) => !copy.isAsDrawn || chosen.includes(index)).map(copy => copy.part));

/** @type {(laid: Laid, chosen: number[]) => number[]} The indexes that those copies then have. On each sheet, the server lists placed copies first. */
export function pinnedIndexes(laid, chosen) {
  const pinned = pinnedParts(laid, chosen), rank = (/** @type {number} */ index) => 2 * laid.copies[index].sheet + Number(!pinned.has(laid.copies[index].part));
  const order = [...laid.copies.keys()].sort((a, b) => rank(a) - rank(b));
  return chosen.map(index => order.indexOf(index));
}

/**
 * Rewrites the placements with what `change` makes of them. Parts that lie as drawn get none, unless they are `chosen`.
 * @type {(job: Job, laid: Laid, chosen: number[], change: (entries: Entry[]) => Entry[]) => void}
 */
function rewrite(job, laid, chosen, change) {
  const pinned = pinnedParts(laid, chosen);
  const all = laid.copies.map(({ part, placement }, index) => ({ part, placement: { ...placement }, isChosen: chosen.includes(index) }));
  const entries = change(all.filter(({ part }) => pinned.has(part)));
  const present = new Set([...entries, ...all.filter(({ part }) => !pinned.has(part))].map(({ part }) => part));
  const leftOut = laid.parts.filter((part, index) => part.copies > 0 && !present.has(index)).map(part => ({ ...part.naming, copies: 0 }));
  setPlacements(job, [...entries.map(({ placement }) => placement), ...leftOut]);
}

/** @type {(placement: Table, map: number[]) => Table} A placement after a move, a turn or a reflection on its sheet. */
export function transformed(placement, map) {
  const { rotate = 0, mirror, ...rest } = placement, [a, b] = map;
  // A reflection is a swap of left and right, and then a turn. The swap reverses the part's own turn.
  const turn = isReflection(map) ? Math.atan2(-b, -a) * 180 / Math.PI - rotate + (mirror === "y" ? 180 : 0) : Math.atan2(b, a) * 180 / Math.PI + rotate;
  const degrees = +((turn % 360 + 360) % 360).toFixed(4) % 360, axis = isReflection(map) ? !mirror && "x" : mirror;
  return { ...rest, to: mapped(map, placement.to).map(toMicrometres), ...(degrees ? { rotate: degrees } : {}), ...(axis ? { mirror: axis } : {}) };
}

/** @type {(job: Job, laid: Laid, chosen: number[], change: (placement: Table) => Table) => void} */
export function changeCopies(job, laid, chosen, change) {
  rewrite(job, laid, chosen, entries => entries.map(entry => (entry.isChosen ? { ...entry, placement: change(entry.placement) } : entry)));
}

/** @type {(job: Job, laid: Laid, chosen: number[]) => void} */
export const deleteCopies = (job, laid, chosen) => rewrite(job, laid, chosen, entries => entries.filter(entry => !entry.isChosen));

/** @type {(entry: Entry, copies: number) => Entry} Further copies of a part, which are arranged around the others. */
function unplaced({ part, placement }, copies) {
  const { to, sheet, rotate, ...naming } = placement;
  return { part, placement: copies === 1 ? naming : { ...naming, copies }, isChosen: false };
}

/** @type {(job: Job, laid: Laid, chosen: number[]) => void} */
export function duplicateCopies(job, laid, chosen) {
  rewrite(job, laid, chosen, entries => [...entries, ...entries.filter(entry => entry.isChosen).map(entry => unplaced(entry, 1))]);
}

/** @type {(entries: Entry[], part: number, quantity: number) => Entry[]} */
function withQuantity(entries, part, quantity) {
  const own = entries.filter(entry => entry.part === part), surplus = own.slice(quantity);
  const added = quantity > own.length ? [unplaced(own.find(entry => entry.isChosen) ?? own[0], quantity - own.length)] : [];
  return [...entries.filter(entry => !surplus.includes(entry)), ...added];
}

/** @type {(job: Job, laid: Laid, copy: number, quantity: number) => void} Sets the number of copies of the part that `copy` is one of. */
export function setQuantity(job, laid, copy, quantity) {
  rewrite(job, laid, [copy], entries => withQuantity(entries, laid.copies[copy].part, quantity));
}

/** @type {(laid: Laid, drawing: number) => number[]} The number of copies that each part of a drawing has, unless it has none. */
export function quantitiesOf(laid, drawing) {
  /** @type {Map<number, number>} */
  const counts = new Map();
  for (const { part, placement } of laid.copies) if (isOf(placement, drawing)) counts.set(part, (counts.get(part) ?? 0) + 1);
  return [...counts.values()];
}

/** @type {(job: Job, laid: Laid, drawing: number, quantity: number) => void} Sets that of each of a drawing's parts, and keeps the copies that it has. */
export function setQuantities(job, laid, drawing, quantity) {
  const own = [...laid.copies.keys()].filter(index => isOf(laid.copies[index].placement, drawing)), parts = new Set(own.map(index => laid.copies[index].part));
  rewrite(job, laid, own, entries => [...parts].reduce((all, part) => withQuantity(all, part, quantity), entries));
}

/** @type {(job: Job, laid: Laid | null, how: string) => void} Arranges the same parts afresh. Without a layout, the placements are dropped. */
export function arrangeAfresh(job, laid, how) {
  job.layout = { ...job.layout, arrange: how };
  setPlacements(job, (laid?.parts ?? []).flatMap(({ naming, copies }, index) => {
    const mirrors = laid?.copies.filter(({ part }) => part === index).map(({ placement }) => placement.mirror) ?? [];
    if (mirrors.length === copies && !mirrors.some(Boolean)) return [];
    const withMirror = (/** @type {string | undefined} */ mirror) => ({ ...naming, ...(mirror ? { mirror } : {}), copies: mirrors.filter(own => own === mirror).length });
    return [...new Set(mirrors.length ? mirrors : [undefined])].map(withMirror);
  }));
}

/** @type {(job: Job, drawing: number) => void} Drops the placements of the drawing with this index. */
export function forgetPlacements(job, drawing) {
  setPlacements(job, (job.placement ?? []).filter((/** @type {Table} */ placement) => !isOf(placement, drawing)));
}

/** @type {(work: import("./api.js").Work, drawing: number) => void} */
export function removeDrawing(work, drawing) {
  const [file, ...moreFiles] = [work.file, ...work.moreFiles].filter((_, index) => index !== drawing);
  Object.assign(work, { file, moreFiles });
  work.job.source?.splice(drawing, 1);
  forgetPlacements(work.job, drawing);
  for (const placement of work.job.placement ?? []) if (placement.drawing > drawing + 1) placement.drawing--;
}
