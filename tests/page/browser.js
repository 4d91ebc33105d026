// Builds pages with the `pnc` on the PATH, and opens them from their files in Chromium.

import assert from "node:assert/strict";
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { after, afterEach, before } from "node:test";
import { pathToFileURL } from "node:url";

import { chromium } from "playwright-core";

let browser, folder;
let problems = [];

export function launch() {
  const program = process.env.PNC_CHROMIUM ?? "chromium";
  const found = execFileSync("sh", ["-c", 'command -v "$0"', program], { encoding: "utf8" });
  return chromium.launch({
    executablePath: found.trim(),
    args: ["--disable-gpu", "--disable-quic"],
  });
}

/** Any error of a script, and any request for something but the page itself, fails the test. */
export function useBrowser() {
  before(async () => {
    folder = mkdtempSync(join(tmpdir(), "pnc-page-"));
    browser = await launch();
  });
  afterEach(async () => {
    for (const context of browser.contexts()) await context.close();
    const found = problems;
    problems = [];
    assert.deepEqual(found, []);
  });
  after(async () => {
    await browser.close();
    rmSync(folder, { recursive: true });
  });
}

export function example(name) {
  return readFileSync(new URL(`../../examples/${name}.pnc`, import.meta.url), "utf8");
}

export function pnc(command, spec, ...options) {
  writeFileSync(join(folder, "spec.pnc"), spec);
  const settings = { cwd: folder, encoding: "utf8", timeout: 120_000 };
  return spawnSync("pnc", [command, "spec.pnc", ...options], settings);
}

export async function open(spec, { options = [], status = 0, hash = "", ...context } = {}) {
  const built = pnc("build", spec, "-o", "spec.html", ...options);
  assert.equal(built.status, status, built.stderr);
  const page = await browser.newPage({ offline: true, ...context });
  page.setDefaultTimeout(20_000);
  const address = pathToFileURL(join(folder, "spec.html")).href;
  page.on("pageerror", (error) => problems.push(String(error)));
  page.on("console", (message) => message.type() === "error" && problems.push(message.text()));
  page.on(
    "request",
    (request) => request.url().startsWith(address) || problems.push(request.url()),
  );
  await page.goto(address + hash);
  return page;
}

export function move(page, name) {
  return page.locator(`#moves [data-name=${JSON.stringify(name)}]`);
}

export async function fire(page, ...names) {
  for (const name of names) await move(page, name).dispatchEvent("click");
}

export async function copied(page, button) {
  await page.getByRole("button", { name: button }).click();
  const text = await page.locator("#copied-text").textContent();
  await page.keyboard.press("Escape");
  return text;
}
