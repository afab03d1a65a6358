// The page's logic, without a browser: node --test tests/page/logic.test.mjs

import assert from "node:assert/strict";
import { beforeEach, test } from "node:test";
import { arrangeAfresh, deleteCopies, pinnedIndexes, removeDrawing, setQuantity, transformed } from "../../src/app/page/arranging.js";
import { choosersOf, isTicked, tick } from "../../src/app/page/choosing.js";
import { afterDrag, nearest } from "../../src/app/page/contours.js";
import { applyEdit, edit, editsDone, endTyping, undoOrRedo } from "../../src/app/page/edits.js";
import { MOST_STEPS, begun, nearPresent, present, stepped, withStep } from "../../src/app/page/history.js";
import { learnLengths, shownLength, typedLength } from "../../src/app/page/lengths.js";
import { composed, inverse, mapped, reflection, rotation, translation } from "../../src/app/page/maps.js";
import { cardColours, colourName, summary } from "../../src/app/page/naming.js";
import { app, blankWork, sessionOf } from "../../src/app/page/store.js";
import { suits, toolOf, useTool } from "../../src/app/page/tools.js";
import { put, shown, typed } from "../../src/app/page/values.js";
import { text } from "../../src/app/page/wording.js";

const setting = (key, kind, more) => ({ key, kind, names: [key], section: "operation", label: key, options: [], rival: null, ...more });
const group = (layer, colour) => ({ layer, colour, spot: null, lineType: null });
const LENGTHS = { "1/4in": 6.35, "12cm": 120, "20mm/s": 1200, "1,500": 1500 };

beforeEach(() => {
  Object.assign(app, { inches: false, session: sessionOf(blankWork("grbl-laser", null)) });
  app.settings = [setting("feed", "feed"), setting("power", "number"), setting("passes", "number", { rival: "step-down" })];
  globalThis.reportError = error => assert.fail(error);
  // A server that adds one consequence to each edit.
  globalThis.fetch = async (_, { body }) => {
    const { call, texts, before, after } = JSON.parse(body);
    const answer = call === "lengths" ? { lengths: texts.map(([, text]) => LENGTHS[text] ?? null) } : { work: { ...after, was: before.material }, messages: [] };
    return { ok: true, status: 200, json: async () => answer };
  };
});

test("a history drops what was undone, repeats nothing and stays bounded", () => {
  const history = ["b", "b", "c"].reduce(withStep, begun("a"));
  assert.deepEqual(history, { steps: ["a", "b", "c"], now: 2 });
  assert.deepEqual(withStep(stepped(history, -1), "d").steps, ["a", "b", "d"]);
  assert.equal(stepped(history, 1), history);
  const long = [...Array(300).keys()].reduce(withStep, begun(-1));
  assert.equal(long.steps.length, MOST_STEPS);
  assert.deepEqual(nearPresent(stepped(long, -1), 1), { steps: [297, 298, 299], now: 1 });
});

test("edits show at once, are completed in order, and hide the result meanwhile", async () => {
  app.lastRun = { work: app.work, result: "old", problem: null };
  assert.equal(app.result, "old");
  for (const material of ["oak", "ash"]) edit(work => Object.assign(work, { material }));
  assert.deepEqual([app.work.material, app.result], ["ash", null]);
  await editsDone();
  assert.deepEqual([app.work.was, app.session.history.steps.length, app.result], ["oak", 3, null]);
});

test("typing on in a field is one step, made from the work as it was before", async () => {
  for (const material of ["o", "oa", "oak"]) edit(work => Object.assign(work, { material }), { field: "name" });
  endTyping();
  await editsDone();
  assert.deepEqual([app.work.material, app.work.was, app.session.history.steps.length], ["oak", null, 2]);
  await applyEdit(work => Object.assign(work, { material: "ash" }), { field: "name" });
  undoOrRedo(-1);
  await editsDone();
  assert.equal(present(app.session.history).material, "oak");
});

test("a length is shown as the number that is used, with one unit", async () => {
  await learnLengths({ depth: ["1/4in", "12cm", "9 yards"], feed: "20mm/s", "plunge-feed": "1,500" });
  const all = () => [["1/4in"], ["12cm"], ["9 yards"], ["20mm/s", "feed"], ["1,500", "plunge-feed"], [600, "feed"]].map(given => Object.values(shownLength(...given)).join("|"));
  assert.deepEqual(all(), ["6.35|mm", "120|mm", "9 yards|", "20mm/s|", "1500|mm/min", "600|mm/min"]);
  app.inches = true;
  assert.deepEqual(all(), ["1/4|in", "4.7244|in", "9 yards|", "47.2441|in/min", "59.0551|in/min", "23.6|in/min"]);
  assert.deepEqual(["4 1/2", "3mm"].map(typedLength), ["4 1/2in", "3mm"]);
});

test("a message's lengths and feeds follow the unit, and its other numbers do not", () => {
  const amount = (amount, of, unit) => ({ text: `${amount} ${unit}`, amount, of, hasUnit: true });
  const message = [amount(12.7, null, "mm"), ", ", amount(0.01, null, "mm"), ", ", amount(254, "feed", "mm a minute"), ", ", amount(50, "power", "%")];
  assert.equal(text(message), "12.7 mm, 0.01 mm, 254 mm a minute, 50 %");
  app.inches = true;
  assert.equal(text(message), "0.5 in, 0.00039 in, 10 in/min, 50 %");
});

test("a value goes to its card by id, and replaces its rival", () => {
  const work = { job: { operation: [{}, { "step-down": 1 }] }, cards: [{ id: 4 }, { id: 0 }] }, points = setting("tab-at", "places");
  put(work, app.settings[2], 3, 0);
  assert.deepEqual(work.job.operation, [{}, { passes: 3 }]);
  assert.equal(shown(points, typed(points, "1, 2  3.5,4")), "1,2  3.5,4");
});

test("unticking the last colour empties a card, and ticking one wakes it", () => {
  const groups = [group("0", "#ff0000"), group("0", "#0000ff")], operation = { power: 9 }, card = { pause: null };
  const [chooser] = choosersOf(operation, groups), [red, blue] = chooser.chips;
  tick(operation, card, chooser, red, false);
  assert.deepEqual(operation, { power: 9, colours: ["#0000ff"] });
  tick(operation, card, chooser, blue, false);
  assert.deepEqual([operation, card.pause, isTicked(operation, card, chooser, red)], [{ power: 9, disabled: true }, "empty", false]);
  tick(operation, card, chooser, red, true);
  assert.deepEqual([operation, card.pause], [{ power: 9, colours: ["#ff0000"] }, null]);
});

test("a card has a tool only while it has all of its values", () => {
  const mill = { name: "Six", number: 2, diameter: 6, feed: 1200, "step-down": 3 }, drill = { name: "Drill", shape: "drill", diameter: 6 };
  const operation = { "tool-diameter": 6, passes: 2, "flute-length": 9 };
  assert.deepEqual([toolOf(operation, [mill, drill]), suits(drill, operation), suits(mill, { operation: "vcarve" })], ["", false, false]);
  useTool(operation, mill);
  assert.deepEqual([operation, toolOf(operation, [mill])], [{ tool: 2, "tool-diameter": 6, feed: 1200, "step-down": 3 }, "Six"]);
  assert.equal(toolOf({ ...operation, feed: 700 }, [mill]), "");
});

test("cards get distinct colours, their drawing's where they can, whatever their order", () => {
  const groups = [group("0", "#ff7f00"), group("0", "#f09020"), group("0", "#000000")];
  const work = { job: { operation: groups.map(({ colour }) => ({ colours: [colour] })) }, cards: [0, 1, 2].map(id => ({ id })) };
  const colours = cardColours(work, groups), reversed = { job: { operation: work.job.operation.toReversed() }, cards: work.cards.toReversed() };
  assert.deepEqual([colours.get(0), new Set(colours.values()).size, cardColours(reversed, groups)], ["#e8710a", 3, colours]);
  assert.deepEqual(groups.map(({ colour }) => colourName(colour, groups)), ["Orange #ff7f00", "Orange #f09020", "Black"]);
  assert.equal(summary({ power: 40, feed: 500, tabs: 1 }), "profile · 40 % · 500 mm/min · 1 tab");
});

test("a dragged tab stays on its contour, and pins the others there", () => {
  const circle = [10, 0, -10, 0, 1, -10, 0, 10, 0, 1], line = [20, 0, 20, 10, 0];
  assert.deepEqual([[3, 4], [-6, -8], [25, 20]].map(point => nearest([circle, line], [0, 1], point).at), [[6, 8], [-6, -8], [20, 10]]);
  assert.deepEqual(afterDrag([circle, line], [0, 1], [[0, 10], [20, 5]], [[0, -11], [21, 5]], [0, 11], [19, 0]), [[20, 5], [0, -10], [10, 0]]);
});

test("a placement follows any turn, reflection or move of its copy", () => {
  const mapOf = ({ to, rotate = 0, mirror }) => composed(composed(translation(to), rotation(rotate, [0, 0])), [mirror === "x" ? -1 : 1, 0, 0, mirror === "y" ? -1 : 1, 0, 0]);
  for (const mirror of [undefined, "x", "y"]) {
    for (const change of [rotation(30, [5, 7]), reflection([20, 0]), translation([3, -4]), composed(rotation(-75, [1, 1]), reflection([2, 2]))]) {
      const placement = { to: [40, 10], rotate: 20, mirror }, back = composed(inverse(mapOf(transformed(placement, change))), composed(change, mapOf(placement)));
      assert.ok(Math.hypot(mapped(back, [9, 4])[0] - 9, mapped(back, [9, 4])[1] - 4) < 1e-3);
    }
  }
});

test("editing one copy pins the arranged ones, and leaves those as drawn alone", () => {
  const copy = (part, x, isAsDrawn) => ({ part, sheet: 0, isAsDrawn, placement: { from: [part, 0], to: [x, 0] } });
  const laid = { parts: [0, 1, 2].map(part => ({ naming: { from: [part, 0] }, copies: 1 })), copies: [copy(0, 10, true), copy(1, 20, true), copy(2, 30, false)] };
  const after = change => {
    const job = {};
    change(job);
    return job.placement;
  };
  assert.deepEqual(after(job => deleteCopies(job, laid, [1])), [{ from: [2, 0], to: [30, 0] }, { from: [1, 0], copies: 0 }]);
  assert.deepEqual(after(job => setQuantity(job, laid, 1, 3)).at(-1), { from: [1, 0], copies: 2 });
  assert.deepEqual(pinnedIndexes(laid, [1]), [0]);
  assert.deepEqual(after(job => arrangeAfresh(job, { ...laid, copies: [laid.copies[0], laid.copies[2], laid.copies[2]] }, "nest")), [{ from: [1, 0], copies: 0 }, { from: [2, 0], copies: 2 }]);
  const work = { file: "a", moreFiles: ["b", "c"], job: { source: [1, 2, 3], placement: [{ drawing: 1 }, { drawing: 3 }] } };
  removeDrawing(work, 0);
  assert.deepEqual(work, { file: "b", moreFiles: ["c"], job: { source: [2, 3], placement: [{ drawing: 2 }] } });
});
