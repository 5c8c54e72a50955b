// The page's words in the tester's language. They come from page.toml and form.toml in the catalogue.

const STORAGE_KEY = "language";

/** @type {Record<string, string>} */
let words = {};

/** @returns {"de" | "en"} */
export function language() {
  return (localStorage.getItem(STORAGE_KEY) ?? navigator.language).startsWith("de") ? "de" : "en";
}

/** @param {"de" | "en"} chosen */
export function chooseLanguage(chosen) {
  localStorage.setItem(STORAGE_KEY, chosen);
}

/** @param {Record<string, string>} loaded */
export function useWords(loaded) {
  words = loaded;
  document.documentElement.lang = language();
}

/**
 * @param {string} name
 * @param {Record<string, string | number>} values Each replaces the `$name` in the text.
 */
export function word(name, values = {}) {
  return (words[name] ?? name).replace(/\$(\w+)/g, (placeholder, key) => String(values[key] ?? placeholder));
}

/** @param {string} name */
export function hasWord(name) {
  return name in words;
}
