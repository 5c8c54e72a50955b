// The form for which devices are tested and what they can do. It decides which tests apply.

import { applyDevices } from "../actions.js";
import { button, element, title } from "../dom.js";
import { detailField, fieldFor } from "../parts/detail-field.js";
import { confirmFirst } from "../parts/dialogs.js";
import { focusWrongField, group } from "../parts/field.js";
import { showError } from "../parts/notice.js";
import { change, currentState, settled } from "../store.js";
import { word } from "../words.js";

/** @import { DeviceField, View } from "../types.js" */

const TESTED = "devices.tested";

/** @returns {View} */
export function devicesScreen() {
  const { run, details_file: file } = currentState();
  const intro = element("p", { class: "lead" }, word("devices_intro"));
  const screen = element("div", { class: "screen stack" }, title(word("devices_heading")), intro);
  const form = group(screen, [setUpCard(), deviceCard("receiver"), deviceCard("sender"), ricsCard()]);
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

/** @returns {View} */
function ricsCard() {
  const paths = ["ric", "devices.second_ric", "devices.time_ric", "devices.text_ric", "devices.address_keys"];
  const fields = group(element("div", { class: "fields three" }), paths.map(detailField));
  const card = element("fieldset", { class: "card" }, element("legend", {}, word("rics")), fields.element);
  return {
    element: card,
    update(state) {
      card.hidden = !state.takes_rics;
      fields.update(state);
    },
  };
}

/**
 * @param {"receiver" | "sender"} side
 * @returns {View}
 */
function deviceCard(side) {
  const all = currentState().device_fields.filter((field) => field.side === side);
  // The tick boxes stand on the left, each with the fields that depend on it.
  const isLeft = (/** @type {DeviceField} */ field) => field.kind === "tick" || field.is_dependent;
  const left = all.filter(isLeft).map(deviceField);
  const right = all.filter((field) => !isLeft(field)).map(deviceField);
  if (side === "receiver") {
    right.unshift(detailField("mode"));
  }
  const columns = [left, right].map((views) => group(element("div", { class: "stack tight" }), views));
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
 * @param {DeviceField} field
 * @returns {View}
 */
function deviceField({ path, label, hint, kind, is_dependent }) {
  const view = fieldFor(path, {
    label,
    hint: hint ?? undefined,
    kind: Array.isArray(kind) ? Object.fromEntries(kind) : kind,
  });
  view.element.classList.toggle("dependent", is_dependent);
  return {
    element: view.element,
    update(state) {
      view.element.hidden = !state.device_fields.some((field) => field.path === path && field.is_asked);
      view.update(state);
    },
  };
}
