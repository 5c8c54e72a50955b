// The form for the details that the test report states. Each field is an entry of details.toml.

import { button, element, title } from "../dom.js";
import { detailField } from "../parts/detail-field.js";
import { field, focusWrongField, group } from "../parts/field.js";
import { change, currentState, settled } from "../store.js";
import { hasWord, word } from "../words.js";

/** @import { State, View } from "../types.js" */

/** The tables of details.toml with their entries. The first has no name there. */
export const SECTIONS = {
  general: ["number", "place", "from", "to", "frequency", "ric", "testers", "mode"],
  contact: ["company", "phone", "address", "email"],
  partner: ["company", "phone", "address", "email"],
  receiver: ["name", "vendor", "approval", "serial", "software", "hardware"],
  sender: ["name", "vendor", "kind", "encryption", "serial", "software", "hardware"],
  transmission: ["name", "serial", "software", "hardware"],
};
export const EQUIPMENT = ["name", "serial", "software", "hardware"];
const TESTS = 12;
const TESTS_OF_CLASS_B = [3, 5, 11];

/** @returns {View} */
export function detailsScreen() {
  const { details, details_file: file } = currentState();
  const screen = element("div", { class: "screen stack" }, title(word("details_heading")));
  if (!details) {
    const error = element("p", { class: "box fail mono", role: "alert" });
    screen.append(element("p", {}, word("details_unreadable", { file })), error);
    return { element: screen, update: (state) => (error.textContent = state.details_error) };
  }
  screen.append(element("p", { class: "lead" }, word("details_intro")));
  const sections = Object.entries(SECTIONS).map(([section, names]) => {
    const fields = group(
      element("div", { class: "fields" }),
      names.map((name) => detailField(section === "general" ? name : `${section}.${name}`)),
    );
    return group(card(section), [fields]);
  });
  const view = group(screen, [...sections, equipmentCard(), testNotesCard()]);
  const goOn = async () => {
    await settled();
    if (!focusWrongField(screen)) {
      location.hash = currentState().run ? "#report" : "#devices";
    }
  };
  const label = currentState().run ? word("to_report") : word("to_devices");
  const saved = element("p", { class: "hint" }, word("form_saved", { file }));
  screen.append(element("div", { class: "form-end" }, button(label, goOn, { class: "primary" }), saved));
  return view;
}

/** @param {string} section */
function card(section) {
  const hint = `form.section_${section}_hint`;
  return element(
    "fieldset",
    { class: "card" },
    element("legend", {}, word(`form.section_${section}`)),
    hasWord(hint) && element("p", { class: "hint" }, word(hint)),
  );
}

/** @returns {View} */
function testNotesCard() {
  const paths = [
    ...TESTS_OF_CLASS_B.map((test) => `tests.${test}.how_met`),
    ...Array.from({ length: TESTS }, (_, index) => `tests.${index + 1}.remark`),
  ];
  const fields = group(element("div", { class: "fields three" }), paths.map(detailField));
  const folded = element(
    "details",
    { class: "card", open: paths.some((path) => currentState().details?.[path]) },
    element("summary", {}, word("test_notes")),
    element("p", { class: "hint" }, word("test_notes_hint")),
  );
  return group(folded, [fields]);
}

/**
 * The file drops an empty entry, which moves those behind it. So the rows are held here, and saved together.
 * @returns {View}
 */
function equipmentCard() {
  const rows = element("div", { class: "stack" });
  /** @type {Record<string, string>[]} */
  let items = [];
  /** @type {View[]} */
  let views = [];
  let saved = "";

  /** @param {Record<string, string>} item */
  const addRow = (item) => {
    const number = items.push(item);
    const fields = EQUIPMENT.map((name) =>
      field({
        id: `equipment.${number}.${name}`,
        label: word(`form.${name}`),
        read: () => item[name] ?? "",
        save: (text) => {
          item[name] = text;
          return change("details", equipmentFields(items));
        },
      }),
    );
    const label = word("equipment_item", { number });
    const row = group(element("div", { class: "fields four", role: "group", "aria-label": label }), fields);
    views.push(row);
    rows.append(row.element);
  };
  const addEmptyRow = () => {
    addRow({});
    document.getElementById(`equipment.${items.length}.name`)?.focus();
  };
  const container = card("equipment");
  container.append(rows, element("p", {}, button(word("equipment_add"), addEmptyRow, { class: "small" })));
  return {
    element: container,
    update(/** @type {State} */ state) {
      const inFile = equipmentItems(state.details ?? {});
      const isBeingEdited = container.contains(document.activeElement) && document.hasFocus();
      if (JSON.stringify(inFile) !== saved && !isBeingEdited) {
        saved = JSON.stringify(inFile);
        [items, views] = [[], []];
        rows.replaceChildren();
        (inFile.length > 0 ? inFile : [{}]).forEach(addRow);
      }
      views.forEach((view) => view.update(state));
    },
  };
}

/** @param {Record<string, string>} details */
function equipmentItems(details) {
  const items = [];
  for (let index = 0; `equipment.${index}.name` in details; index += 1) {
    items.push(Object.fromEntries(EQUIPMENT.map((name) => [name, details[`equipment.${index}.${name}`]])));
  }
  return items;
}

/** @param {Record<string, string>[]} items */
function equipmentFields(items) {
  const entries = items.flatMap((item, index) =>
    EQUIPMENT.map((name) => [`equipment.${index}.${name}`, item[name] ?? ""]),
  );
  return Object.fromEntries(entries);
}
