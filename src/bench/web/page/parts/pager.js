// Draws what a conforming device does with a message.

import { element } from "../dom.js";
import { word } from "../words.js";

/** @import { Pager } from "../types.js" */

/** @param {Pager} pager */
export function drawPager(pager) {
  const body = pager.is_siren ? [] : [display(pager), keys()];
  const device = element("div", { class: "device" }, lamp(pager), ...body);
  return element("figure", { class: "pager" }, element("figcaption", {}, pager.caption), device);
}

/** @param {Pager} pager */
function lamp({ alarm, is_siren }) {
  const ofSiren = alarm ? word("siren_sounds") : word("siren_silent");
  const ofPager = alarm ? word("pager_rings") : word("pager_silent");
  return element("p", { class: alarm ? "lamp on" : "lamp" }, is_siren ? ofSiren : ofPager);
}

/** @param {Pager} pager */
function display({ display, warnings, is_start_only }) {
  const lines = display?.replace(/\r\n?/g, "\n").trimEnd();
  return element(
    "div",
    { class: lines || warnings.length > 0 ? "display lit" : "display" },
    ...warnings.map((warning) => element("p", { class: "display-warning" }, word(`warning_${warning}`))),
    element("p", { class: lines ? "display-text" : "display-note" }, lines || word("pager_no_text")),
    is_start_only && element("p", { class: "display-note" }, word("pager_more")),
  );
}

function keys() {
  return element("div", { class: "keys", "aria-hidden": "true" }, element("i"), element("i"), element("i"));
}
