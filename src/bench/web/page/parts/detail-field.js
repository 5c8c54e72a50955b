// The form field for one entry of details.toml.

import { change } from "../store.js";
import { hasWord, word } from "../words.js";
import { field } from "./field.js";

/** @type {Record<string, "lines" | "tick" | string[]>} A list holds the values of a selection. The rest are one line. */
const KINDS = {
  testers: "lines",
  address: "lines",
  remark: "lines",
  how_met: "lines",
  mode: ["", "mixed", "crypto_only"],
  on_expired: ["warn", "silent", "warning_only", "discard"],
  siren: "tick",
  clock_readout: "tick",
  time_menu: "tick",
  lock: "tick",
  unlock: "tick",
  lock_erases_keys: "tick",
  fast_text: "tick",
  sender_fast_text: "tick",
};

/** @param {string} path The entry's table and name, such as `receiver.serial`. */
export function detailField(path) {
  const name = path.slice(path.lastIndexOf(".") + 1);
  const kind = KINDS[name];
  /** @param {string} value */
  const labelled = (value) => [value, value === "" ? word("not_stated") : word(`form.${name}_${value}`)];
  return field({
    id: path,
    label: word(`form.${name}`, { test: path.split(".")[1] }),
    hint: hasWord(`form.${name}_hint`) ? word(`form.${name}_hint`) : undefined,
    kind: Array.isArray(kind) ? Object.fromEntries(kind.map(labelled)) : kind,
    read: (state) => state.details?.[path] ?? "",
    save: (text) => change("details", { [path]: text }),
  });
}
