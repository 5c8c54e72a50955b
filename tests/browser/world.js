// The time in which the bench and the simulated devices live. libfaketime lets it jump, so that no test really waits.

import { execFileSync } from "node:child_process";
import { renameSync, writeFileSync } from "node:fs";

export class World {
  #skippedSeconds = 0;
  #file;

  /** libfaketime reads from `file` how far the time has jumped. */
  constructor(file) {
    this.#file = file;
    this.pass(0);
  }

  /** The variables with which a program lives in this time. */
  get environment() {
    const files = execFileSync("dpkg", ["--listfiles", "libfaketime"], { encoding: "utf8" });
    return {
      LD_PRELOAD: files.match(/^.*libfaketimeMT\.so\.1$/m)[0],
      FAKETIME_TIMESTAMP_FILE: this.#file,
      FAKETIME_NO_CACHE: "1",
      FAKETIME_DONT_FAKE_MONOTONIC: "1",
    };
  }

  /** Unix seconds. */
  now() {
    return Math.floor(Date.now() / 1000) + this.#skippedSeconds;
  }

  pass(seconds) {
    this.#skippedSeconds += seconds;
    writeFileSync(`${this.#file}.new`, `+${this.#skippedSeconds}\n`);
    renameSync(`${this.#file}.new`, this.#file);
  }
}

/** The time without jumps. */
export const REAL_WORLD = { now: () => Math.floor(Date.now() / 1000) };
