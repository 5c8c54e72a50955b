// The settings of the signal. Each is saved when it is chosen.

import { element } from "../dom.js";
import { change } from "../store.js";
import { showError } from "./notice.js";

/** @import { SignalField, SignalForm } from "../types.js" */

/** A change redraws the question, which must not fold the form up again. */
let isUnfolded = false;

/** @param {SignalForm} form */
export function drawSignalForm({ summary, is_open, fields }) {
  const controls = element("div", { class: "fields four" }, ...fields.map(drawField));
  if (is_open) {
    return controls;
  }
  const folded = element("details", { class: "signal", open: isUnfolded }, element("summary", {}, summary), controls);
  folded.addEventListener("toggle", () => (isUnfolded = folded.open));
  return folded;
}

/** @param {SignalField} field */
function drawField({ knob, label, value, options }) {
  const select = element(
    "select",
    { id: `signal-${knob}` },
    ...options.map(([option, words]) => element("option", { value: option, selected: option === value }, words)),
  );
  select.addEventListener("change", () => change("signal", { knob, value: Number(select.value) }).catch(showError));
  return element("div", { class: "field" }, element("label", { for: select.id }, label), select);
}
