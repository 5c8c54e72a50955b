// A simulated alarm encoder. It knows only its programming and its own clock, and what it sends is a POCSAG signal.

import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";

import { pageInWav } from "./air.js";
import { Firmware, keysOf } from "./firmware.js";

export class Sender {
  #firmware;
  #keys = [];
  programmings = 0;
  /** How far the tester has turned its clock from where it stood. */
  turnedSeconds = 0;
  /** Each message that it has sent. */
  sent = [];
  #startedAt;

  /** Its signal goes through the file `wav`. */
  constructor(test, { firmware = [], world, clockAheadSeconds, doesClockStand = false, wav }) {
    this.#firmware = new Firmware(test, firmware);
    Object.assign(this, { world, clockAheadSeconds, doesClockStand, wav });
    this.#startedAt = world.now();
  }

  program(text, keyFile) {
    this.#keys = keysOf(text, keyFile);
    this.programmings += 1;
  }

  /** Gives the page as a monitor hears it. A fast text alarm has the sub-address E. */
  async trigger({ ric, sub, index, text }) {
    const { key } = this.#keys.find((entry) => entry.ric === ric && entry.sub === sub && (entry.index ?? 0) === index);
    const now = this.doesClockStand ? this.#startedAt : this.world.now();
    const time = now + this.clockAheadSeconds + this.turnedSeconds;
    const order = { op: "encrypt", ric, sub, key, key_index: index, text, time, pad: true };
    const { message } = await this.#firmware.ask(order);
    this.sent.push(message);
    execFileSync("boskrypt-iop", ["encode", "--as-is", "--ric", `${ric}-${sub}`, "--wav", this.wav, message]);
    return pageInWav(readFileSync(this.wav));
  }
}
