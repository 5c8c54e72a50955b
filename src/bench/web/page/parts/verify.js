// Takes a test report and shows what `verify` says about it.

import { element, fill, list } from "../dom.js";
import { messageOf, requestJson } from "../server.js";
import { word } from "../words.js";
import { acceptFiles, checkSize, fileButton } from "./uploads.js";

/** @import { Verification } from "../types.js" */

/** Gives the card that takes the file, and the place where the answer appears. */
export function verifier() {
  const outcome = element("div", { id: "verification", role: "status" });
  /** @type {File | undefined} */
  let latest;
  /** @param {File[]} files */
  const verify = async ([file]) => {
    if (!file) {
      return;
    }
    latest = file;
    fill(outcome, element("p", {}, word("verify_running")));
    const found = await check(file);
    if (latest === file) {
      fill(outcome, element("div", { class: "card stack" }, element("h2", {}, file.name), ...found));
      outcome.scrollIntoView({ block: "nearest" });
    }
  };
  const card = element(
    "section",
    { class: "card stack" },
    element("h2", {}, word("verify_heading")),
    element("p", {}, word("verify_intro")),
    fileButton(word("verify_choose"), { accept: ".pdf,.json", multiple: false }, verify),
  );
  acceptFiles(card, verify);
  return { card, outcome };
}

/** @param {File} file */
async function check(file) {
  try {
    checkSize(file);
    return drawVerification(await requestJson("verify", file));
  } catch (error) {
    return [element("p", { class: "box fail" }, messageOf(error))];
  }
}

/** @param {Verification} found */
function drawVerification(found) {
  const facts = found.facts.map(([label, value]) =>
    element("div", {}, element("dt", {}, label), element("dd", {}, value)),
  );
  return [
    element("div", { class: `box ${found.tone}` }, element("strong", {}, found.headline), list(found.contradictions)),
    element("h3", {}, word("verify_states")),
    element("dl", { class: "facts" }, ...facts),
    found.not_judged.length > 0 && element("h3", {}, word("verify_not_judged")),
    list(found.not_judged),
    element("p", { class: "hint" }, found.limit),
  ];
}
