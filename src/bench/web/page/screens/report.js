// The last screen: the grid of results, what is still missing, and the test report as a PDF.

import { element, fill, redrawer, title } from "../dom.js";
import { isFinished, statusBadge } from "../parts/outcome.js";
import { messageOf, requestJson } from "../server.js";
import { settled } from "../store.js";
import { word } from "../words.js";
import { EQUIPMENT, SECTIONS } from "./details.js";

/** @import { Run, Summary, Test, View } from "../types.js" */

const PDF = "pruefprotokoll.pdf";

/** @type {Record<string, string>} */
const TONES = { pass: "pass", fail: "fail", incomplete: "warn" };

/** @returns {View} */
export function reportScreen() {
  const grid = element("section", { class: "card" });
  const side = element("div", { class: "stack", role: "status" });
  const drawGrid = redrawer(grid, (/** @type {Test[]} */ tests) => [table(tests)]);
  let written = "";

  /**
   * @param {Run} run
   * @param {string} folder
   * @param {string} version What the report is made from. A later change makes this call's result obsolete.
   */
  async function writeReport(run, folder, version) {
    fill(side, element("p", { class: "card" }, word("report_writing")));
    await settled();
    const parts = await requestJson("report", {}).then(
      (summary) => [verdictCard(summary, folder), missingCard(summary, run)],
      (error) => [element("p", { class: "box fail" }, messageOf(error))],
    );
    if (version === written) {
      fill(side, ...parts);
    }
  }

  return {
    element: element(
      "div",
      { class: "screen wide stack" },
      title(word("report_heading")),
      element("div", { class: "columns report" }, side, grid),
    ),
    update(state) {
      const run = /** @type {Run} */ (state.run);
      // The report cannot state a changed version until the tester has said what it means.
      if (run.step.kind === "version_changed") {
        location.replace("#tests");
        return;
      }
      drawGrid(run.tests);
      const version = JSON.stringify([run.tests, run.has_other_devices, state.details]);
      if (version !== written) {
        written = version;
        writeReport(run, state.folder, version);
      }
    },
  };
}

/** @param {Test[]} tests */
function table(tests) {
  const headings = [word("grid_test"), word("grid_class"), word("grid_result"), word("screen_photos")];
  const rows = tests.map((test) =>
    element(
      "tr",
      {},
      element(
        "th",
        { scope: "row" },
        element("span", { class: "number" }, String(test.number)),
        element("a", { href: `#tests/${test.number}` }, test.name),
      ),
      element("td", {}, test.class),
      element("td", {}, statusBadge(test)),
      element("td", {}, String(test.photos.length)),
    ),
  );
  const head = element("tr", {}, ...headings.map((heading) => element("th", { scope: "col" }, heading)));
  return element("table", {}, element("thead", {}, head), element("tbody", {}, ...rows));
}

/**
 * @param {Summary} summary
 * @param {string} folder
 */
function verdictCard({ verdict }, folder) {
  const headline = word(`verdict_${verdict}`, { verdict: word(`status_${verdict}`) });
  return element(
    "section",
    { class: "card stack" },
    element("h2", { id: "verdict", class: `box ${TONES[verdict]}` }, headline),
    element(
      "div",
      { class: "row" },
      element("a", { href: PDF, target: "_blank", class: "button primary" }, word("report_view")),
      element("a", { href: PDF, download: PDF, class: "button" }, word("report_save")),
    ),
    element("p", { class: "hint" }, word("report_folder", { folder })),
  );
}

/**
 * @param {Summary} summary
 * @param {Run} run
 */
function missingCard(summary, run) {
  const items = [];
  const open = run.tests.filter((test) => !isFinished(test) || test.status === "error").map((test) => test.number);
  if (open.length > 0) {
    items.push(missing(`#tests/${open[0]}`, word("missing_tests"), open.join(", ")));
  }
  if (run.has_other_devices) {
    items.push(missing("#devices", word("screen_devices"), word("devices_not_applied")));
  }
  if (summary.tests_without_photo.length > 0) {
    items.push(missing("#photos", word("missing_photos"), summary.tests_without_photo.join(", ")));
  }
  const fields = summary.missing_fields;
  for (const test of run.tests.filter(({ number }) => fields.includes(`tests.${number}.how_met`))) {
    items.push(missing(`#tests/${test.number}`, `Test ${test.number}`, word("missing_how_met")));
  }
  for (const [section, names] of Object.entries({ ...SECTIONS, equipment: EQUIPMENT })) {
    const empty = names.filter((name) => fields.includes(section === "general" ? name : `${section}.${name}`));
    const labels = fields.includes(section) ? [word("missing_equipment")] : empty.map((name) => word(`form.${name}`));
    if (labels.length > 0) {
      items.push(missing("#details", word(`form.section_${section}`), labels.join(", ")));
    }
  }
  return element(
    "section",
    { id: "missing", class: "card stack" },
    element("h2", {}, items.length > 0 ? word("missing_heading") : word("missing_nothing")),
    items.length > 0 ? element("ul", { class: "missing" }, ...items) : element("p", {}, word("report_sign")),
  );
}

/**
 * @param {string} href Where the tester can add it.
 * @param {string} place
 * @param {string} what
 */
function missing(href, place, what) {
  return element("li", {}, element("a", { href }, place), `: ${what}`);
}
