// The form for which devices are tested and what they can do. It decides which tests apply.

import { applyDevices } from "../actions.js";
import { button, element, title } from "../dom.js";
import { detailField } from "../parts/detail-field.js";
import { confirmFirst } from "../parts/dialogs.js";
import { focusWrongField, group } from "../parts/field.js";
import { showError } from "../parts/notice.js";
import { change, currentState, settled } from "../store.js";
import { word } from "../words.js";

/** @import { View } from "../types.js" */

/** The fields for each device, in two columns. */
const CARDS = {
  receiver: [
    [
      "siren",
      "clock_readout",
      "time_menu",
      "lock",
      "unlock",
      "lock_erases_keys",
      "fast_text",
      "index_keys",
      "index_mapping",
    ],
    ["mode", "max_text", "on_expired", "fixed_expiry_minutes", "fixed_duplicate_minutes"],
  ],
  sender: [["sender_fast_text"], ["sender_max_text"]],
};

/** @type {Record<string, (value: (name: string) => string | undefined) => boolean>} The fields that depend on others. */
const CONDITIONS = {
  unlock: (value) => value("lock") === "yes",
  lock_erases_keys: (value) => value("lock") === "yes",
  index_keys: (value) => value("fast_text") === "yes",
  index_mapping: (value) => value("fast_text") === "yes" && value("index_keys") !== "256",
  on_expired: (value) => value("siren") === "no",
};

const TESTED = "devices.tested";

/** @returns {View} */
export function devicesScreen() {
  const { run, details_file: file } = currentState();
  const intro = element("p", { class: "lead" }, word("devices_intro"));
  const screen = element("div", { class: "screen stack" }, title(word("devices_heading")), intro);
  const form = group(screen, [setUpCard(), deviceCard("receiver"), deviceCard("sender")]);
  const apply = async () => {
    await settled();
    if (focusWrongField(screen)) {
      return;
    }
    if (currentState().run?.has_other_devices) {
      confirmFirst(word("devices_question"), word("devices_consequence"), word("devices_apply"), applyDevices);
    } else {
      applyDevices();
    }
  };
  const next = button(word("to_tests"), apply, { class: "primary" });
  const note = element("p", { class: "hint" });
  screen.append(element("div", { class: "form-end" }, next, note));
  return {
    element: screen,
    update(state) {
      form.update(state);
      const isChanged = run && state.run?.has_other_devices;
      next.textContent = isChanged ? word("devices_apply") : word("to_tests");
      note.textContent = isChanged ? word("devices_not_applied") : word("form_saved", { file });
    },
  };
}

/** @returns {View} */
function setUpCard() {
  const radios = ["receiver", "sender", "both"].map((value) => {
    const input = element("input", { type: "radio", name: "set-up", value });
    input.addEventListener("change", () => change("details", { [TESTED]: value }).catch(showError));
    const text = element("span", {}, element("strong", {}, word(`set_up_${value}`)), word(`set_up_${value}_hint`));
    return { input, label: element("label", { class: "option tile" }, input, text) };
  });
  const fixed = element("p", { class: "hint" }, word("set_up_fixed"));
  const tiles = element("div", { class: "fields three" }, ...radios.map((radio) => radio.label));
  return {
    element: element("fieldset", { class: "card" }, element("legend", {}, word("set_up")), tiles, fixed),
    update({ details, can_be_tested }) {
      fixed.hidden = can_be_tested.length === radios.length;
      for (const { input } of radios) {
        input.checked = input.value === details?.[TESTED];
        input.disabled = !can_be_tested.includes(input.value);
      }
    },
  };
}

/**
 * @param {keyof CARDS} side
 * @returns {View}
 */
function deviceCard(side) {
  const columns = CARDS[side].map((names) => group(element("div", { class: "stack tight" }), names.map(abilityField)));
  const fields = group(element("div", { class: "fields" }), columns);
  const card = element("fieldset", { class: "card" }, element("legend", {}, word(`abilities_${side}`)), fields.element);
  return {
    element: card,
    update(state) {
      card.hidden = state.details?.[TESTED] !== side && state.details?.[TESTED] !== "both";
      fields.update(state);
    },
  };
}

/**
 * @param {string} name
 * @returns {View}
 */
function abilityField(name) {
  const view = detailField(name === "mode" ? name : `devices.${name}`);
  view.element.classList.toggle("dependent", name in CONDITIONS && name !== "on_expired");
  return {
    element: view.element,
    update(state) {
      view.element.hidden = CONDITIONS[name]?.((other) => state.details?.[`devices.${other}`]) === false;
      view.update(state);
    },
  };
}
