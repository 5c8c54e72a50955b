// The screen at the bench: the list of the tests, beside the open question or the record of one test.

import { element, redrawer } from "../dom.js";
import { isFinished, looksOf } from "../parts/outcome.js";
import { openQuestion } from "../parts/question.js";
import { testRecord } from "../parts/record.js";
import { word } from "../words.js";

/** @import { Run, Test, View } from "../types.js" */

/**
 * @param {number | null} chosen The test whose record is shown. Without one, the open question is.
 * @returns {View}
 */
export function testsScreen(chosen) {
  const content = chosen === null ? openQuestion() : testRecord(chosen);
  const list = element("nav", { class: "test-list", "aria-label": word("test_list") });
  const draw = redrawer(list, (/** @type {{tests: Test[], current: number | null}} */ { tests, current }) => [
    element("p", { class: "hint" }, word("progress", { done: tests.filter(isFinished).length, all: tests.length })),
    element("ol", {}, ...tests.map((test) => listItem(test, test.number === current))),
    element("p", { class: "cable" }, word("cable_short")),
  ]);
  return {
    element: element("div", { class: "bench" }, list, content.element),
    update(state) {
      const run = /** @type {Run} */ (state.run);
      draw({ tests: run.tests, current: chosen ?? run.step.test });
      content.update(state);
    },
  };
}

/**
 * @param {Test} test
 * @param {boolean} isCurrent
 */
function listItem(test, isCurrent) {
  const { tone, sign, text } = looksOf(test.status);
  const link = element(
    "a",
    { id: `test-${test.number}`, href: `#tests/${test.number}`, "aria-current": isCurrent && "step" },
    element("span", { class: "number" }, String(test.number)),
    element("span", { class: "name" }, test.name),
    element("span", { class: `sign ${tone}`, role: "img", "aria-label": text, title: text }, sign),
  );
  return element("li", { "data-status": test.status }, link);
}
