// The first screen: the warning, the way into the run, and the check of a test report.

import { startAnew } from "../actions.js";
import { button, element, redrawer, title } from "../dom.js";
import { confirmFirst } from "../parts/dialogs.js";
import { isFinished } from "../parts/outcome.js";
import { verifier } from "../parts/verify.js";
import { word } from "../words.js";

/** @import { View } from "../types.js" */

/** @returns {View} */
export function startScreen() {
  const run = element("section", { class: "card stack" });
  const { card, outcome } = verifier();
  const draw = redrawer(run, runCard);
  return {
    element: element(
      "div",
      { class: "screen stack" },
      title(word("start_heading")),
      element("p", { class: "lead" }, word("start_intro")),
      element("p", { class: "box warn" }, element("strong", {}, word("cable_rule")), " ", word("cable_reason")),
      element("div", { class: "columns even" }, run, card),
      outcome,
    ),
    update(state) {
      const tests = state.run?.tests;
      draw({ folder: state.folder, progress: tests && { done: tests.filter(isFinished).length, all: tests.length } });
    },
  };
}

/** @param {{folder: string, progress?: {done: number, all: number}}} run */
function runCard({ folder, progress }) {
  const saved = element("p", { class: "hint" }, word("start_saved", { folder }));
  if (!progress) {
    const steps = [word("start_step_forms"), word("start_step_tests"), word("start_step_report")];
    return [
      element("h2", {}, word("start_new")),
      element("ol", {}, ...steps.map((step) => element("li", {}, step))),
      element("p", {}, element("a", { href: "#details", class: "button primary" }, word("start_begin"))),
      saved,
    ];
  }
  const anew = () => confirmFirst(word("anew_question"), word("anew_consequence"), word("anew"), startAnew);
  const next = progress.done === progress.all ? "#report" : "#tests";
  return [
    element("h2", {}, word("start_running")),
    element("p", { id: "progress" }, word("progress", progress)),
    element("progress", { max: progress.all, value: progress.done, "aria-labelledby": "progress" }),
    element(
      "div",
      { class: "row" },
      element("a", { href: next, class: "button primary" }, word("start_continue")),
      button(word("anew"), anew),
    ),
    saved,
  ];
}
