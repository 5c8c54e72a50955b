// Modal dialogs.

import { button, element } from "../dom.js";
import { word } from "../words.js";

/** @import { Child } from "../dom.js" */

/**
 * Shows a dialog, which leaves the page when it is closed.
 * @param {string} heading
 * @param {Child[]} content
 */
export function openDialog(heading, ...content) {
  const dialog = element("dialog", { "aria-label": heading }, element("h2", {}, heading), ...content);
  dialog.addEventListener("close", () => dialog.remove());
  document.body.append(dialog);
  dialog.showModal();
  return dialog;
}

/**
 * Asks before a step that is hard to undo.
 * @param {string} question
 * @param {string} consequence
 * @param {string} yes
 * @param {() => unknown} act
 */
export function confirmFirst(question, consequence, yes, act) {
  const agree = () => {
    dialog.close();
    act();
  };
  const cancel = button(word("cancel"), () => dialog.close(), { autofocus: true });
  const buttons = element("div", { class: "row" }, button(yes, agree, { class: "primary" }), cancel);
  const dialog = openDialog(question, element("p", {}, consequence), buttons);
}

/** @type {HTMLDialogElement | null} */
let disconnected = null;

/**
 * Covers the page while the program is gone, so that the tester enters nothing that cannot be saved.
 * @param {boolean} isConnected
 */
export function showConnection(isConnected) {
  if (isConnected) {
    disconnected?.close();
    disconnected = null;
  } else if (!disconnected?.open) {
    disconnected = openDialog(word("disconnected"), element("p", {}, word("disconnected_advice")));
  }
}
