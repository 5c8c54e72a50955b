// Plays the POCSAG signal of the last message through the sound card.

import { request } from "../server.js";
import { word } from "../words.js";
import { showNews } from "./notice.js";

/** A working sound card starts in a fraction of this time. */
const START_MILLISECONDS = 4000;

/** @type {AudioContext | null} */
let context = null;

/** Starts the sound card. This comes before the answer is saved, so that no message counts as sent without one. */
export async function prepareSound() {
  context ??= new AudioContext();
  await Promise.race([context.resume(), pause(START_MILLISECONDS)]);
  if (context.state !== "running") {
    throw new Error(word("no_sound"));
  }
  return context;
}

/**
 * Resolves when the signal has ended.
 * @param {AudioContext} sound
 */
export async function playSignal(sound) {
  try {
    const wav = await (await request("signal.wav")).arrayBuffer();
    const source = new AudioBufferSourceNode(sound, { buffer: await sound.decodeAudioData(wav) });
    const milliseconds = (source.buffer?.duration ?? 0) * 1000;
    source.connect(sound.destination);
    showNews(word("playing"), milliseconds);
    await new Promise((resolve, reject) => {
      source.addEventListener("ended", resolve);
      // A sound card that is unplugged never reports the end.
      pause(milliseconds + START_MILLISECONDS).then(reject);
      source.start();
    });
  } catch (cause) {
    throw new Error(word("not_played"), { cause });
  }
}

/** @param {number} milliseconds */
function pause(milliseconds) {
  return new Promise((resolve) => setTimeout(resolve, milliseconds));
}
