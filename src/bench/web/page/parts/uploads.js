// The ways in which a file reaches the page: a file dialog, drag and drop, and the clipboard.

import { button, element } from "../dom.js";
import { word } from "../words.js";

/** The server has the same limit. Checking here saves the wait for the upload. */
const MAX_MEGABYTES = 50;

/** @typedef {(files: File[]) => unknown} Receiver */

/** @type {WeakMap<Element, Receiver>} */
const receivers = new WeakMap();

/** @param {Blob} file */
export function checkSize(file) {
  if (file.size > MAX_MEGABYTES * 2 ** 20) {
    throw new Error(word("too_large", { limit: MAX_MEGABYTES }));
  }
}

/**
 * @param {string} label
 * @param {{accept: string, multiple: boolean}} filter
 * @param {Receiver} receive
 * @param {import("../dom.js").Attributes} attributes
 */
export function fileButton(label, filter, receive, attributes = {}) {
  const input = element("input", { type: "file", hidden: true, ...filter });
  input.addEventListener("change", () => {
    receive([...(input.files ?? [])]);
    // Otherwise the same file could not be chosen again.
    input.value = "";
  });
  return element(
    "span",
    {},
    button(label, () => input.click(), attributes),
    input,
  );
}

/**
 * Lets `zone` take files that are dropped on it or pasted into it.
 * @param {HTMLElement} zone
 * @param {Receiver} receive
 */
export function acceptFiles(zone, receive) {
  zone.classList.add("takes-files");
  receivers.set(zone, receive);
  zone.addEventListener("dragover", () => zone.classList.add("dragged-over"));
  zone.addEventListener("dragleave", () => zone.classList.remove("dragged-over"));
  zone.addEventListener("drop", (event) => {
    zone.classList.remove("dragged-over");
    if (event.dataTransfer?.files.length) {
      receive([...event.dataTransfer.files]);
    }
  });
}

// A pasted file goes to the zone that has the focus, or else to the only one, or else to the one under the mouse.
document.addEventListener("paste", (event) => {
  const files = [...(event.clipboardData?.files ?? [])];
  const isTextForField =
    event.clipboardData?.getData("text/plain") && document.activeElement?.matches("input, textarea");
  const zones = document.querySelectorAll(".takes-files");
  const zone =
    document.activeElement?.closest(".takes-files") ??
    (zones.length === 1 ? zones[0] : document.querySelector(".takes-files:hover"));
  if (files.length > 0 && zone && !isTextForField) {
    event.preventDefault();
    receivers.get(zone)?.(files);
  }
});
