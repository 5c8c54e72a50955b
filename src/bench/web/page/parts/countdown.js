// Counts down to the end of a wait, or of the interval in which a message must be sent.

import { element } from "../dom.js";
import { word } from "../words.js";

/** @import { Countdown } from "../types.js" */

const TICK_MILLISECONDS = 250;

/** @param {Countdown} countdown */
export function drawCountdown(countdown) {
  const digits = element("span", { class: "digits", role: "timer" });
  // Only the label is announced. A screen reader would otherwise speak each second.
  const label = element("span", { role: "status" });
  const box = element("p", {}, digits, label);
  const tick = () => {
    const { tone, text, seconds } = phase(countdown, Date.now() / 1000);
    box.className = `countdown box ${tone}`;
    digits.textContent = seconds === null ? "" : minutesAndSeconds(seconds);
    if (label.textContent !== text) {
      label.textContent = text;
    }
  };
  const timer = setInterval(() => (box.isConnected ? tick() : clearInterval(timer)), TICK_MILLISECONDS);
  tick();
  return box;
}

/**
 * @param {Countdown} countdown
 * @param {number} now Unix seconds. The browser and the server read the same computer's clock.
 */
function phase({ earliest, latest }, now) {
  if (earliest !== null && now < earliest) {
    return { tone: "info", text: word("countdown_wait"), seconds: earliest - now };
  }
  if (latest === null) {
    return { tone: "pass", text: word("countdown_over"), seconds: null };
  }
  if (now <= latest) {
    return { tone: "info", text: word("countdown_send"), seconds: latest - now };
  }
  return { tone: "warn", text: word("countdown_missed"), seconds: null };
}

/** @param {number} seconds */
function minutesAndSeconds(seconds) {
  const whole = Math.ceil(seconds);
  return `${Math.floor(whole / 60)}:${String(whole % 60).padStart(2, "0")}`;
}
