// A tester with any of the simulated devices. It takes its time, and sees only the page, the devices and the monitor.

import assert from "node:assert/strict";

import { Tester } from "./tester.js";

const CLICK_SECONDS = 4;
/** Copying the lines of a series takes longer than test 4 allows between its messages. */
const PASTING_SECONDS = 45;
const DUPLICATE_SECONDS = 120;
/** Test 11 needs five lengths, so its alarm is triggered up to so often at a time. */
const ALARMS_FOR_LENGTHS = 20;

export class Technician extends Tester {
  constructor(page, { pager, sender, world, transmitted, isFaulty }) {
    super(page, pager, transmitted);
    Object.assign(this, { sender, world, isFaulty });
  }

  async describeDevices() {
    const { page, pager, sender } = this;
    const set = (label, isChecked = true) => page.getByLabel(label).setChecked(isChecked);
    await page.getByRole("link", { name: "Geräte", exact: true }).click();
    await set(pager && sender ? "Beide zusammen" : pager ? "Einen Empfänger" : "Einen Sender");
    if (pager) {
      await set("Er ist ein Sirenensteuerempfänger", pager.isSiren);
      await set("Datum und Uhrzeit lassen sich ablesen", !pager.isSiren);
      await set("Er lässt sich über Funk sperren");
      await set("Er empfängt die schnelle Textalarmierung");
    }
    if (sender) {
      await set("Er sendet die schnelle Textalarmierung");
    }
    await page.getByRole("button", { name: "Weiter zu den Tests" }).click();
  }

  async saveReport(path) {
    this.actions += 1;
    const saving = this.page.waitForEvent("download");
    await this.page.getByRole("link", { name: "PDF speichern" }).click();
    await (await saving).saveAs(path);
  }

  async answer(step) {
    const text = await this.page.locator(".step").innerText();
    this.world.pass(CLICK_SECONDS);
    switch (step.kind) {
      case "program":
        return this.#program();
      case "check_trigger":
      case "trigger":
        return this.#trigger(text);
      case "wait":
        // The page goes on by itself.
        return this.world.pass(60 * text.match(/Bitte (\d+) min warten/)[1]);
      case "send":
        if (text.includes("Speicher löschen")) {
          this.world.pass(DUPLICATE_SECONDS);
        }
        if (text.includes("neue Zeit am Gerät bestätigen")) {
          await this.confirmTime();
        }
        return this.send();
      case "observe":
        return this.#observe(step, text);
      case "send_again":
        return this.click(this.sender.sent.length < 3 * ALARMS_FOR_LENGTHS ? "Noch einmal" : "Nein, die Länge");
      case "confirm":
        assert.ok(this.isFaulty, `a correct device is doubted: ${text}`);
        return this.click("Ja, so war es");
      default:
        return super.answer(step);
    }
  }

  async #program() {
    const [text, keyFile] = await this.readProgramming();
    await this.pager?.program(text, keyFile);
    this.sender?.program(text, keyFile);
    await this.click(/^(Der \S+ ist|Beide sind) eingestellt$/);
  }

  async #trigger(hints) {
    const [address, shown] = await this.page.locator(".facts .mono").allTextContents();
    const [, ric, sub = "E"] = address.match(/(\d+)(?:-([A-D]))?/);
    const text = shown.replaceAll("<CR>", "\r").replace(/<LF>\n?/g, "\n");
    const alarm = { ric: Number(ric), sub, index: Number(address.match(/index (\d+)/)?.[1] ?? 0), text };
    const [, minutes = 0, direction] = hints.match(/um (\d+) Minuten (zurück|vor)/) ?? [];
    this.sender.turnedSeconds = (direction === "zurück" ? -60 : 60) * minutes;

    const isFirstOfFour = hints.includes("alle vier Alarme") && hints.includes("(1 von 4)");
    const count = isFirstOfFour ? 4 : hints.includes("viele Male auslösen") ? ALARMS_FOR_LENGTHS : 1;
    const [lines, lengths] = [[], new Set()];
    while (lines.length < count && lengths.size < 5) {
      const page = await this.sender.trigger(alarm);
      await this.pager?.receive(page);
      if (count === ALARMS_FOR_LENGTHS && lengths.has(page.message.length)) {
        // The page asks only about the messages that had a new length.
        this.pager?.reactions.pop();
      }
      lines.push(page.line);
      lengths.add(page.message.length);
      this.world.pass(2);
    }
    this.world.pass(isFirstOfFour ? PASTING_SECONDS : CLICK_SECONDS);
    this.actions += 1;
    await this.page.locator("#entry").fill(lines.join("\n"));
    await this.click("Übernehmen");
  }

  async #observe(step, text) {
    const { reactions, isSiren } = this.pager;
    if (!isSiren) {
      return super.answer(step);
    }
    const [, number, count] = text.match(/Meldung (\d+) von (\d+)[^]*Alle Meldungen sind gesendet/) ?? [0, 1, 1];
    const [{ alarm }, ...later] = reactions.slice(number - count - 1);
    const isOnlyFirst = text.includes("nur bei Meldung 1") && alarm && later.every((reaction) => !reaction.alarm);
    const label = `Die Sirene wurde ${isOnlyFirst ? "nur bei Meldung 1 " : alarm ? "" : "nicht "}angesteuert`;
    const suggested = await this.page.locator(".step .primary").allTextContents();
    assert.ok(this.isFaulty || suggested.every((it) => it === label), `the page suggests "${suggested}": ${text}`);
    await this.click(label);
  }
}
