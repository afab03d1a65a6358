// Stepping through the sheets of a layout.

import { button, counted, h } from "./dom.js";
import { choose } from "./part-actions.js";
import { showSheet } from "./runs.js";
import { app, lastSheetOf } from "./store.js";

/** @returns {import("./dom.js").Child[]} */
export function sheetStepper() {
  const count = lastSheetOf(app.laid) + 1, { sheet } = app, warnings = app.result?.sheets?.[sheet]?.warnings;
  if (count < 2) return [];
  /** @type {(by: number, sign: string, label: string) => import("./dom.js").Shape} */
  const step = (by, sign, label) => button(sign, () => {
    choose([]);
    showSheet(sheet + by);
  }, { id: by < 0 ? "previous-sheet" : "next-sheet", "aria-label": label, disabled: sheet + by < 0 || sheet + by >= count });
  return [step(-1, "‹", "Previous sheet"), h("output", {}, `Sheet ${sheet + 1} of ${count}${warnings ? `, ${counted(warnings, "warning")}` : ""}`), step(1, "›", "Next sheet")];
}
