// Requests to boskrypt-iop. Their addresses are relative, so each carries the token.

import { language, word } from "./words.js";

/** A request that failed, with a message for the tester. */
export class RequestError extends Error {
  /**
   * @param {string} message
   * @param {number} status The HTTP status, or 0 if no answer came.
   */
  constructor(message, status) {
    super(message);
    this.status = status;
  }

  /** After a restart the program has a new token, so it refuses this tab. */
  get isDisconnected() {
    return this.status === 0 || this.status === 403;
  }
}

/**
 * Without a body it is a GET. A file is sent as it is and without its name, and anything else as JSON.
 * @param {string} path
 * @param {Blob | object} [body]
 */
export async function request(path, body) {
  const content = body instanceof Blob ? body : JSON.stringify(body);
  const options = { method: body ? "POST" : "GET", body: content, headers: { "Accept-Language": language() } };
  const response = await fetch(path, options).catch(() => {
    throw new RequestError(word("not_saved"), 0);
  });
  if (!response.ok) {
    throw new RequestError(await response.text(), response.status);
  }
  return response;
}

/**
 * @param {string} path
 * @param {Blob | object} [body]
 * @returns {Promise<any>}
 */
export async function requestJson(path, body) {
  return (await request(path, body)).json();
}

/** @param {unknown} error */
export function messageOf(error) {
  return error instanceof Error ? error.message : String(error);
}
