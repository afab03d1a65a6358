// The parts of the library's forms. A form keeps what was typed until it is saved, and changes nothing before that.

import { h } from "./dom.js";
import { row } from "./fields.js";
import { listeners } from "./store.js";
import { shown, typed, unitLabel } from "./values.js";

/** @typedef {import("./api.js").Setting} Setting */
/** @typedef {import("./dom.js").Shape} Shape */

/**
 * @typedef {object} Form
 * @property {string} title
 * @property {Draft} draft
 * @property {() => import("./dom.js").Child[]} content
 * @property {string} [tool] The words of the main button, in a form that stays open and has no changes to lose.
 * @property {() => Promise<import("./api.js").Problem | undefined>} save
 */

/** The texts of a form's inputs. A value that the user has not retyped is kept exactly, whatever unit it is shown in. */
export class Draft {
  /** @type {Map<string, string>} */
  texts = new Map();

  /** @type {(id: string, first?: string) => string} */
  text(id, first = "") {
    return (this.texts.get(id) ?? first).trim();
  }

  /** @type {(id: string, setting: Setting, first: any) => any} The value of an input, or undefined if it is empty. */
  value(id, setting, first) {
    if (!this.texts.has(id)) return first;
    return this.text(id) ? typed(setting, this.text(id)) : undefined;
  }

  /** @type {(id: string, text: string) => void} */
  set(id, text) {
    this.texts.set(id, text);
    listeners.view();
  }

  /** @type {(id: string, first: string, properties?: Record<string, any>, tag?: string) => Shape} */
  input(id, first, properties = {}, tag = "input") {
    const oninput = (/** @type {{target: HTMLInputElement}} */ event) => this.set(id, event.target.value);
    return h(tag, { id, value: this.texts.get(id) ?? first, oninput, autocomplete: "off", spellcheck: "false", ...properties });
  }

  /** @type {(id: string, label: string, setting: Setting, first: any, properties?: Record<string, any>) => Shape} */
  row(id, label, setting, first, properties) {
    const unit = unitLabel(setting, this.texts.has(id) ? undefined : first);
    return row(id, label, this.input(id, shown(setting, first), properties), { unit: /[a-z"]/i.test(this.text(id)) ? undefined : unit });
  }
}
