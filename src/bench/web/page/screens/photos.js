// The photos of all tests, for adding those from a phone afterwards.

import { element, title } from "../dom.js";
import { group } from "../parts/field.js";
import { gallery } from "../parts/gallery.js";
import { testOf, testTitle } from "../parts/outcome.js";
import { currentState } from "../store.js";
import { word } from "../words.js";

/** @import { Test, View } from "../types.js" */

/** @returns {View} */
export function photosScreen() {
  const tests = group(element("div", { class: "photo-grid" }), (currentState().run?.tests ?? []).map(photosOf));
  const next = element("a", { href: "#report", class: "button primary" }, word("to_report"));
  return {
    element: element(
      "div",
      { class: "screen wide stack" },
      title(word("screen_photos")),
      element("p", { class: "lead" }, word("photos_intro")),
      tests.element,
      element("div", { class: "form-end" }, next),
    ),
    update: tests.update,
  };
}

/**
 * @param {Test} test
 * @returns {View}
 */
function photosOf(test) {
  // A click on the card gives it the focus, and so makes it the target of the clipboard.
  const card = element("div", { id: `photos-${test.number}`, class: "card", tabindex: -1 });
  const missing = element("span", { class: "badge warn" }, word("photo_missing"));
  const photos = gallery(test.number, card);
  card.append(element("h2", {}, testTitle(test)), missing, photos.element);
  return {
    element: card,
    update(state) {
      missing.hidden =
        !testOf(state, test.number).lacks_photo || Boolean(state.details?.[`tests.${test.number}.photos`]);
      photos.update(state);
    },
  };
}
