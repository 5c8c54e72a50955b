// The form for a reaction that differs from the expected one.

import { answer } from "../actions.js";
import { button, element } from "../dom.js";
import { word } from "../words.js";
import { openDialog } from "./dialogs.js";
import { keepDraft } from "./drafts.js";

/** @import { Reaction, Step } from "../types.js" */

const WARNINGS = ["expired", "damaged", "confirm_time"];

/**
 * Nothing is chosen in advance, because the report must state only what the tester has said.
 * @param {Step} step
 * @param {Reaction} start Its text is offered for editing.
 */
export function askForReaction(step, start) {
  const text = element("textarea", { id: "shown-text", rows: 3, class: "mono", spellcheck: "false" });
  text.value = start.display ?? "";
  keepDraft(text, step.id);
  const textField = element(
    "div",
    { class: "field", hidden: true },
    element("label", { for: text.id }, word("reaction_text")),
    text,
  );
  const form = element(
    "form",
    { class: "stack" },
    options(word("reaction_alarm"), "radio", "alarm", { yes: word("yes"), no: word("no") }),
    options(word("reaction_display"), "radio", "display", {
      expected: word("reaction_same_text"),
      other: word("reaction_other_text"),
      none: word("reaction_no_text"),
    }),
    textField,
    options(word("reaction_warnings"), "checkbox", "warning", warningLabels()),
    element(
      "div",
      { class: "row" },
      element("button", { class: "primary" }, word("reaction_save")),
      button(word("cancel"), () => dialog.close()),
    ),
  );
  form.addEventListener("change", () => {
    text.required = new FormData(form).get("display") === "other";
    textField.hidden = !text.required;
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    const chosen = new FormData(form);
    /** @type {Record<string, string | null>} */
    const displays = { expected: start.display, other: text.value, none: null };
    const display = displays[String(chosen.get("display"))];
    const value = { alarm: chosen.get("alarm") === "yes", display, warnings: chosen.getAll("warning") };
    dialog.close();
    answer(step.id, { kind: "reaction", value });
  });
  const dialog = openDialog(word("reaction_heading"), form);
}

function warningLabels() {
  return Object.fromEntries(WARNINGS.map((name) => [name, word(`warning_${name}`)]));
}

/**
 * @param {string} question
 * @param {"radio" | "checkbox"} type
 * @param {string} name
 * @param {Record<string, string>} labels
 */
function options(question, type, name, labels) {
  const boxes = Object.entries(labels).map(([value, label]) =>
    element("label", { class: "option" }, element("input", { type, name, value, required: type === "radio" }), label),
  );
  return element("fieldset", {}, element("legend", {}, question), element("div", { class: "row" }, ...boxes));
}
