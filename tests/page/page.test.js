// What a person does with the page.

import assert from "node:assert/strict";
import { test } from "node:test";

import { copied, example, fire, move, open, useBrowser } from "./browser.js";
import { CHANCE, DOOR, MARKUP, ODD_NAMES } from "./specs.js";

useBrowser();

const texts = (page, selector) => page.locator(selector).allTextContents();
const steps = (page) => texts(page, "#trace li:not(:first-child) button:not(.undone)");
const focused = (page) => page.evaluate(() => document.activeElement.dataset.name);

async function why(page, name) {
  await fire(page, name);
  return { text: await page.textContent("#why"), marked: await texts(page, "#why mark") };
}

test("the plant, a rule and the controller each give their own reason", async () => {
  const page = await open(DOOR);
  assert.deepEqual(await why(page, "leaf.close"), {
    text: "– leaf.close is not possible in the plantneeds leaf.opennow leaf.shut",
    marked: ["leaf.open"],
  });

  const forbidden = await why(page, "leaf.swing");
  assert.match(forbidden.text, /allow unlocked: leaf.swing only when calm && leaf.shut/);
  assert.match(forbidden.text, /calm is !alarm && key/);
  assert.deepEqual(forbidden.marked, ["calm", "key"]);
  await page.locator("#why mark", { hasText: "key" }).click();
  assert.equal(await focused(page), "key");

  await fire(page, "key", "saw.start");
  const held = await why(page, "leaf.swing");
  assert.match(held.text, /held back by the controller.*forbid fingers: leaf.open && saw.cutting/);
  assert.deepEqual(held.marked, ["saw.still"]);
  assert.deepEqual(await steps(page), ["key = true", "saw.start"]);

  await fire(page, "saw.bite", "saw.done", "leaf.swing");
  assert.ok((await texts(page, "#marking .chip")).includes("green: true"));
});

test("a control place is named with its constraint and its rule", async () => {
  const page = await open(example("cell"));
  await fire(page, "start[1]", "start[2]");
  assert.match(await move(page, "start[3]").textContent(), /‖start\[3\]held back by control_1/);
  const { text } = await why(page, "start[3]");
  assert.match(text, /control_1 holds 0, the room left in busy\[1\] .* <= 2.*forbid no_robot/);
});

test("undo, redo and reset go along the run, and a link restores it", async () => {
  const page = await open(CHANCE);
  await fire(page, "toss", "land");
  await page.getByRole("button", { name: "coin[1].tails, coin[2].heads", exact: true }).click();
  const link = await copied(page, "Copy link");
  const marking = await page.textContent("#marking");
  await page.getByRole("button", { name: "Undo" }).click();
  assert.deepEqual(await steps(page), ["toss"]);
  await page.getByRole("button", { name: "Redo" }).click();
  assert.equal(await page.textContent("#marking"), marking);
  await page.getByRole("button", { name: "Reset" }).click();
  assert.deepEqual(await steps(page), []);

  const other = await open(CHANCE, { hash: new URL(link).hash });
  assert.deepEqual(await steps(other), ["toss", "land"]);
  assert.equal(await other.textContent("#marking"), marking);
});

test("a link stops at the first step that cannot be taken, and says so", async () => {
  const page = await open(DOOR);
  const [address] = page.url().split("#");
  for (const step of ["leaf.swing", "gone", "saw.bite:7", "key=3", "leaf=leaf.open", "%E0"]) {
    await page.goto(`${address}#steps=saw.start,${step},saw.bite`);
    await page.getByText(`Step 2 of the link, ${step}, cannot be taken here.`).waitFor();
    assert.deepEqual(await steps(page), ["saw.start"]);
  }
});

test("a random run goes on until it is stopped", async () => {
  const page = await open(example("cell"));
  await page.clock.install();
  await page.getByRole("button", { name: "Random run" }).click();
  await page.clock.runFor(6000);
  await page.getByRole("button", { name: "Stop" }).click();
  const taken = await steps(page);
  assert.ok(taken.length >= 10);
  await page.clock.runFor(6000);
  assert.deepEqual(await steps(page), taken);
});

test("the keyboard is enough", async () => {
  const page = await open(example("agv"), { options: ["--method", "merge"] });
  assert.deepEqual(await texts(page, "#parts .name"), ["v1", "v2", "v3", "v4", "v5"]);
  await page.keyboard.type("/V2_");
  assert.deepEqual(await texts(page, "#parts .name"), ["v2"]);
  await page.keyboard.press("Enter");
  assert.equal(await page.textContent("#part-name"), "process v2");
  for (const key of ["Enter", "ArrowDown", "ArrowDown", "Enter"]) await page.keyboard.press(key);
  assert.deepEqual(await steps(page), ["v2_go[0]", "v2_roll[1]"]);
  await page.keyboard.type("zzy");
  assert.deepEqual(await steps(page), ["v2_go[0]"]);
  await page.keyboard.type("c");
  assert.ok(await page.isVisible("#review"));
});

test("the marking is drawn in, and a click on the picture fires", async () => {
  const net = await open(example("cell"));
  const node = (name) => net.locator("#canvas g[class]", { hasText: name });
  const tokens = (name) => node(name).locator(".tokens circle").count();
  assert.deepEqual([await tokens("idle[1]"), await tokens("control_1")], [1, 2]);
  await node(/^start\[1\]/).click();
  assert.deepEqual([await tokens("idle[1]"), await tokens("control_1")], [0, 1]);

  const machine = await open(DOOR);
  await machine.locator("#canvas .edge.allowed", { hasText: "start" }).click();
  assert.deepEqual(await texts(machine, "#canvas .current text"), ["shut", "spinning"]);
  assert.deepEqual((await texts(machine, "#canvas .badge")).filter(Boolean), ["✕", "✓"]);
});

test("the picture pans and zooms, and a drag fires nothing", async () => {
  const page = await open(example("cell"));
  const bar = page.locator("#canvas .transition.allowed").first();
  const fitted = await bar.boundingBox();
  const [x, y] = [fitted.x + fitted.width / 2, fitted.y + fitted.height / 2];
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + 80, y + 40, { steps: 4 });
  await page.mouse.up();
  assert.equal(Math.round((await bar.boundingBox()).x - fitted.x), 80);
  assert.deepEqual(await steps(page), []);
  await page.keyboard.type("+");
  assert.ok((await bar.boundingBox()).width > 1.2 * fitted.width);
  await page.keyboard.type("f");
  assert.deepEqual(await bar.boundingBox(), fitted);
});

test("the table lists each command with its rules and its condition, and is what prints", async () => {
  const page = await open(DOOR, { colorScheme: "dark" });
  const paper = () => page.evaluate(() => getComputedStyle(document.body).backgroundColor);
  assert.equal(await paper(), "rgb(26, 26, 26)");
  await page.evaluate(() => dispatchEvent(new Event("beforeprint")));
  await page.emulateMedia({ media: "print" });
  assert.equal(await paper(), "rgb(255, 255, 255)");
  assert.deepEqual([await page.isVisible("#review"), await page.isVisible("#play")], [true, false]);
  assert.deepEqual(await texts(page, "#review table:first-of-type tbody tr > *"), [
    ...["leaf.swing", "allow unlocked: leaf.swing only when calm && leaf.shut"],
    ...["saw.stillserves fingers", "leaf.close", "none", "none"],
    ...["saw.start", "none", "leaf.shutserves fingers"],
  ]);
  const review = await page.textContent("#review");
  assert.match(review, /can reach 16 markings\.None of them breaks a rule/);
  assert.doesNotMatch(review, /every goal/);
  assert.match(review, /calm!alarm && key/);
});

test("without a controller, the page replays the run that breaks the rule", async () => {
  const spec = `input hot: bool; initially !hot; place cold = 1, burnt;
    unctrl transition burn: cold -> burnt when hot; forbid ash: burnt;`;
  const page = await open(spec, { status: 3 });
  assert.match(await page.textContent("#refusal h2"), /^No controller exists/);
  assert.deepEqual(await steps(page), ["hot = true", "burn"]);
  assert.match(await page.textContent("#why"), /This breaks a ruleforbid ash: burnt/);
  await page.clock.install();
  await page.getByRole("button", { name: "Replay" }).click();
  assert.deepEqual(await steps(page), []);
  await page.clock.runFor(2000);
  assert.deepEqual(await steps(page), ["hot = true", "burn"]);
});

test("each branch of an argument is replayed from the start", async () => {
  const spec = `place home = 1, hall, left, right;
    ctrl transition enter: home -> hall;
    ctrl transition west: hall -> left;
    ctrl transition east: hall -> right;
    forbid enter when hall; forbid wall: right; forbid deadlock;`;
  const page = await open(spec, { status: 3 });
  await page.clock.install();
  const ends = { "after west": /This is a deadlock/, "after east": /breaks a ruleforbid wall/ };
  for (const [line, end] of Object.entries(ends)) {
    await page.locator("#refusal p", { hasText: line }).getByRole("button").click();
    await page.clock.runFor(2000);
    assert.deepEqual(await steps(page), ["enter", line.slice("after ".length)]);
    assert.match(await page.textContent("#why"), end);
  }
});

test("names stay text, also in a link", async () => {
  const page = await open(ODD_NAMES);
  assert.deepEqual([await page.title(), await page.textContent("h1")], [MARKUP, MARKUP]);
  await fire(page, `${MARKUP}t`, "__proto__");
  assert.ok((await page.textContent("#why")).includes(`${MARKUP}r`));
  const link = await copied(page, "Copy link");
  await page.keyboard.type("c");
  assert.equal(await page.locator("#odd").count(), 0);
  const other = await open(ODD_NAMES, { hash: new URL(link).hash });
  assert.deepEqual(await steps(other), [`${MARKUP}t`]);
});
