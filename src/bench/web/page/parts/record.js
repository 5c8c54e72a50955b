// One test in full: its result, the answers that can be corrected, and what the tester adds for the report.

import { moveTo } from "../actions.js";
import { button, element, fill, redrawer, title } from "../dom.js";
import { requestJson } from "../server.js";
import { change, currentState } from "../store.js";
import { word } from "../words.js";
import { confirmFirst } from "./dialogs.js";
import { field, group } from "./field.js";
import { gallery } from "./gallery.js";
import { showError } from "./notice.js";
import { drawDeviations, isFinished, looksOf, statusBadge, testOf, testTitle } from "./outcome.js";

/** @import { GivenAnswer, Test, View } from "../types.js" */

/**
 * @param {number} number
 * @returns {View}
 */
export function testRecord(number) {
  const test = testOf(currentState(), number);
  const container = element("div", { class: "stack" });
  const badge = element("span");
  const outcome = element("div", { class: "stack" });
  const answers = element("section", { class: "card stack", hidden: true });
  const drawOutcome = redrawer(outcome, outcomeAndButtons);
  const additions = group(element("section", { class: "card stack" }, element("h2", {}, word("record_additions"))), [
    gallery(number, container),
    noteField(number, "remark"),
    ...(test.class === "B" ? [noteField(number, "how_met")] : []),
    ...(test.cause_of_failure === null ? [] : [noteField(number, "cause_of_failure")]),
    ...test.causes.map((_, attempt) => causeField(number, attempt)),
  ]);
  fill(container, element("div", { class: "heading-row" }, title(testTitle(test)), badge), outcome);
  container.append(additions.element, answers);

  let listedAt = -1;
  return {
    element: container,
    update(state) {
      fill(badge, statusBadge(testOf(state, number)));
      const typed = { remark: "", how_met: "", cause_of_failure: "", causes: [], photos: [], captions: [] };
      drawOutcome({ ...testOf(state, number), ...typed });
      additions.update(state);
      if (state.run && state.run.step.id !== listedAt) {
        listedAt = state.run.step.id;
        requestJson(`answers/${number}`).then((given) => drawAnswers(answers, number, given), showError);
      }
    },
  };
}

/** @param {Test} test */
function outcomeAndButtons(test) {
  const { number, status } = test;
  const deviations = drawDeviations(test).filter(Boolean);
  const earlier = test.earlier_attempts.map((verdict) => looksOf(verdict).text).join(", ");
  /** @param {"start" | "restart"} move */
  const repeat = (move) => () =>
    confirmFirst(word("repeat_question", { number }), word("repeat_consequence"), word("test_repeat"), () =>
      moveTo(move, number),
    );
  const goOn = status === "open" ? word("test_begin") : word("test_continue");
  return [
    deviations.length > 0 && element("div", { class: `box ${looksOf(status).tone}` }, ...deviations),
    earlier !== "" && element("p", { class: "hint" }, word("earlier_attempts", { earlier })),
    element(
      "div",
      { class: "row" },
      !isFinished(test) && button(goOn, () => moveTo("start", number), { class: "primary" }),
      status === "started" && button(word("test_restart"), repeat("restart")),
      isFinished(test) && status !== "not_applicable" && button(word("test_repeat"), repeat("start")),
      element("a", { href: "#tests", class: "button" }, word("back_to_question")),
    ),
  ];
}

/**
 * @param {number} test
 * @param {"remark" | "how_met" | "cause_of_failure"} note
 */
function noteField(test, note) {
  return field({
    id: note,
    label: word(`record_${note}`),
    kind: "lines",
    read: (state) => testOf(state, test)[note] ?? "",
    save: (text) => change("note", { test, note, text }),
  });
}

/**
 * @param {number} test
 * @param {number} attempt It is counted from 0.
 */
function causeField(test, attempt) {
  return field({
    id: `cause-${attempt}`,
    label: word("record_cause", { attempt: attempt + 1 }),
    read: (state) => testOf(state, test).causes[attempt] ?? "",
    save: (text) => change("note", { test, note: "cause", attempt, text }),
  });
}

/**
 * @param {HTMLElement} section
 * @param {number} test
 * @param {GivenAnswer[]} given
 */
function drawAnswers(section, test, given) {
  const rows = given.map(({ position, question, answer }) =>
    element(
      "li",
      {},
      element("div", { id: `answer-${position}` }, element("p", { class: "hint" }, question), element("p", {}, answer)),
      button(word("correct"), () => moveTo({ correct: position }, test), {
        class: "small",
        "aria-describedby": `answer-${position}`,
      }),
    ),
  );
  section.hidden = given.length === 0;
  fill(
    section,
    element("h2", {}, word("record_answers")),
    element("p", { class: "hint" }, word("record_answers_hint")),
    element("ol", { class: "given" }, ...rows),
  );
}
