// What the tester can do to the run. Each action names the question that was on the screen, so the server refuses
// one that comes twice or from a tab that is behind.

import { clearNotice, showError } from "./parts/notice.js";
import { playSignal, prepareSound } from "./parts/signal.js";
import { change, currentState, refresh } from "./store.js";

/** @import { Answer } from "./types.js" */

let isBusy = false;

/**
 * Runs one action at a time, and tells the tester if it fails.
 * @param {() => Promise<unknown>} action
 * @returns {Promise<boolean>} Whether it was done.
 */
async function exclusively(action) {
  if (isBusy) {
    return false;
  }
  setBusy(true);
  clearNotice();
  try {
    await action();
    return true;
  } catch (error) {
    showError(error);
    await refresh().catch(() => {});
    return false;
  } finally {
    setBusy(false);
  }
}

/** @param {boolean} busy */
function setBusy(busy) {
  isBusy = busy;
  document.body.classList.toggle("busy", busy);
  markBusyControls();
}

/** Tells a screen reader which buttons must wait. Unlike `disabled`, this lets them keep the focus. */
export function markBusyControls() {
  for (const control of document.querySelectorAll(".answers button")) {
    control.setAttribute("aria-disabled", String(isBusy));
  }
}

/**
 * @param {number} prompt
 * @param {Answer} given
 * @param {boolean} playsSignal
 */
export function answer(prompt, given, playsSignal = false) {
  return exclusively(async () => {
    const sound = playsSignal ? await prepareSound() : null;
    await change("answer", { prompt, answer: given });
    // Only the tab whose answer was accepted gets here, so the signal is played once.
    if (sound) {
      await playSignal(sound);
    }
  });
}

/**
 * The ciphertext of the open question, made afresh if its timestamp is old. It is null if that has failed.
 * @param {number} prompt
 */
export async function freshCiphertext(prompt) {
  const isFresh = await exclusively(() => change("freshen", { prompt }));
  return (isFresh && currentState().run?.step.facts.find((fact) => fact.is_perishable)?.copy) || null;
}

/**
 * Changes where the run goes on, and shows that question.
 * @param {"start" | "restart" | "take_back" | {correct: number}} move
 * @param {number} test
 */
export async function moveTo(move, test) {
  const prompt = currentState().run?.step.id;
  if (await exclusively(() => change("move", { prompt, test, move }))) {
    location.hash = "#tests";
  }
}

/** Begins the run with the devices in the form, or applies the form's changes to it. */
export async function applyDevices() {
  if (await exclusively(() => change("begin", {}))) {
    location.hash = "#tests";
  }
}

export async function startAnew() {
  const prompt = currentState().run?.step.id;
  if (await exclusively(() => change("put-away", { prompt }))) {
    location.hash = "#details";
  }
}
