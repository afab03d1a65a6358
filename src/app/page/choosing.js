// Choosing what a card works on, by layer, colour and line type.

/** @typedef {import("./types.js").Table} Table */
/** @typedef {import("./api.js").Card} Card */
/** @typedef {import("./api.js").Group} Group */
/** @typedef {{key: string, name: string}} Chip One value of one key. */
/** @typedef {{keys: string[], chips: Chip[]}} Chooser Colours and spot colours are one chooser, as a job treats them as one list. */

/** @type {[string[], (group: Group) => Chip][]} */
const CHOOSERS = [
  [["layers"], group => ({ key: "layers", name: group.layer })],
  [["colours", "spots"], group => (group.spot ? { key: "spots", name: group.spot } : { key: "colours", name: group.colour })],
  [["line-types"], group => ({ key: "line-types", name: group.lineType ?? "continuous" })],
];
export const SELECTION_KEYS = [...CHOOSERS.flatMap(([keys]) => keys), "at", "not-at"];

/** @type {(operation: Table, groups: Group[]) => Chooser[]} The choosers that offer a choice, or else that of the colours. */
export function choosersOf(operation, groups) {
  const all = CHOOSERS.map(([keys, chipOf]) => {
    const given = keys.flatMap(key => /** @type {string[]} */ (operation[key] ?? []).map(name => ({ key, name })));
    return { keys, chips: [...new Map([...groups.map(chipOf), ...given].map(chip => [`${chip.key} ${chip.name}`, chip])).values()] };
  });
  const useful = all.filter(({ keys, chips }) => chips.length > 1 || keys.some(key => key in operation));
  return useful.length ? useful : [all[1]];
}

/** @type {(operation: Table, card: Card, chooser: Chooser, chip: Chip) => boolean} A chooser with no list takes everything. */
export function isTicked(operation, card, { keys }, { key, name }) {
  return card.pause !== "empty" && (keys.every(own => !(own in operation)) || (operation[key] ?? []).includes(name));
}

/** @type {(operation: Table, card: Card) => void} Makes a card work on nothing. With no keys, its operation would take everything. */
export function makeEmpty(operation, card) {
  for (const key of SELECTION_KEYS) delete operation[key];
  operation.disabled = true;
  card.pause = "empty";
}

/** @type {(operation: Table, card: Card) => void} Switches on a card that was only waiting for something to work on. */
export function wake(operation, card) {
  if (card.pause !== "empty" && card.pause !== "vanished") return;
  delete operation.disabled;
  card.pause = null;
}

/** @type {(operation: Table, card: Card, chooser: Chooser, chip: Chip, isOn: boolean) => void} */
export function tick(operation, card, chooser, chip, isOn) {
  const ticked = chooser.chips.filter(other => (other === chip ? isOn : isTicked(operation, card, chooser, other)));
  if (!ticked.length) return makeEmpty(operation, card);
  for (const key of chooser.keys) {
    operation[key] = ticked.filter(other => other.key === key).map(other => other.name);
    if (!operation[key].length) delete operation[key];
  }
  if (isOn) wake(operation, card);
}
