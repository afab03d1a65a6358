// The form that makes a test card, and stores the settings of its best cell in a material.

import { call } from "./calls.js";
import { button, h } from "./dom.js";
import { row, select } from "./fields.js";
import { Draft } from "./forms.js";
import { withUnit } from "./lengths.js";
import { chooseMaterial, machineNamed, machineOptions, takeLibrary } from "./library.js";
import { downloadAs } from "./saving.js";
import { app, listeners } from "./store.js";
import { settingOf, shown, typed, unitLabel } from "./values.js";
import { worded } from "./wording.js";

/** @typedef {import("./api.js").CardProgram} CardProgram */
/** @typedef {import("./types.js").Table} Table */

const CARDS = [["cut", "Cut"], ["score", "Score"], ["fill", "Fill"], ["kerf", "Kerf gauge"]];
/** The gap that a kerf gauge leaves is this many kerfs. */
const KERF_CUTS = 10;

/** The texts outlive the dialog, which may be closed while the card burns. */
const draft = new Draft();

/** @returns {import("./forms.js").Form} */
export function testCardForm() {
  const [feed, passes, kerf] = ["feed", "passes", "tool-diameter"].map(key => settingOf("operation", key));
  const lasers = machineOptions().filter(([name]) => machineNamed(name)?.kind === "laser");
  /** @type {import("./types.js").Answer<CardProgram> | null} */
  let card = null;
  let asked = "", outcome = "";
  let answered = Promise.resolve();
  const kind = () => draft.text("card-kind", "cut"), name = () => draft.text("card-material", app.work.material ?? "");
  const machine = () => draft.text("card-machine", (lasers.find(([own]) => own === app.work.job.machine) ?? lasers[0])[0]);
  /** Each kind of card has its own lists. @type {(key: string) => string} */
  const idOf = key => `card-${kind()}-${key}`;
  /** @type {(key: string) => string[]} */
  const listOf = key => draft.text(idOf(key)).split(/[,;]/).map(item => item.trim()).filter(Boolean);

  /** Asks for the card whenever its settings differ from those last asked for. Resolves once that card is here. */
  function refresh() {
    const settings = { kind: kind(), powers: listOf("powers"), feeds: listOf("feeds").map(text => feed && typed(feed, text)), passes: passes && draft.value(idOf("passes"), passes, undefined) };
    const question = JSON.stringify([settings, machine()]);
    if (question === asked) return answered;
    [asked, outcome] = [question, ""];
    answered = call("test-card", { machine: machine(), card: settings }).then(answer => {
      if (asked === question) card = answer;
      listeners.view();
    });
    return answered;
  }

  /** @type {(process: string, recipe: Table, words: string) => Promise<void>} */
  async function store(process, recipe, words) {
    const known = app.library.materials.find(own => own.name.toLowerCase() === name().toLowerCase()), profile = machineNamed(machine())?.profile ?? "";
    const material = structuredClone(known ?? { name: name(), thickness: null, machines: {} });
    const key = Object.keys(material.machines).find(own => own.toLowerCase() === profile.toLowerCase()) ?? profile, recipes = material.machines[key] ?? {};
    material.machines[key] = { ...recipes, [process]: { ...recipes[process], ...recipe } };
    const answer = name() ? await call("save-material", { original: known?.name ?? null, material }) : null;
    if (!answer || answer.problem) outcome = answer ? worded(answer.problem.parts) : "Name the material first.";
    else {
      await takeLibrary(answer);
      if (material.name === app.work.material) await chooseMaterial(material.name, true);
      outcome = `${material.name} now has ${words}.`;
    }
    listeners.view();
  }

  /** @param {CardProgram} made */
  function grid({ powers, feeds, passes }) {
    /** @type {(power: number, feed: number) => import("./dom.js").Shape} */
    const cell = (power, feed) => {
      const words = `${power} % at ${withUnit(feed, "feed")}`;
      return h("td", {}, button("", () => store(kind(), { power, feed, passes }, `${words} to ${kind()}`), { id: `cell-${power}-${feed}`, title: words, "aria-label": words }));
    };
    return h("table", { id: "card-grid" }, h("tr", {}, h("td"), feeds.map(own => h("th", {}, String(+own.toFixed(1))))),
      powers.map(power => h("tr", {}, h("th", {}, `${power} %`), feeds.map(own => cell(power, own)))));
  }

  async function storeKerf() {
    const gap = kerf && draft.value("card-gap", kerf, ""), answer = await call("lengths", { texts: [["tool-diameter", String(gap)]] });
    const width = answer.problem ? 0 : +((answer.lengths[0] ?? 0) / KERF_CUTS).toFixed(4);
    if (width > 0) return store("cut", { "tool-diameter": width }, `a kerf of ${withUnit(width)}`);
    outcome = "Type the gap that you measured.";
    listeners.view();
  }

  function content() {
    refresh();
    const made = card && !card.problem ? card : null, isGauge = kind() === "kerf";
    const list = (/** @type {string} */ key, /** @type {any[]} */ usual) => draft.input(idOf(key), "", { placeholder: usual.join(", ") });
    return [
      row("card-machine", "Machine", select("card-machine", machine(), lasers, own => draft.set("card-machine", own))),
      row("card-material", "Material", draft.input("card-material", name(), { placeholder: "3 mm birch plywood" })),
      row("card-kind", "Test", select("card-kind", kind(), CARDS, own => draft.set("card-kind", own))),
      row(idOf("powers"), isGauge ? "Power" : "Powers", list("powers", made?.powers ?? []), { unit: "%" }),
      feed && row(idOf("feeds"), isGauge ? "Feed" : "Feeds", list("feeds", (made?.feeds ?? []).map(own => shown(feed, own))), { unit: unitLabel(feed) }),
      passes && draft.row(idOf("passes"), "Passes", passes, undefined, { placeholder: "1" }),
      card?.problem && h("p", { class: "error" }, worded(card.problem.parts)),
      ...(made?.warnings ?? []).map(warning => h("p", { class: "hint caution" }, worded(warning))),
      h("p", { class: "steps" }, isGauge ? "Cut the gauge, push its pieces to one end of their slot, and measure the gap."
        : "Burn the card, and stay with it: the weakest cell runs first. Then click the best cell here."),
      isGauge && kerf && draft.row("card-gap", "Gap", kerf, undefined),
      isGauge ? button("Store the kerf", storeKerf, { id: "card-store-kerf" }) : made && grid(made),
      h("p", { id: "card-outcome", role: "status" }, outcome),
    ];
  }

  async function save() {
    await refresh();
    if (card?.problem) return card.problem;
    if (card) downloadAs(`test-card-${kind()}.nc`, card.text);
    return undefined;
  }

  return { title: "Test card", draft, content, save, tool: "Save G-code" };
}
