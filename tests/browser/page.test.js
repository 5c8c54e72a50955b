// Whole runs through the page, in Chromium. All names and data are samples.

import assert from "node:assert/strict";
import { appendFileSync, writeFileSync } from "node:fs";
import { test } from "node:test";

import { Bench, inspect } from "./bench.js";
import { Pager } from "./pager.js";
import { Tester, recordSound } from "./tester.js";

const MOST_ACTIONS = 90;
const MARKUP = '<img src="x" onerror="throw 1">';
const ALL_ABILITIES = ["Er lässt sich über Funk sperren.", "Er empfängt die schnelle Textalarmierung mit Index."];

const link = (page, name) => page.getByRole("link", { name, exact: true });
const button = (page, name) => page.getByRole("button", { name, exact: true });
const result = (bench) => JSON.parse(bench.read("iop-results/result.json"));

async function beginWithFullPager(page) {
  for (const ability of ALL_ABILITIES) {
    await page.getByLabel(ability).check();
  }
  await page.getByLabel("Zahl der Schlüssel").waitFor();
  await inspect(page, "devices");
  await button(page, "Weiter zu den Tests").click();
}

async function fillInForms(bench, page) {
  await inspect(page, "start");
  await link(page, "Prüfung beginnen").click();
  await page.getByLabel("Protokoll-Nr.").fill("Muster-1");
  await page.getByLabel("Prüfort").fill(MARKUP);
  await page.locator('[id="equipment.1.name"]').fill("Muster-Testsender");
  // The first digits of this RIC are valid, and must not be saved in its place.
  await page.getByLabel("Test-RIC").pressSequentially("99999999");
  await page.getByText("Hier muss eine RIC").waitFor();
  assert.match(bench.read("iop-results/details.toml"), /^ric = ""/m);
  await inspect(page, "details");
  await page.getByLabel("Test-RIC").fill("");
  await page.getByText("Hier muss eine RIC").waitFor({ state: "hidden" });
  await page.reload();
  assert.equal(await page.getByLabel("Prüfort").inputValue(), MARKUP);
  assert.equal(await page.locator('[id="equipment.1.name"]').inputValue(), "Muster-Testsender");
  await button(page, "Weiter zu den Geräten").click();
  await beginWithFullPager(page);
}

/** Hands a file to the page as the browser does after a drop or a paste. */
function deliver(target, type, name, bytes) {
  return target.evaluate(
    (element, [type, name, bytes]) => {
      const data = new DataTransfer();
      data.items.add(new File([Uint8Array.from(bytes)], name));
      const options = { bubbles: true, cancelable: true, dataTransfer: data, clipboardData: data };
      element.dispatchEvent(type === "drop" ? new DragEvent(type, options) : new ClipboardEvent(type, options));
    },
    [type, name, [...bytes]],
  );
}

async function arrangePhotos(page, picture) {
  const thumbnail = (test) => page.locator(`#photos-${test} .thumbnail`);
  await link(page, "Fotos").click();
  await deliver(page.locator("#photos-2"), "drop", "../muster.png", picture);
  await thumbnail(2).waitFor();
  await page.locator("#photos-3 h2").click();
  await deliver(page.locator("#photos-3"), "paste", "image.png", picture);
  await thumbnail(3).waitFor();
  await page.locator("#photos-4").getByRole("button", { name: "Webcam" }).click();
  await page.locator("dialog button:enabled.primary").waitFor();
  await inspect(page, "webcam");
  await button(page, "Foto aufnehmen").click();
  await thumbnail(4).dragTo(page.locator("#photos-5"));

  await thumbnail(5).click();
  await inspect(page, "photo");
  await page.getByLabel("Bildunterschrift").fill("Musteranzeige");
  await page.getByLabel("Das Foto gehört zu").selectOption("6");
  await button(page, "Verschieben").click();
  await thumbnail(6).waitFor();
  await thumbnail(3).click();
  await button(page, "Entfernen").click();
  await button(page, "Entfernen").click();
  await thumbnail(3).waitFor({ state: "detached" });

  await deliver(page.locator("#photos-7"), "drop", MARKUP, Buffer.from("kein Bild"));
  await page.getByText(`${MARKUP}: Das ist kein vollständiges JPEG`).waitFor();
  await inspect(page, "photos");
}

test("a run with a failure, a correction, photos, a reload and a restart gives a PDF that verifies", async (t) => {
  const bench = await Bench.start(t, "de-DE");
  await bench.context.addInitScript(recordSound);
  let page = await bench.launch();
  const tester = new Tester(page, new Pager(t));
  await fillInForms(bench, page);

  // The check of the set-up gives advice, and takes another bit rate, which also makes each signal shorter.
  await tester.workUntil(({ kind }) => kind === "check_arrival");
  await tester.click("Nein, oder nicht so");
  await page.getByLabel("Baudrate").selectOption("2400 Baud");
  await page.getByLabel("Vorlauf").selectOption("0,0 s");
  tester.pager.baud = 2400;
  await inspect(page, "check-failed");
  await tester.click("Noch einmal versuchen");

  // A double click sends once, and its second half does not answer the next question.
  await tester.workUntil(({ kind }) => kind === "send");
  await inspect(page, "step-send");
  await button(page, "Kopieren: Geheimtext").click();
  await page.getByText("In die Zwischenablage kopiert").waitFor();
  const copied = await page.evaluate(() => navigator.clipboard.readText());
  assert.equal(copied, await page.locator(".facts .mono").last().textContent());
  await tester.send(() => page.locator("#choice-0").dblclick({ delay: 60 }));
  const observing = await tester.step();
  assert.equal(observing.kind, "observe");

  const picture = await page.locator(".device").screenshot();
  await page.locator("input[type=file]").setInputFiles({ name: "muster.png", mimeType: "image/png", buffer: picture });
  await page.getByAltText("Foto 1 zu Test 1").waitFor();
  await page.reload();
  assert.deepEqual(await tester.step(), observing);
  assert.deepEqual(await page.evaluate(() => window.played), []);

  // The tester makes a slip in test 1, and corrects it after the test has failed.
  await tester.describe({ alarm: true, display: MARKUP, warnings: [] });
  await page.getByText("Mit dieser Antwort besteht das Gerät den Test nicht.").waitFor();
  await inspect(page, "read-back");
  await tester.click("Ja, so war es");
  await page.getByText("Test 1: nicht bestanden").waitFor();
  await inspect(page, "failed");
  await page.locator("#test-1").click();
  await page.getByLabel("Bemerkung für das Protokoll").fill("Musterbemerkung");
  await button(page, "Berichtigen").last().waitFor();
  await inspect(page, "record");
  await button(page, "Berichtigen").last().click();
  await tester.workUntil(({ test, kind }) => test === 3 && kind === "observe");
  assert.equal(await page.locator("li:has(#test-1)").getAttribute("data-status"), "pass");

  // The pager really fails test 3.
  await tester.describe({ alarm: true, display: "Zeile 1Zeile 2Zeile 3", warnings: [] });
  await tester.click("Ja, so war es");

  // A second tab follows the first.
  await tester.workUntil(({ test }) => test === 5);
  const second = await bench.openTab("#tests");
  await tester.workUntil(({ test, kind }) => test === 6 && kind === "observe");
  await second.locator(`.step[data-prompt="${(await tester.step()).prompt}"]`).waitFor();
  assert.deepEqual(await second.evaluate(() => window.played), []);
  await second.close();

  await bench.kill();
  await page.getByText("Das Programm läuft nicht mehr").waitFor();
  await inspect(page, "disconnected");
  await page.close();
  page = tester.page = await bench.launch();
  await page.getByText("5 von 12 Tests abgeschlossen").waitFor();
  await inspect(page, "start-resumed");
  await link(page, "Prüfung fortsetzen").click();
  await tester.workUntil(({ kind }) => kind !== "software_changed");
  assert.deepEqual(await tester.step().then(({ test, kind }) => [test, kind]), [6, "observe"]);
  await tester.workUntil();

  await arrangePhotos(page, picture);
  await link(page, "Weiter zum Protokoll").click();
  await page.getByText("Die IOP-Prüfung ist nicht bestanden.").waitFor();
  assert.match(await page.locator("#missing").innerText(), /Fotos zu den Tests: 3, 4, 5, 7,.*Prüfer\/Prüferin/s);
  await inspect(page, "report");
  const [download] = await Promise.all([page.waitForEvent("download"), link(page, "PDF speichern").click()]);
  await download.saveAs(bench.path("saved.pdf"));
  bench.run("verify", "saved.pdf");

  const { cases, details } = result(bench);
  const notPassed = cases.filter(({ verdict }) => verdict !== "pass").map(({ id, verdict }) => [id, verdict]);
  assert.deepEqual(notPassed, [["iop/03", "fail"]]);
  assert.deepEqual([cases[2].tester.cause_of_failure, details.tests[6].captions], ["Mustertext", ["Musteranzeige"]]);
  assert.ok(cases[0].notes.includes("answer_corrected"));
  assert.deepEqual([details.place, details.tests[1].remark], [MARKUP, "Musterbemerkung"]);
  assert.deepEqual(
    [1, 2, 3, 6].map((number) => details.tests[number]?.photos.length ?? 0),
    [1, 1, 0, 1],
  );

  await link(page, "Start").click();
  await page.locator("input[type=file]").setInputFiles(bench.path("saved.pdf"));
  await page.locator("#verification .box.pass").waitFor();
  await inspect(page, "verified");
  t.diagnostic(`multimon-ng decoded ${tester.sent} signals that the page played`);
});

test("a clean run of a receiver with every feature stays within the clicks allowed", async (t) => {
  const bench = await Bench.start(t, "de-DE", "--transmit", `sh -c 'printf "%s\\n" "$@" > sent' transmit`);
  await bench.context.addInitScript(recordSound);
  const page = await bench.launch();
  const tester = new Tester(page, new Pager(t), () => {
    const [ric, sub, message] = bench.read("sent").split("\n");
    return { ric: Number(ric), sub, message };
  });
  await link(page, "Geräte").click();
  await beginWithFullPager(page);
  await tester.workUntil();
  await page.getByText("Die IOP-Prüfung ist bestanden.").waitFor();
  await inspect(page, "report-passed");
  assert.equal(result(bench).cases.filter(({ verdict }) => verdict === "pass").length, 12);
  // Saving the PDF is one more click. The two that cut the wait short are counted, although a patient tester has none.
  t.diagnostic(`${tester.actions + 1} clicks or entries for ${tester.sent} messages`);
  assert.ok(tester.actions + 1 <= MOST_ACTIONS, `${tester.actions + 1} clicks or entries`);

  // A finished test is repeated, and the cause is corrected afterwards.
  await link(page, "Zeichensatz: Buchstaben und Ziffern").click();
  await button(page, "Test wiederholen").click();
  await page.getByRole("dialog").getByRole("button", { name: "Test wiederholen" }).click();
  await tester.workUntil();
  await link(page, "Zeichensatz: Buchstaben und Ziffern").click();
  await page.getByLabel("Warum wurde Versuch 1 wiederholt?").fill("Musterursache");
  await link(page, "Protokoll").click();
  await page.getByText("Die IOP-Prüfung ist bestanden.").waitFor();
  const [repeated] = result(bench).cases;
  assert.deepEqual([repeated.earlier_attempts, repeated.tester.causes], [["pass"], ["Musterursache"]]);
});

test("a real sender is tested in English by keyboard alone, with a paste and with a monitor", async (t) => {
  const bench = await Bench.start(t, "en-GB", "--monitor-log", "monitor.log");
  writeFileSync(bench.path("monitor.log"), "");
  const page = await bench.launch();
  const tabTo = async (target) => {
    await target.waitFor();
    for (let presses = 0; !(await target.evaluate((element) => element === document.activeElement)); presses += 1) {
      assert.ok(presses < 60, "the Tab key does not reach it");
      await page.keyboard.press("Tab");
    }
  };
  const press = async (target) => {
    await tabTo(target);
    await page.keyboard.press("Enter");
  };
  const alarmOnAir = async () => {
    const [address, text, key] = await page.locator(".facts .mono").allTextContents();
    const message = bench.run("encode", "--key", key, "--", text).trim();
    return `POCSAG1200: Address: ${parseInt(address)}  Function: 0  Alpha:   ${message}<EOT>\n`;
  };

  await press(link(page, "Begin"));
  await press(button(page, "On to the devices"));
  await page.getByText("The sender", { exact: true }).waitFor();
  await inspect(page, "devices-english");
  await press(button(page, "On to the tests"));
  await press(button(page, "The sender is set up"));
  await page.getByText("Check of the set-up").waitFor();
  await inspect(page, "check-trigger");
  appendFileSync(bench.path("monitor.log"), await alarmOnAir());
  await page.getByRole("heading", { name: "Test 1" }).waitFor();
  await tabTo(page.getByLabel("Paste the monitor's line here"));
  await inspect(page, "step-trigger");
  const line = await alarmOnAir();
  await page.keyboard.insertText(line);
  await page.reload();
  assert.equal(await page.locator("#entry").inputValue(), line);
  await press(button(page, "Save"));
  await page.getByText("Test 1: passed").waitFor();

  appendFileSync(bench.path("monitor.log"), await alarmOnAir());
  await page.getByText("Test 2: passed").waitFor();
  await press(button(page, "Deutsch"));
  await page.getByText("Diesen Alarm am Sender auslösen").waitFor();
  await inspect(page, "step-trigger-german");
  assert.match(bench.read("iop-results/details.toml"), /tested = "sender"/);
});
