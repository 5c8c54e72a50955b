// Simulated devices whose clocks are minutes off, tested through the page. All names and data are samples.
// With REPORTS=DIR, each test report is saved there.

import assert from "node:assert/strict";
import { copyFileSync, mkdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";

import { pageInWav } from "./air.js";
import { Bench } from "./bench.js";
import { Pager } from "./pager.js";
import { Sender } from "./sender.js";
import { Technician } from "./technician.js";
import { recordSound } from "./tester.js";
import { World } from "./world.js";

const MOST_CLICKS = 90;
const REPORT = "iop-results/pruefprotokoll.pdf";
/** The first timestamp of an IV, in Unix seconds (Part 1 B12). */
const EPOCH = 1388534400;
/** A tester sends a message, and says so, a few seconds after the device has heard it. */
const SLACK_SECONDS = 15;

const fault = (name) => ["--fault", name];

/** Each correct set-up, and a faulty version of it with the tests that its fault must fail. */
const SET_UPS = {
  pager: {
    receiver: { clockAheadSeconds: -290 },
    faulty: { receiver: fault("expiry-past-only"), fails: ["iop/05"] },
  },
  siren: {
    receiver: { clockAheadSeconds: 280, isSiren: true },
    faulty: { receiver: fault("time-single-copy"), fails: ["iop/09"] },
  },
  sender: {
    sender: { clockAheadSeconds: -200 },
    faulty: { sender: fault("sender-fixed-padding"), fails: ["iop/11"] },
  },
  pair: {
    sender: { clockAheadSeconds: 300 },
    receiver: { clockAheadSeconds: -300 },
    faulty: { receiver: fault("duplicates-by-ciphertext"), fails: ["iop/04", "iop/11"] },
  },
};

async function testAtBench(t, name, setUp, faults = {}) {
  const options = setUp.receiver ? ["--transmit", `sh -c 'cp "$4" on-air.wav' transmit`] : [];
  const bench = await Bench.start(t, "de-DE", ...options);
  const [world, wav] = [new World(bench.path("skipped-time")), bench.path("on-air.wav")];
  bench.environment = world.environment;
  const pager = setUp.receiver && new Pager(t, { ...setUp.receiver, firmware: faults.receiver, world });
  const sender = setUp.sender && new Sender(t, { ...setUp.sender, firmware: faults.sender, world, wav });
  await bench.context.addInitScript(recordSound);
  const page = await bench.launch();
  const transmitted = () => pageInWav(readFileSync(wav));
  const technician = new Technician(page, { pager, sender, world, transmitted, isFaulty: "fails" in faults });
  await technician.describeDevices();
  await technician.workUntil();
  await technician.saveReport(bench.path("saved.pdf"));
  if (process.env.REPORTS) {
    mkdirSync(process.env.REPORTS, { recursive: true });
    copyFileSync(bench.path(REPORT), join(process.env.REPORTS, `${name}.pdf`));
  }
  const verified = bench.run("verify", "--language", "de", "saved.pdf");
  const result = JSON.parse(bench.read("iop-results/result.json"));
  const events = result.cases.flatMap(({ legs = [] }) => legs.flatMap((leg) => leg.events));
  checkRecord(events, pager, sender);
  assert.deepEqual([pager?.programmings ?? 1, sender?.programmings ?? 1], [1, 1]);
  t.diagnostic(`${name}: ${technician.actions} clicks or entries`);
  return { result, events, verified, pager, sender, clicks: technician.actions };
}

/** The record must hold what the devices did, and nothing else. */
function checkRecord(events, pager, sender) {
  const messages = events.filter(({ event }) => event === "message" || event === "probe");
  for (const { message } of sender ? messages.filter(({ given }) => given === false) : []) {
    assert.ok(sender.sent.includes(message), `the sender has not sent ${message}`);
  }
  let next = 0;
  for (const { text, message, reaction, starts_with: start, stamp_offset: offset } of pager ? messages : []) {
    next = 1 + pager.heard.findIndex((heard, at) => at >= next && heard.message === message);
    assert.ok(next > 0, `the receiver has not heard ${text}, or not in this order`);
    const { reaction: real, time } = pager.heard[next - 1];
    const shown = start ? real.display?.slice(0, reaction.display?.length) : real.display;
    assert.deepEqual(reaction, { alarm: real.alarm, display: shown ?? null, warnings: real.warnings }, text);
    if (text.includes("verfristete")) {
      const realOffset = EPOCH + Buffer.from(message, "base64").readUInt32LE() - time;
      const { margin_seconds: margin } = events.find(({ role }) => role === "receiver");
      assert.ok(Math.abs(offset - realOffset) <= margin + SLACK_SECONDS, `${text}: ${offset} for ${realOffset}`);
    }
  }
  if (!sender) {
    // The one more is the check of the set-up.
    assert.equal(pager.heard.length, messages.length + 1);
  }
}

for (const [name, { faulty, ...setUp }] of Object.entries(SET_UPS)) {
  test(`a correct ${name} passes without a departure, and its clock is measured`, async (t) => {
    const { result, events, verified, pager, clicks } = await testAtBench(t, name, setUp);
    const notPassed = result.cases.filter(({ verdict }) => verdict !== "pass").map(({ id }) => id);
    assert.deepEqual([result.iop, notPassed], ["pass", pager?.isSiren ? ["iop/03"] : []]);
    assert.doesNotMatch(verified, /Abweichung/);
    for (const [role, { clockAheadSeconds }] of Object.entries(setUp)) {
      const measured = events.find((event) => event.event === "clock_measured" && event.role === role);
      const error = Math.abs(measured.offset_seconds - clockAheadSeconds);
      assert.ok(error <= measured.margin_seconds + SLACK_SECONDS, `${role}: ${JSON.stringify(measured)}`);
    }
    assert.ok(!pager || Math.abs(await pager.secondsAhead()) < 600, "the clock was not set back after test 9");
    assert.ok(name !== "pager" || clicks <= MOST_CLICKS, `${clicks} clicks or entries`);
  });

  test(`a faulty ${name} fails the tests of its fault, and no other`, async (t) => {
    const { result } = await testAtBench(t, `faulty-${name}`, setUp, faulty);
    const failed = result.cases.filter(({ verdict }) => verdict === "fail").map(({ id }) => id);
    assert.deepEqual([result.iop, failed.sort()], ["fail", faulty.fails]);
  });
}

test("a sender whose clock stands still fails, though it is within ten minutes", async (t) => {
  const setUp = { sender: { clockAheadSeconds: 0, doesClockStand: true } };
  const { result } = await testAtBench(t, "standing-clock", setUp, { fails: [] });
  const [first] = result.cases.flatMap(({ failures = [] }) => failures);
  assert.equal(result.iop, "fail");
  assert.match(first.got, /the same timestamp/);
});
