// A simulated tester. It reads the German page, looks at the simulated pager, and counts its clicks and entries.

import assert from "node:assert/strict";

import { inspect } from "./bench.js";

const WARNINGS = {
  expired: "Meldung verfristet",
  damaged: "Meldung fehlerhaft",
  confirm_time: "Rückfrage zur Uhrzeit",
};

/** Runs in the page. It keeps what goes to the sound card in `window.played`. */
export function recordSound() {
  window.played = [];
  const { connect, start } = AudioBufferSourceNode.prototype;
  AudioBufferSourceNode.prototype.connect = function (target) {
    this.isAudible = target instanceof AudioDestinationNode;
    return connect.call(this, target);
  };
  AudioBufferSourceNode.prototype.start = function () {
    if (this.isAudible) {
      window.played.push({ samples: this.buffer.getChannelData(0).slice(), rate: this.buffer.sampleRate });
    }
    start.call(this);
  };
}

export class Tester {
  actions = 0;
  sent = 0;
  #programming = [];

  /** `transmitted` gives the last page of a transmit program. Without it, the pager listens to the sound card. */
  constructor(page, pager, transmitted) {
    Object.assign(this, { page, pager, transmitted });
  }

  /** The open question, or null on the last screen. */
  async step() {
    await this.page.locator("body:not(.busy) :is(.step:not([data-kind=overview]), .report)").waitFor();
    return this.page.evaluate(() => {
      const card = document.querySelector(".step");
      const test = Number(document.querySelector("h1").textContent.match(/^Test (\d+)/)?.[1] ?? 0);
      return card && { ...card.dataset, test };
    });
  }

  async click(name) {
    this.actions += 1;
    await this.page.getByRole("button", { name }).click();
  }

  async tick(name) {
    this.actions += 1;
    await this.page.getByRole("dialog").getByLabel(name, { exact: true }).check();
  }

  /** A text and the Enter key are one entry. */
  async enter(text) {
    this.actions += 1;
    await this.page.locator("#entry").fill(text);
    await this.page.keyboard.press("Enter");
  }

  /** Answers truthfully until `isThere` holds for the open question, or until the last screen. */
  async workUntil(isThere = () => false) {
    for (let step = await this.step(); step && !isThere(step); step = await this.step()) {
      await inspect(this.page, `step-${step.kind}`);
      if (process.env.SCREENSHOTS) {
        await inspect(this.page, `test-${step.test}-${step.kind}`);
      }
      await this.answer(step);
      await this.page.locator(`.step[data-prompt="${step.prompt}"]`).waitFor({ state: "detached" });
    }
  }

  async answer({ kind, test }) {
    // A repeated test sends its text again. Programming the pager anew clears its memory.
    if (kind === "send" && test !== 9 && (await this.page.getByText("Speicher löschen").count()) > 0) {
      await this.pager.program(...this.#programming);
    }
    switch (kind) {
      case "program":
        return this.#program();
      case "check_send":
      case "send":
        return this.send();
      case "check_arrival":
        return this.click(this.pager.reactions.at(-1).alarm ? "Ja, die Meldung ist angekommen" : "Nein, oder nicht so");
      case "observe":
        return this.#observe();
      case "read_clock":
        return this.#readClock();
      case "wait":
        assert.match(await this.page.getByRole("timer").innerText(), /^[34]:\d\d$/);
        return this.click("Wartezeit abkürzen");
      case "confirm":
        // Only the wait of test 5 is cut short. Any other question of this kind means that the pager fails.
        assert.match(await this.page.locator(".step").innerText(), /Vorzeitig/);
        return this.click("Ja, vorzeitig weiter");
      case "skip_waits":
        return this.click("Ja, ohne Wartezeiten");
      case "software_changed":
        return this.click("Unverändert");
      case "repeat_now":
        return this.click("Ohne Wiederholung weiter");
      case "failure_cause":
      case "cause":
      case "how_met":
        return this.enter("Mustertext");
      default:
        assert.fail(`the tester does not expect ${kind}: ${await this.page.locator(".step").innerText()}`);
    }
  }

  /** The text with the settings, and the key file. */
  async readProgramming() {
    const text = await this.page.locator(".settings").innerText();
    const link = this.page.getByRole("link", { name: "Schlüsseldatei zum Einlesen" });
    const keyFile = await link.evaluate(async ({ href }) => (await fetch(href)).text());
    // One click saves the key file, and one opens the sheet.
    this.actions += 2;
    return [text, keyFile];
  }

  async #program() {
    this.#programming = await this.readProgramming();
    await this.pager.program(...this.#programming);
    await this.click("Der Empfänger ist eingestellt");
  }

  /** `press` can replace the one click. */
  async send(press = () => this.click(/^(Über die Soundkarte|Mit Ihrem Programm) senden$/)) {
    const { prompt } = await this.step();
    await press();
    await this.page.locator(`.step[data-prompt="${prompt}"]`).waitFor({ state: "detached" });
    const next = await this.step();
    const played = await this.page.evaluate(() => window.played.splice(0));
    assert.equal(played.length, this.transmitted ? 0 : 1);
    const heard = await (this.transmitted ? this.pager.receive(this.transmitted()) : this.pager.hear(played[0]));
    this.sent += 1;
    if (next.kind === "observe" && ![4, 11].includes(next.test)) {
      const [address, , ciphertext] = await this.page.locator(".facts .mono").allTextContents();
      assert.deepEqual([`${heard.ric}-${heard.sub}`, heard.message], [address, ciphertext]);
    }
  }

  async #observe() {
    if ((await this.page.getByRole("button", { name: "die Uhr zeigt" }).count()) > 0) {
      return this.#observeTelegram();
    }
    // Where a right device may do either of two things, the page draws none.
    if ((await this.page.locator(".pager").count()) === 0) {
      return this.describe(this.pager.reactions.at(-1));
    }
    const shown = await this.page.evaluate(() => ({
      turn: document.querySelector("#question").textContent.match(/\d+/g).map(Number),
      isAfterwards: document.querySelector(".step").textContent.includes("Alle Meldungen sind gesendet"),
      alarm: document.querySelector(".lamp.on") !== null,
      text: document.querySelector(".display-text")?.textContent ?? null,
      warnings: [...document.querySelectorAll(".display-warning")].map((warning) => warning.textContent).join(),
      isStartOnly: document.querySelector(".display").textContent.includes("weitere Zeichen"),
    }));
    const [number, count] = shown.turn;
    const [real, ...later] = this.pager.reactions.slice(shown.isAfterwards ? number - count - 1 : -1);
    const text = real.display?.replaceAll("\r\n", "\n").trimEnd() ?? null;
    const isAsDrawn =
      real.alarm === shown.alarm && (shown.isStartOnly ? text?.startsWith(shown.text) : text === shown.text);
    const warnings = real.warnings.map((name) => WARNINGS[name]).join();
    const isOnlyAlarm = later.every(({ alarm, display }) => !alarm && display === null);
    if (isAsDrawn && warnings === shown.warnings) {
      const isSeries = isOnlyAlarm && (await this.page.getByRole("button", { name: "Nur bei Meldung 1" }).count()) > 0;
      await this.click(isSeries ? "Nur bei Meldung 1" : /^(Einzeln, Meldung 1: )?(Kein )?Alarm, /);
    } else if (isAsDrawn && shown.isStartOnly && warnings === WARNINGS.damaged) {
      await this.click("Ebenso, als fehlerhaft markiert");
    } else if (isAsDrawn && warnings === WARNINGS.confirm_time) {
      await this.click("Nur Rückfrage zur Uhrzeit");
    } else {
      await this.describe(real);
    }
  }

  /** The buttons say both what the pager did and what its clock shows. */
  async #observeTelegram() {
    const asks = this.pager.reactions.at(-1).warnings.includes("confirm_time");
    if (asks) {
      await this.confirmTime();
    }
    const reaction = asks ? "Nur Rückfrage, bestätigt" : "Kein Alarm, keine Rückfrage";
    const both = `${reaction}; die Uhr zeigt ${await this.pager.clock()}`;
    const isOffered = (await this.page.getByRole("button", { name: both }).count()) > 0;
    await this.click(isOffered ? both : `${reaction}; andere Uhrzeit`);
  }

  /** The pager takes one confirmation for each question. */
  async confirmTime() {
    const reaction = this.pager.reactions.at(-1);
    if (!reaction.isConfirmed) {
      reaction.isConfirmed = true;
      await this.pager.confirmTime();
    }
  }

  /** Enters a reaction that is not the expected one. */
  async describe({ alarm, display, warnings }) {
    await this.click("Etwas anderes");
    await this.tick(alarm ? "Ja" : "Nein");
    await this.tick(display === null ? "Keinen neuen Text" : "Ja, einen anderen Text");
    if (display !== null) {
      this.actions += 1;
      await this.page.locator("#shown-text").fill(display);
    }
    for (const warning of warnings) {
      await this.tick(WARNINGS[warning]);
    }
    await inspect(this.page, "other-reaction");
    await this.click("Antwort speichern");
  }

  async #readClock() {
    if ((await this.page.locator(".step").innerText()).includes("neue Zeit am Gerät bestätigen")) {
      await this.confirmTime();
    }
    const reading = await this.pager.clock();
    const isOffered = (await this.page.getByRole("button", { name: `Er zeigt ${reading}` }).count()) > 0;
    await (isOffered ? this.click(`Er zeigt ${reading}`) : this.enter(reading));
  }
}
