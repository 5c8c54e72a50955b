// Builds elements. A text always becomes a text node, so nothing that a user types can turn into markup.

/** @typedef {Node | string | null | undefined | false} Child */
/** @typedef {Record<string, string | number | boolean | null | undefined>} Attributes */

/**
 * An attribute or a child that is false, null or undefined is left out.
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Attributes} attributes
 * @param {Child[]} children
 * @returns {HTMLElementTagNameMap[Tag]}
 */
export function element(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) {
    if (value !== false && value !== null && value !== undefined) {
      made.setAttribute(name, value === true ? "" : String(value));
    }
  }
  fill(made, ...children);
  return made;
}

/**
 * @param {HTMLElement} parent
 * @param {Child[]} children
 */
export function fill(parent, ...children) {
  parent.replaceChildren(...children.filter((child) => typeof child === "string" || child instanceof Node));
}

/**
 * A button that acts once for a double click or a held key. By the second click, the next question's button may
 * stand in the same place.
 * @param {string} label
 * @param {() => unknown} act
 * @param {Attributes} attributes
 */
export function button(label, act, attributes = {}) {
  const made = element("button", { type: "button", ...attributes }, label);
  made.addEventListener("click", (event) => {
    if (event.detail <= 1) {
      act();
    }
  });
  made.addEventListener("keydown", ignoreHeldEnter);
  return made;
}

/** @param {KeyboardEvent} event */
export function ignoreHeldEnter(event) {
  if (event.repeat && event.key === "Enter") {
    event.preventDefault();
  }
}

/**
 * Returns a function that draws data into `container`. It does nothing while the data stays the same, and it gives
 * the focus back to an element with the same id.
 * @template Data
 * @param {HTMLElement} container
 * @param {(data: Data) => Child[]} draw
 * @returns {(data: Data) => void}
 */
export function redrawer(container, draw) {
  let drawn = "";
  return (data) => {
    const json = JSON.stringify([data]);
    if (json === drawn) {
      return;
    }
    drawn = json;
    const focused = container.contains(document.activeElement) ? document.activeElement?.id : undefined;
    fill(container, ...draw(data));
    if (focused) {
      document.getElementById(focused)?.focus();
    }
  };
}

/**
 * @param {string[]} items
 * @param {Attributes} attributes
 */
export function list(items, attributes = {}) {
  return items.length > 0 && element("ul", attributes, ...items.map((item) => element("li", {}, item)));
}

/**
 * A screen's heading. It takes the focus when the screen opens, so that a screen reader starts there.
 * @param {string} text
 */
export function title(text) {
  return element("h1", { tabindex: -1 }, text);
}
