// Keeps an answer that is typed but not yet sent, so that a reload does not lose it.

/**
 * @param {HTMLInputElement | HTMLTextAreaElement} input It needs an id.
 * @param {number} prompt
 */
export function keepDraft(input, prompt) {
  const key = `draft ${location.pathname} ${prompt} ${input.id}`;
  input.value = sessionStorage.getItem(key) ?? input.value;
  input.addEventListener("input", () => sessionStorage.setItem(key, input.value));
}
