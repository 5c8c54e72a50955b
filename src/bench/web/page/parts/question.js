// The open question with what surrounds it: its test, the result of the test before, and the photos.

import { markBusyControls, moveTo } from "../actions.js";
import { button, element, fill, redrawer, title } from "../dom.js";
import { word } from "../words.js";
import { gallery } from "./gallery.js";
import { drawDeviations, isFinished, looksOf, testOf, testTitle } from "./outcome.js";
import { drawStep } from "./step.js";

/** @import { Run, State, Test, View } from "../types.js" */

/** @returns {View} */
export function openQuestion() {
  const heading = element("div", { class: "heading-row" });
  const news = element("div", { role: "status" });
  const card = element("section", { class: "card step", "aria-labelledby": "question" });
  const container = element("div");
  const drawHeading = redrawer(heading, headingOf);
  const drawNews = redrawer(news, (/** @type {Test | null} */ test) => [test && resultOf(test)]);
  const drawCard = redrawer(card, drawStep);
  const monitorError = element("p", { class: "box fail", role: "alert" });

  /** @type {Run | null} */
  let last = null;
  /** @type {View | null} */
  let photos = null;
  /** @type {number | null} */
  let justFinished = null;

  return {
    element: container,
    update(state) {
      const run = /** @type {Run} */ (state.run);
      const { step } = run;
      const isNewQuestion = step.id !== last?.step.id;
      if (isNewQuestion) {
        const before = last?.step.test ?? null;
        justFinished = before !== null && before !== step.test && isFinished(testOf(state, before)) ? before : null;
      }
      if (!last || step.test !== last.step.test) {
        const zone = element("div", { class: "stack" });
        photos = step.test === null ? null : gallery(step.test, zone);
        fill(zone, news, heading, monitorError, card, photos?.element);
        fill(container, zone);
      }
      if (last && isNewQuestion && step.kind === "overview") {
        location.hash = "#report";
      }
      last = run;

      monitorError.textContent = run.monitor_error;
      drawHeading(
        headingData(state, step.test, justFinished) ?? (run.tests.some(isFinished) ? null : word("preparation")),
      );
      // A failure stays in view while its own test asks about it.
      const failed = run.tests.find((test) => test.number === step.test && test.status === "fail");
      drawNews(failed ?? (justFinished === null ? null : testOf(state, justFinished)));
      card.dataset.kind = step.kind;
      card.dataset.prompt = String(step.id);
      drawCard(step);
      markBusyControls();
      photos?.update(state);
      if (isNewQuestion) {
        // No button gets the focus, so a key that is pressed twice cannot answer a question that nobody has read.
        const entry = step.choices.length === 0 ? document.getElementById("entry") : null;
        (entry ?? document.getElementById("question"))?.focus({ preventScroll: true });
      }
    },
  };
}

/**
 * @param {State} state
 * @param {number | null} number
 * @param {number | null} justFinished
 */
function headingData(state, number, justFinished) {
  if (number === null) {
    return null;
  }
  const test = testOf(state, number);
  return {
    text: testTitle(test),
    level: test.class,
    lastAnswered: justFinished ?? (test.status === "open" ? null : number),
  };
}

/** @param {ReturnType<typeof headingData> | string} test A text is the heading of a question outside the tests. */
function headingOf(test) {
  if (!test || typeof test === "string") {
    return [title(test ?? word("screen_tests"))];
  }
  const { lastAnswered } = test;
  return [
    title(test.text),
    element("span", { class: "badge plain" }, word("class", { class: test.level })),
    lastAnswered !== null &&
      button(word("take_back"), () => moveTo("take_back", lastAnswered), { id: "take-back", class: "quiet last" }),
  ];
}

/** @param {Test} test */
function resultOf(test) {
  const { tone, sign, text } = looksOf(test.status);
  return element(
    "div",
    { class: `box result ${tone}` },
    element(
      "p",
      { class: "row" },
      element("strong", {}, element("span", { "aria-hidden": "true" }, `${sign} `), `Test ${test.number}: ${text}`),
      element("a", { href: `#tests/${test.number}`, class: "last" }, word("result_link")),
    ),
    ...drawDeviations({ ...test, deviations: test.deviations.slice(0, 1) }),
  );
}
