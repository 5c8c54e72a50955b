// What the simulated devices share: the reference adapter as their firmware, and the keys that a tester gives them.

import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { createInterface } from "node:readline";

export class Firmware {
  #program;
  #replies;

  /** `options` are those of `boskrypt-iop adapter`, which choose a variant or plant a fault. */
  constructor(test, options) {
    this.#program = spawn("boskrypt-iop", ["adapter", ...options], { stdio: ["pipe", "pipe", "inherit"] });
    this.#replies = createInterface(this.#program.stdout)[Symbol.asyncIterator]();
    test.after(() => this.#program.stdin.end());
    this.ask({ op: "hello", protocol: 1 });
  }

  async ask(request) {
    this.#program.stdin.write(`${JSON.stringify({ id: 1, ...request })}\n`);
    const reply = JSON.parse((await this.#replies.next()).value);
    assert.equal(reply.error, undefined);
    return reply;
  }
}

/** The keys in the German text of the page, and those of the text RIC in the key file. */
export function keysOf(text, keyFile) {
  const listed = text.matchAll(/RIC (\d+)-([A-D]) mit diesem Schlüssel:\s+(\w{64})/g);
  const keys = [...listed].map(([, ric, sub, key]) => ({ ric: Number(ric), sub, key }));
  const textRic = Number(text.match(/Text-RIC (\d+)/)?.[1]);
  for (const [, index, key] of textRic ? keyFile.matchAll(/SubRic="E".*KeyIndex="(\d+)" Key="(\w{64})"/g) : []) {
    keys.push({ ric: textRic, sub: "E", index: Number(index), key });
  }
  return keys;
}
