// Starts boskrypt-iop and Chromium, each test in a folder of its own.

import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { mkdirSync, mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { createInterface } from "node:readline";

import axe from "axe-core";
import { chromium } from "playwright-core";

/** What a laptop with 1366 by 768 pixels leaves for the page. */
const SMALL_LAPTOP = { width: 1366, height: 640 };
const TIME_ZONE = "Europe/Berlin";

function launchBrowser() {
  return chromium.launch({
    executablePath: execFileSync("sh", ["-c", "command -v chromium"], { encoding: "utf8" }).trim(),
    args: [
      ...["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"],
      ...["--disable-sync", "--no-first-run", "--use-fake-device-for-media-stream"],
    ],
  });
}

export class Bench {
  /** Whatever the page must never do: throw, break its content policy, or ask another host. */
  problems = [];
  /** Further variables for the program. */
  environment = {};

  static async start(test, locale, ...options) {
    const bench = new Bench();
    bench.folder = mkdtempSync(join(tmpdir(), "iop-"));
    bench.options = options;
    const browser = await launchBrowser();
    const permissions = ["camera", "clipboard-read", "clipboard-write"];
    bench.context = await browser.newContext({ locale, viewport: SMALL_LAPTOP, timezoneId: TIME_ZONE, permissions });
    bench.context.on("weberror", (error) => bench.problems.push(error.error().stack));
    bench.context.on("console", (message) => {
      if (message.text().includes("Content Security Policy")) {
        bench.problems.push(message.text());
      }
    });
    bench.context.on("request", (request) => {
      if (!request.url().startsWith("http://127.0.0.1:")) {
        bench.problems.push(request.url());
      }
    });
    test.after(async () => {
      await browser.close();
      await bench.kill();
      rmSync(bench.folder, { recursive: true });
      assert.deepEqual(bench.problems, []);
    });
    return bench;
  }

  /** Starts the program, and opens the address that it prints. */
  async launch() {
    this.program = spawn("boskrypt-iop", ["bench", "--no-open", ...this.options], {
      cwd: this.folder,
      env: { ...process.env, ...this.environment, TZ: TIME_ZONE },
      stdio: ["ignore", "pipe", "inherit"],
    });
    this.exited = once(this.program, "exit");
    for await (const line of createInterface(this.program.stdout)) {
      if (line.startsWith("http://127.0.0.1:")) {
        this.address = line;
        return this.openTab();
      }
    }
    assert.fail("bench printed no address");
  }

  async openTab(screen = "") {
    const page = await this.context.newPage();
    await page.goto(this.address + screen);
    await page.locator("h1").waitFor();
    return page;
  }

  async kill() {
    this.program?.kill("SIGKILL");
    await this.exited;
  }

  path(name) {
    return join(this.folder, name);
  }

  read(name) {
    return readFileSync(this.path(name), "utf8");
  }

  /** Throws unless the exit code is 0. */
  run(...words) {
    return execFileSync("boskrypt-iop", words, { cwd: this.folder, encoding: "utf8" });
  }
}

const inspected = new Set();

/** Checks a screen's labels, contrast and width, the first time that it comes up. */
export async function inspect(page, name) {
  if (inspected.has(name)) {
    return;
  }
  inspected.add(name);
  if (process.env.SCREENSHOTS) {
    mkdirSync(process.env.SCREENSHOTS, { recursive: true });
    await page.screenshot({ path: join(process.env.SCREENSHOTS, `${name}.png`) });
  }
  if (!(await page.evaluate(() => "axe" in window))) {
    await page.evaluate(axe.source);
  }
  const tags = ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa"];
  const { violations } = await page.evaluate((tags) => window.axe.run({ runOnly: tags, preload: false }), tags);
  const found = violations.flatMap(({ id, nodes }) => nodes.map((node) => `${name}: ${id} in ${node.html}`));
  assert.deepEqual(found, []);
  const overflow = await page.evaluate(() => document.documentElement.scrollWidth - innerWidth);
  assert.ok(overflow <= 0, `${name} is wider than a small laptop`);
  assert.doesNotMatch(await page.locator("body").innerText(), /\bform\.[a-z]|\b[a-z]+_[a-z]+_[a-z]+\b|\$[a-z]{3}/);
}
