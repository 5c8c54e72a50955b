// Starts the page: the header, the screen that the address names, and the link to the server.

import { button, element, fill } from "./dom.js";
import { showConnection } from "./parts/dialogs.js";
import { clearNotice } from "./parts/notice.js";
import { detailsScreen } from "./screens/details.js";
import { devicesScreen } from "./screens/devices.js";
import { photosScreen } from "./screens/photos.js";
import { reportScreen } from "./screens/report.js";
import { startScreen } from "./screens/start.js";
import { testsScreen } from "./screens/tests.js";
import { requestJson } from "./server.js";
import { currentState, follow, refresh } from "./store.js";
import { chooseLanguage, language, useWords, word } from "./words.js";

/** @import { State, View } from "./types.js" */

/** @type {Record<string, {make: (test: number | null) => View, needsRun?: boolean}>} */
const SCREENS = {
  start: { make: startScreen },
  details: { make: detailsScreen },
  devices: { make: devicesScreen },
  tests: { make: testsScreen, needsRun: true },
  photos: { make: photosScreen, needsRun: true },
  report: { make: reportScreen, needsRun: true },
};

const header = /** @type {HTMLElement} */ (document.getElementById("header"));
const main = /** @type {HTMLElement} */ (document.getElementById("main"));

/** @type {{key: string, view: View} | null} */
let shown = null;

/** @param {State} state */
function show(state) {
  const [wanted, number] = location.hash.slice(1).split("/");
  let name = Object.hasOwn(SCREENS, wanted) ? wanted : "start";
  if (SCREENS[name].needsRun && !state.run) {
    name = "devices";
  }
  if (name === "devices" && !state.details) {
    name = "details";
  }
  const test = state.run?.tests.find((known) => known.number === Number(number))?.number ?? null;
  const key = JSON.stringify([name, test, state.run !== null, state.details !== null, document.documentElement.lang]);
  if (shown?.key === key) {
    shown.view.update(state);
    return;
  }
  shown = { key, view: SCREENS[name].make(test) };
  drawHeader(name, state);
  document.title = `${word(`screen_${name}`)} – ${word("product")}`;
  fill(main, shown.view.element);
  shown.view.update(state);
  scrollTo(0, 0);
  if (!main.contains(document.activeElement)) {
    main.querySelector("h1")?.focus();
  }
}

/**
 * @param {string} current
 * @param {State} state
 */
function drawHeader(current, state) {
  const links = Object.entries(SCREENS).map(([name, { needsRun }]) => {
    const isLocked = needsRun && !state.run;
    const attributes = isLocked
      ? { role: "link", "aria-disabled": "true" }
      : { href: `#${name}`, "aria-current": name === current && "page" };
    return element("li", {}, element("a", attributes, word(`screen_${name}`)));
  });
  const other = language() === "de" ? "en" : "de";
  const switchLanguage = async () => {
    chooseLanguage(other);
    useWords(await requestJson("words"));
    await refresh();
  };
  fill(
    header,
    element("span", { class: "brand" }, element("img", { src: "icon.svg", alt: "" }), word("product")),
    element("nav", { "aria-label": word("screens") }, element("ol", {}, ...links)),
    button(other === "de" ? "Deutsch" : "English", switchLanguage, { class: "quiet", lang: other }),
  );
}

useWords(await requestJson("words"));
addEventListener("hashchange", () => {
  clearNotice();
  show(currentState());
});
// A file that is dropped beside its target would replace the page.
addEventListener("dragover", (event) => event.preventDefault());
addEventListener("drop", (event) => {
  if (event.dataTransfer?.files.length) {
    event.preventDefault();
  }
});
follow(show, showConnection);
