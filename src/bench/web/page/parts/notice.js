// One message at the edge of the window, which a screen reader announces.

import { button, element, fill } from "../dom.js";
import { messageOf } from "../server.js";
import { word } from "../words.js";

const NEWS_MILLISECONDS = 3000;

const errors = element("div", { role: "alert" });
const news = element("div", { role: "status" });
document.body.append(element("div", { class: "notices" }, errors, news));

let newsTimer = 0;

/**
 * An error stays until the tester closes it or goes on.
 * @param {unknown} error
 */
export function showError(error) {
  const close = button(word("close"), clearNotice, { class: "quiet" });
  fill(errors, element("div", { class: "notice box fail" }, element("p", {}, messageOf(error)), close));
  fill(news);
}

/**
 * @param {string} text
 * @param {number} milliseconds
 */
export function showNews(text, milliseconds = NEWS_MILLISECONDS) {
  fill(news, element("div", { class: "notice news" }, text));
  clearTimeout(newsTimer);
  newsTimer = setTimeout(() => fill(news), milliseconds);
}

export function clearNotice() {
  fill(errors);
}
