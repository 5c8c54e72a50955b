// Holds the last state that the server has sent. The page keeps no state of the run itself, so a reload or a second
// tab shows just what is saved.

import { RequestError, requestJson } from "./server.js";

/** @import { State } from "./types.js" */

/** How often the page looks for a message from the monitor, or a change in another tab. */
const POLL_MILLISECONDS = 700;

/** @type {State} */
let state;
/** @type {(state: State) => void} */
let onState = () => {};
/** @type {Promise<unknown>} */
let lastChange = Promise.resolve();
let changesStarted = 0;
let changesOpen = 0;

export function currentState() {
  return state;
}

/** @param {State} received */
function accept(received) {
  state = received;
  onState(state);
}

/**
 * Sends a change after all earlier ones, and shows the state that follows from it.
 * @param {string} path
 * @param {Blob | object} body
 */
export async function change(path, body) {
  changesStarted += 1;
  changesOpen += 1;
  const sent = lastChange.then(async () => accept(await requestJson(path, body)));
  lastChange = sent.catch(() => {});
  try {
    await sent;
  } finally {
    changesOpen -= 1;
  }
}

/** Resolves when all changes so far are answered. */
export function settled() {
  return lastChange;
}

export async function refresh() {
  const before = changesStarted;
  const received = await requestJson("state");
  // A change that overtook this request has brought a newer state.
  if (changesStarted === before && changesOpen === 0) {
    accept(received);
  }
}

/**
 * @param {(state: State) => void} showState
 * @param {(isConnected: boolean) => void} showConnection
 */
export async function follow(showState, showConnection) {
  onState = showState;
  for (;;) {
    try {
      await refresh();
      showConnection(true);
    } catch (error) {
      if (error instanceof RequestError && error.isDisconnected) {
        showConnection(false);
      } else {
        reportError(error);
      }
    }
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
  }
}
