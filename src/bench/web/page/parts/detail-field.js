// The form field for one entry of details.toml.

import { change } from "../store.js";
import { hasWord, word } from "../words.js";
import { field } from "./field.js";

/** @type {Record<string, "lines" | string[]>} A list holds the values of a selection. The rest are one line. */
const KINDS = {
  testers: "lines",
  address: "lines",
  remark: "lines",
  how_met: "lines",
  mode: ["", "mixed", "crypto_only"],
};

/** @param {string} path The entry's table and name, such as `receiver.serial`. */
export function detailField(path) {
  const name = path.slice(path.lastIndexOf(".") + 1);
  const kind = KINDS[name];
  /** @param {string} value */
  const labelled = (value) => [value, value === "" ? word("not_stated") : word(`form.${name}_${value}`)];
  return fieldFor(path, {
    label: word(`form.${name}`, { test: path.split(".")[1] }),
    hint: hasWord(`form.${name}_hint`) ? word(`form.${name}_hint`) : undefined,
    kind: Array.isArray(kind) ? Object.fromEntries(kind.map(labelled)) : kind,
  });
}

/**
 * @param {string} path
 * @param {Pick<import("./field.js").FieldOptions, "label" | "hint" | "kind">} looks
 */
export function fieldFor(path, looks) {
  return field({
    ...looks,
    id: path,
    read: (state) => state.details?.[path] ?? "",
    save: (text) => change("details", { [path]: text }),
  });
}
