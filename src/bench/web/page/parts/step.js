// Draws the open question. The server says what to show and which answers there are, so this file knows no kind of
// question.

import { answer, freshCiphertext } from "../actions.js";
import { button, element, ignoreHeldEnter, list } from "../dom.js";
import { word } from "../words.js";
import { drawCountdown } from "./countdown.js";
import { confirmFirst } from "./dialogs.js";
import { keepDraft } from "./drafts.js";
import { showError, showNews } from "./notice.js";
import { drawPager } from "./pager.js";
import { askForReaction } from "./reaction.js";
import { drawSignalForm } from "./signal-form.js";

/** @import { Choice, Entry, Fact, Setting, Step } from "../types.js" */

/** @param {Step} step */
export function drawStep(step) {
  const content = element(
    "div",
    { class: "step-content stack" },
    ...step.hints.map((hint) => element("p", { class: "hint" }, hint)),
    ...step.warnings.map((warning) => element("p", { class: "box warn" }, warning)),
    step.countdown && drawCountdown(step.countdown),
    list(step.checklist, { class: "checklist" }),
    step.downloads.length > 0 && element("p", { class: "row" }, ...step.downloads.map(drawDownload)),
    step.settings.length > 0 && element("ul", { class: "settings" }, ...step.settings.map(drawSetting)),
    step.facts.length > 0 && element("dl", { class: "facts" }, ...step.facts.map((fact) => drawFact(step, fact))),
    step.signal && drawSignalForm(step.signal),
  );
  // The answers follow the heading for the keyboard, and stand below the content for the eye.
  return [
    element("h2", { id: "question", tabindex: -1 }, step.heading),
    drawAnswers(step),
    element("div", { class: "step-body" }, content, step.pager && drawPager(step.pager)),
  ];
}

/**
 * A PDF opens in a tab of its own, from which it can be printed.
 * @param {{label: string, path: string}} download
 */
function drawDownload({ label, path }) {
  const opening = path.endsWith(".pdf") ? { target: "_blank" } : { download: true };
  return element("a", { href: path, class: "button small", ...opening }, label);
}

/** @param {Setting} setting */
function drawSetting({ text, is_changed, key }) {
  return element(
    "li",
    { class: is_changed && "changed" },
    element("span", { class: "mark" }, is_changed ? word("setting_changed") : word("setting_same")),
    element("span", { class: "setting-text" }, text, key !== null && element("span", { class: "mono" }, key)),
    key !== null && copyButton(text, async () => key),
  );
}

/**
 * @param {Step} step
 * @param {Fact} fact
 */
function drawFact(step, { label, shown, copy, is_perishable }) {
  const text = async () => (is_perishable ? freshCiphertext(step.id) : copy);
  const value = element("dd", {}, element("span", { class: "mono" }, shown), copy !== null && copyButton(label, text));
  return element("div", {}, element("dt", {}, label), value);
}

/**
 * @param {string} what
 * @param {() => Promise<string | null>} fetchText It gives null if there is nothing to copy.
 */
function copyButton(what, fetchText) {
  const copy = async () => {
    const text = await fetchText();
    if (text !== null) {
      await navigator.clipboard.writeText(text).then(
        () => showNews(word("copied")),
        () => showError(word("not_copied")),
      );
    }
  };
  return button(word("copy"), copy, { class: "small", "aria-label": word("copy_what", { what }) });
}

/** @param {Step} step */
function drawAnswers(step) {
  const choices = step.choices.map((choice, index) =>
    button(choice.label, () => choose(step, choice), {
      id: `choice-${index}`,
      class: choice.is_usual && "primary",
    }),
  );
  const start = step.other_reaction;
  const other = start && button(word("other_reaction"), () => askForReaction(step, start), { id: "other-reaction" });
  const entry = step.entry && drawEntry(step, step.entry);
  const isEntryUsual = !step.choices.some((choice) => choice.is_usual);
  const answers = isEntryUsual ? [entry, ...choices, other] : [...choices, other, entry];
  return element("div", { class: "answers", role: "group", "aria-labelledby": "question" }, ...answers);
}

/**
 * @param {Step} step
 * @param {Choice} choice
 */
function choose(step, choice) {
  const send = () => answer(step.id, choice.answer, choice.plays_signal);
  if (choice.consequence === null) {
    send();
  } else {
    confirmFirst(word("are_you_sure"), choice.consequence, choice.label, send);
  }
}

/**
 * @param {Step} step
 * @param {Entry} entry
 */
function drawEntry(step, entry) {
  const input = entry.has_lines
    ? element("textarea", { id: "entry", rows: 2, class: "mono", spellcheck: "false" })
    : element("input", { id: "entry", autocomplete: "off" });
  keepDraft(input, step.id);
  const send = () => answer(step.id, { kind: "text", value: input.value });
  if (input instanceof HTMLInputElement) {
    input.addEventListener("keydown", (event) => {
      ignoreHeldEnter(event);
      if (event.key === "Enter" && !event.defaultPrevented && !event.isComposing) {
        send();
      }
    });
  }
  const isUsual = !step.choices.some((choice) => choice.is_usual);
  return element(
    "div",
    { class: "entry" },
    element("div", { class: "field" }, element("label", { for: input.id }, entry.label), input),
    button(entry.button, send, { id: "send-entry", class: isUsual && "primary" }),
  );
}
