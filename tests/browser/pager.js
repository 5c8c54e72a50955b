// A simulated pager. It hears POCSAG through multimon-ng, and its firmware is the reference adapter.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { createInterface } from "node:readline";

/** multimon-ng reads mono samples of 16 bits at this rate. */
const SAMPLE_RATE = 22050;
const CONTROLS = { NUL: "", LF: "\n", CR: "\r" };

export class Pager {
  #program = spawn("boskrypt-iop", ["adapter"], { stdio: ["pipe", "pipe", "inherit"] });
  #replies = createInterface(this.#program.stdout)[Symbol.asyncIterator]();
  #lastRequest = Date.now();
  baud = 1200;
  /** What it did with each message of the test in progress. */
  reactions = [];

  constructor(test) {
    test.after(() => this.#program.stdin.end());
    this.ready = this.#ask({ op: "hello", protocol: 1 });
  }

  async #ask(request) {
    this.#program.stdin.write(`${JSON.stringify({ id: 1, ...request })}\n`);
    const reply = JSON.parse((await this.#replies.next()).value);
    assert.equal(reply.error, undefined);
    return reply;
  }

  /** The adapter's clock stands still by itself. */
  async #call(request) {
    await this.ready;
    const seconds = Math.floor((Date.now() - this.#lastRequest) / 1000);
    this.#lastRequest += seconds * 1000;
    if (request.op !== "reset") {
      await this.#ask({ op: "advance", seconds });
    }
    return this.#ask(request);
  }

  /** Takes the settings from the German text of the page, as a tester would. */
  async program(text, keyFile) {
    const keys = [...text.matchAll(/RIC (\d+)-([A-D]) mit diesem Schlüssel:\s+(\w{64})/g)].map(([, ric, sub, key]) => ({
      ric: Number(ric),
      sub,
      key,
    }));
    const textRic = text.match(/Text-RIC (\d+)/)?.[1];
    for (const [index, key] of (keyFile?.match(/\b[0-9A-F]{64}\b/gi) ?? []).entries()) {
      keys.push({ ric: Number(textRic), sub: "E", index, key });
    }
    const clock = text.match(/Uhr: (\d\d)\.(\d\d)\.(\d{4}) .*\((\d\d:\d\d) UTC\)/);
    const time = clock ? Date.parse(`${clock[3]}-${clock[2]}-${clock[1]}T${clock[4]}Z`) : Date.now();
    await this.#call({
      op: "reset",
      time: Math.floor(time / 1000),
      mode: "mixed",
      keys,
      expiry_seconds: 60 * text.match(/Nach (\d+) min/)[1],
      on_expired: "warn",
      duplicate_seconds: 60 * text.match(/Gleiche Meldungen (\d+) min/)[1],
      time_ric: Number(text.match(/Zeit-RIC: (\d+)/)?.[1]) || undefined,
      lock_word: text.match(/Sperrwort: (\S+)/)?.[1],
    });
  }

  /** Returns the one page that is in the signal, whose samples are from -1 to 1. */
  async hear({ samples, rate }) {
    const length = Math.floor((samples.length * SAMPLE_RATE) / rate);
    const raw = Int16Array.from({ length }, (_, at) => 30000 * samples[Math.floor((at * rate) / SAMPLE_RATE)]);
    const options = ["-q", "-c", "-a", `POCSAG${this.baud}`, "-f", "alpha", "-t", "raw", "-"];
    const heard = execFileSync("multimon-ng", options, { input: Buffer.from(raw.buffer), encoding: "utf8" });
    const pages = [...heard.matchAll(/Address: +(\d+) +Function: (\d) +Alpha: +(.*)/g)];
    assert.equal(pages.length, 1, heard);
    const [, ric, functionBits, text] = pages[0];
    const message = text.replace(/<(NUL|LF|CR)>/g, (_, name) => CONTROLS[name]);
    return this.receive({ ric: Number(ric), sub: "ABCD"[functionBits], message });
  }

  async receive(page) {
    const reaction = await this.#call({ op: "receive", ...page });
    this.reactions.push({ display: null, warnings: [], ...reaction });
    return page;
  }

  confirmTime() {
    return this.#call({ op: "confirm" });
  }

  /** The clock as its display shows it, such as 24.12.2026 18:30. */
  async clock() {
    const { time } = await this.#call({ op: "clock" });
    const format = { timeZone: "Europe/Berlin", dateStyle: "medium", timeStyle: "short" };
    return new Date(time * 1000).toLocaleString("de-DE", format).replace(",", "");
  }
}
