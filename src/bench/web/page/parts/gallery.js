// The photos of one test: thumbnails, and the ways to add, move and remove them.

import { button, element, redrawer } from "../dom.js";
import { messageOf } from "../server.js";
import { change, currentState } from "../store.js";
import { word } from "../words.js";
import { takePhoto } from "./camera.js";
import { confirmFirst, openDialog } from "./dialogs.js";
import { field } from "./field.js";
import { clearNotice, showError, showNews } from "./notice.js";
import { testOf, testTitle } from "./outcome.js";
import { acceptFiles, checkSize, fileButton } from "./uploads.js";

/** @import { View } from "../types.js" */

/** The type under which a thumbnail is dragged from one test to another. */
const DRAGGED_PHOTO = "application/x-bench-photo";

/**
 * @param {number} test
 * @param {HTMLElement} zone Files that are dropped or pasted here become photos of this test.
 * @returns {View}
 */
export function gallery(test, zone) {
  /** @param {File[]} files */
  const add = (files) => addPhotos(test, files);
  acceptFiles(zone, add);
  zone.addEventListener("drop", (event) => {
    const dragged = event.dataTransfer?.getData(DRAGGED_PHOTO);
    if (dragged) {
      event.preventDefault();
      movePhoto({ ...JSON.parse(dragged), to: test });
    }
  });
  const thumbnails = element("div", { class: "thumbnails" });
  const draw = redrawer(thumbnails, (/** @type {string[]} */ photos) =>
    photos.map((photo, index) => thumbnail(test, photo, index)),
  );
  const filter = { accept: "image/jpeg,image/png", multiple: true };
  return {
    element: element(
      "div",
      { class: "gallery", role: "group", "aria-label": word("photos_of", { test }) },
      thumbnails,
      fileButton(word("photo_add"), filter, add, { class: "small" }),
      button(word("camera"), () => takePhoto(add), { class: "small" }),
    ),
    update: (state) => draw(testOf(state, test).photos),
  };
}

/**
 * One bad file does not keep the others out.
 * @param {number} test
 * @param {File[]} files
 */
async function addPhotos(test, files) {
  clearNotice();
  const problems = [];
  for (const file of files) {
    try {
      checkSize(file);
      showNews(word("photo_saving"));
      await change(`photos/${test}`, file);
      showNews(word("photo_saved", { test }));
    } catch (error) {
      problems.push(`${file.name}: ${messageOf(error)}`);
    }
  }
  if (problems.length > 0) {
    showError(problems.join("\n"));
  }
}

/** @param {{photo: string, from: number, to: number | null, position?: number}} move Without `to`, it is removed. */
function movePhoto(move) {
  return change("move-photo", move).catch(showError);
}

/**
 * @param {number} test
 * @param {string} photo
 * @param {number} index
 */
function thumbnail(test, photo, index) {
  const name = word("photo_name", { number: index + 1, test });
  const made = button("", () => editPhoto(test, photo, index, name), {
    id: `photo-${test}-${index}`,
    class: "thumbnail",
    draggable: "true",
  });
  made.append(element("img", { src: `photo/${photo}`, alt: name, draggable: "false" }));
  made.addEventListener("dragstart", (event) => {
    event.dataTransfer?.setData(DRAGGED_PHOTO, JSON.stringify({ photo, from: test }));
  });
  return made;
}

/**
 * @param {number} from
 * @param {string} photo
 * @param {number} index
 * @param {string} name
 */
function editPhoto(from, photo, index, name) {
  const tests = currentState().run?.tests ?? [];
  const target = element(
    "select",
    { id: "photo-target" },
    ...tests.map((test) => element("option", { value: test.number, selected: test.number === from }, testTitle(test))),
  );
  const caption = field({
    id: "photo-caption",
    label: word("photo_caption"),
    read: (state) => testOf(state, from).captions[index] ?? "",
    save: (text) => change("note", { note: "caption", photo, text }),
  });
  caption.update(currentState());
  /** @param {() => unknown} act */
  const closeAnd = (act) => () => {
    dialog.close();
    act();
  };
  const move = () => movePhoto({ photo, from, to: Number(target.value) });
  const moveUp = () => movePhoto({ photo, from, to: from, position: index - 1 });
  const remove = () =>
    confirmFirst(word("photo_remove_question"), word("photo_remove_consequence"), word("photo_remove"), () =>
      movePhoto({ photo, from, to: null }),
    );
  const dialog = openDialog(
    name,
    element("img", { src: `photo/${photo}`, alt: name }),
    caption.element,
    element(
      "div",
      { class: "entry" },
      element("div", { class: "field" }, element("label", { for: target.id }, word("photo_belongs_to")), target),
      button(word("photo_move"), closeAnd(move)),
    ),
    element(
      "div",
      { class: "row" },
      button(word("close"), () => dialog.close(), { class: "primary", autofocus: true }),
      index > 0 && button(word("photo_move_up"), closeAnd(moveUp)),
      button(word("photo_remove"), closeAnd(remove)),
    ),
  );
}
