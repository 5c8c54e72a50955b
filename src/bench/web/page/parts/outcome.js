// How a test and its result are named and shown.

import { element } from "../dom.js";
import { word } from "../words.js";

/** @import { State, Test } from "../types.js" */

/**
 * A sign goes with each colour, for those who cannot tell the colours apart.
 * @type {Record<string, {tone: string, sign: string}>}
 */
const LOOKS = {
  open: { tone: "plain", sign: "" },
  started: { tone: "info", sign: "…" },
  pass: { tone: "pass", sign: "✓" },
  fail: { tone: "fail", sign: "✕" },
  warn: { tone: "warn", sign: "!" },
  error: { tone: "warn", sign: "?" },
  not_applicable: { tone: "plain", sign: "–" },
};

/** @param {string} status */
export function looksOf(status) {
  return { ...(LOOKS[status] ?? LOOKS.open), text: word(`status_${status}`) };
}

/**
 * @param {State} state
 * @param {number} number
 */
export function testOf(state, number) {
  return /** @type {Test} */ (state.run?.tests.find((test) => test.number === number));
}

/** @param {Test} test */
export function isFinished(test) {
  return test.status !== "open" && test.status !== "started";
}

/** @param {Test} test */
export function testTitle(test) {
  return word("test_title", { number: test.number, name: test.name });
}

/** @param {Test} test */
export function statusBadge(test) {
  const { tone, sign, text } = looksOf(test.status);
  return element(
    "span",
    { class: `badge ${tone}` },
    sign && element("span", { "aria-hidden": "true" }, `${sign} `),
    text,
  );
}

/**
 * Why a test did not pass, and what else its result notes.
 * @param {Test} test
 */
export function drawDeviations(test) {
  const deviations = test.deviations.map(({ what, comparison, advice }, index, all) =>
    element(
      "li",
      {},
      element("strong", {}, what),
      comparison && element("p", {}, word("deviation_got", { got: comparison[0] })),
      comparison && element("p", {}, word("deviation_wanted", { wanted: comparison[1] })),
      advice !== all[index + 1]?.advice && element("p", { class: "advice" }, advice),
    ),
  );
  return [
    test.reason !== null && element("p", {}, test.reason),
    deviations.length > 0 && element("ul", { class: "deviations" }, ...deviations),
    ...test.notes.map((note) => element("p", { class: "note" }, note)),
  ];
}
