// A simulated pager or siren controller. It knows only its programming, its own clock and what it hears.

import { pageInSound } from "./air.js";
import { Firmware, keysOf } from "./firmware.js";
import { REAL_WORLD } from "./world.js";

export class Pager {
  #firmware;
  #world;
  #lastRequest;
  #rics = [];
  baud = 1200;
  programmings = 0;
  /** What a tester has seen it do with each message. */
  reactions = [];
  /** Each message that it has ever heard, with its reaction and the time on its clock. */
  heard = [];

  constructor(test, { firmware = [], world = REAL_WORLD, clockAheadSeconds = 0, isSiren = false } = {}) {
    this.#firmware = new Firmware(test, isSiren ? ["--variant", "siren", ...firmware] : firmware);
    this.#world = world;
    Object.assign(this, { clockAheadSeconds, isSiren });
  }

  /** The firmware's clock stands still by itself. */
  async #call(request) {
    const [before, now] = [this.#lastRequest, this.#world.now()];
    this.#lastRequest = now;
    if (request.op !== "reset") {
      await this.#firmware.ask({ op: "advance", seconds: now - before });
    }
    return this.#firmware.ask(request);
  }

  /** Takes the settings from the German text of the page, as a tester would. */
  async program(text, keyFile) {
    const keys = keysOf(text, keyFile);
    this.#rics = keys.map(({ ric }) => ric);
    this.programmings += 1;
    await this.#call({
      op: "reset",
      time: this.#world.now() + this.clockAheadSeconds,
      mode: "mixed",
      keys,
      expiry_seconds: 60 * text.match(/Nach (\d+) min/)[1],
      on_expired: this.isSiren ? "discard" : "warn",
      duplicate_seconds: 60 * text.match(/Gleiche Meldungen (\d+) min/)[1],
      time_ric: Number(text.match(/Zeit-RIC: (\d+)/)?.[1]) || undefined,
      lock_word: text.match(/Sperrwort: (\S+)/)?.[1],
    });
  }

  /** Returns the page that is in the signal of a sound card. */
  hear(sound) {
    return this.receive(pageInSound(sound, this.baud));
  }

  async receive(page) {
    const { ric, sub, message } = page;
    const { time } = await this.#call({ op: "clock" });
    const did = this.#rics.includes(ric) ? await this.#call({ op: "receive", ric, sub, message }) : { alarm: false };
    // Of a siren controller, one sees only the siren.
    const { display = null, warnings = [] } = this.isSiren ? {} : did;
    this.reactions.push({ alarm: did.alarm, display, warnings });
    this.heard.push({ message, time, reaction: { ...this.reactions.at(-1) } });
    return page;
  }

  confirmTime() {
    return this.#call({ op: "confirm" });
  }

  async secondsAhead() {
    return (await this.#call({ op: "clock" })).time - this.#lastRequest;
  }

  /** The clock as its display shows it, such as 24.12.2026 18:30. */
  async clock() {
    const { time } = await this.#call({ op: "clock" });
    const format = { timeZone: "Europe/Berlin", dateStyle: "medium", timeStyle: "short" };
    return new Date(time * 1000).toLocaleString("de-DE", format).replace(",", "");
  }
}
