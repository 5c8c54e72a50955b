// The way from a signal to a page. multimon-ng is the receiver of the simulated devices, and the monitor too.

import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";

/** multimon-ng reads mono samples of 16 bits at this rate. */
const SAMPLE_RATE = 22050;
const WAV_HEADER_BYTES = 44;
const CONTROLS = { NUL: "", LF: "\n", CR: "\r" };

/** The one page that is in the samples, with the monitor's line for it. */
function demodulate(samples, baud) {
  const options = ["-q", "-c", "-a", `POCSAG${baud}`, "-f", "alpha", "-t", "raw", "-"];
  const heard = execFileSync("multimon-ng", options, { input: samples, encoding: "utf8" });
  const pages = [...heard.matchAll(/^.*Address: +(\d+) +Function: (\d) +Alpha: +(.*)/gm)];
  assert.equal(pages.length, 1, heard);
  const [line, ric, functionBits, text] = pages[0];
  const message = text.replace(/<(NUL|LF|CR)>/g, (_, name) => CONTROLS[name]);
  return { ric: Number(ric), sub: "ABCD"[functionBits], message, line };
}

/** The samples of a sound card are from -1 to 1. */
export function pageInSound({ samples, rate }, baud) {
  const length = Math.floor((samples.length * SAMPLE_RATE) / rate);
  const raw = Int16Array.from({ length }, (_, at) => 30000 * samples[Math.floor((at * rate) / SAMPLE_RATE)]);
  return demodulate(Buffer.from(raw.buffer), baud);
}

/** The file must have the usual bit rate and sample rate. */
export function pageInWav(bytes) {
  return demodulate(bytes.subarray(WAV_HEADER_BYTES), 1200);
}
