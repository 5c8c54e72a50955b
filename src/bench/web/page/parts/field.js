// A form field that is checked and saved while the tester types.

import { element } from "../dom.js";
import { messageOf } from "../server.js";
import { currentState } from "../store.js";

/** @import { State, View } from "../types.js" */

/** A date is wrong until its last digit, so an error waits for a pause in the typing. */
const ERROR_DELAY_MILLISECONDS = 700;

/**
 * @typedef {object} FieldOptions
 * @property {string} id
 * @property {string} label
 * @property {string} [hint]
 * @property {"line" | "lines" | "tick" | Record<string, string>} [kind] A record holds the labels of a selection.
 * @property {(state: State) => string} read A tick box is "yes" or "no".
 * @property {(value: string) => Promise<unknown>} save It rejects a wrong value.
 */

/**
 * @param {FieldOptions} options
 * @returns {View}
 */
export function field({ id, label, hint, kind = "line", read, save }) {
  const control = makeControl(kind);
  const tick = kind === "tick" ? /** @type {HTMLInputElement} */ (control) : null;
  const error = element("p", { id: `${id}-error`, class: "error", "aria-live": "polite" });
  control.id = id;
  control.setAttribute("aria-describedby", hint ? `${id}-hint ${error.id}` : error.id);

  let isSaving = false;
  let problem = "";
  let beforeEditing = "";
  let errorTimer = 0;

  const typed = () => (tick ? (tick.checked ? "yes" : "no") : control.value);
  const showProblem = () => {
    error.textContent = problem;
    control.setAttribute("aria-invalid", String(problem !== ""));
  };

  /** @param {string} value */
  async function saveOrRestore(value) {
    try {
      await save(value);
      problem = "";
      showProblem();
    } catch (refusal) {
      problem = messageOf(refusal);
      // The start of a wrong RIC is a valid RIC, and it must not stay in the file.
      if (read(currentState()) !== beforeEditing) {
        await save(beforeEditing).catch(() => {});
      }
      errorTimer = setTimeout(showProblem, document.activeElement === control ? ERROR_DELAY_MILLISECONDS : 0);
    }
  }

  control.addEventListener("focus", () => (beforeEditing = read(currentState())));
  control.addEventListener("blur", showProblem);
  control.addEventListener("input", async () => {
    clearTimeout(errorTimer);
    if (isSaving) {
      return;
    }
    isSaving = true;
    let saved;
    while (saved !== typed()) {
      saved = typed();
      await saveOrRestore(saved);
    }
    isSaving = false;
  });

  const caption = element("label", { for: id }, label);
  const parts = tick ? [control, caption] : [caption, control];
  const help = hint ? element("p", { id: `${id}-hint`, class: "hint" }, hint) : null;
  let isFilled = false;
  return {
    element: element("div", { class: tick ? "field tick" : "field" }, ...parts, help, error),
    update(state) {
      const isBeingEdited = isSaving || problem !== "" || (document.activeElement === control && document.hasFocus());
      if (isFilled && isBeingEdited) {
        return;
      }
      isFilled = true;
      beforeEditing = read(state);
      if (tick) {
        tick.checked = read(state) === "yes";
      } else if (control.value !== read(state)) {
        control.value = read(state);
      }
    },
  };
}

/** @param {NonNullable<FieldOptions["kind"]>} kind */
function makeControl(kind) {
  if (typeof kind === "object") {
    return element("select", {}, ...Object.entries(kind).map(([value, label]) => element("option", { value }, label)));
  }
  if (kind === "lines") {
    return element("textarea", { rows: 2 });
  }
  return element("input", { type: kind === "tick" ? "checkbox" : "text", autocomplete: "off" });
}

/**
 * Several views as one.
 * @param {HTMLElement} container
 * @param {View[]} views
 * @returns {View}
 */
export function group(container, views) {
  container.append(...views.map((view) => view.element));
  return { element: container, update: (state) => views.forEach((view) => view.update(state)) };
}

/**
 * Moves to the first field with a wrong value, if there is one.
 * @param {HTMLElement} form
 */
export function focusWrongField(form) {
  const wrong = [...form.querySelectorAll("[aria-invalid=true]")].find((control) => !control.closest("[hidden]"));
  if (wrong instanceof HTMLElement) {
    wrong.focus();
  }
  return wrong !== undefined;
}
