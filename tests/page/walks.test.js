// The page against pnc: on seeded random walks, both allow exactly the same moves.

import assert from "node:assert/strict";
import { test } from "node:test";

import { copied, example, open, pnc, useBrowser } from "./browser.js";
import { ARITHMETIC, CHANCE, DOOR, HUGE, ODD_NAMES } from "./specs.js";

useBrowser();

/**
 * Runs in the page, and knows it only as a user does. It returns a `test` block that expects, at
 * every step and of every transition, what the list of moves showed.
 */
function walk({ seed, steps, quote }) {
  const below = (count) => (seed = (seed * 48271) % 2147483647) % count;
  const all = (selector) => [...document.querySelectorAll(selector)];
  const written = ({ dataset }) => (quote ? `\`${dataset.name}\`` : dataset.name);
  const [lines, seen] = [[], new Set()];
  for (let step = 0; step < steps; step++) {
    for (const move of all("#moves .move")) {
      lines.push(`expect ${move.matches(".allowed") ? "" : "!"}enabled(${written(move)});`);
      seen.add(move.classList[1]);
    }
    const choices = all("#moves .move.allowed, #moves .input > [data-name]");
    if (choices.length === 0) break;
    const choice = choices[below(choices.length)];
    if (choice.matches("button")) {
      choice.click();
    } else {
      const values = choice.options ? [...choice.options].map((it) => it.value) : [-2, -1, 0, 1, 2];
      choice.value = values[below(values.length)];
      choice.dispatchEvent(new Event("change"));
    }
    if (choice.matches(".chosen")) document.querySelector("#why .outcome")?.click();
    const name = written(choice);
    lines.push(choice.matches(".move") ? `fire ${name};` : `set ${name} = ${choice.value};`);
  }
  return { block: `test "walk ${seed}" {\n${lines.join("\n")}\n}\n`, seen: [...seen] };
}

const PLACES = ["--method", "fewest", "--effort", "quick"];
const CONDITIONS = ["--method", "conditions"];
const NETS = ["cell", "cat_mouse", "hole", "two_hulls", "fms_nonconvex", "philosophers"];
const cases = [
  ...NETS.flatMap((name) => [
    [name, example(name), PLACES, "held"],
    [name, example(name), CONDITIONS, "held"],
  ]),
  ["interlock", example("interlock"), PLACES, "forbidden"],
  ["interlock", example("interlock"), CONDITIONS, "forbidden"],
  ["agv", example("agv"), ["--method", "merge"], "held"],
  ["agv", example("agv"), CONDITIONS, "held"],
  ["mixer", example("mixer/mixer"), CONDITIONS, "forbidden"],
  ["lift", example("lift"), CONDITIONS, "held"],
  ["batch", example("batch"), CONDITIONS, "held"],
  ["level_crossing", example("level_crossing"), CONDITIONS, "forbidden"],
  ["huge", HUGE, PLACES, "held"],
  ["odd names", ODD_NAMES, PLACES, "held"],
  ["arithmetic", ARITHMETIC, CONDITIONS, "forbidden"],
  ["chance", CHANCE, CONDITIONS, "impossible"],
  ["door", DOOR, CONDITIONS, "held"],
];

for (const [name, spec, options, status] of cases) {
  test(`${name}, by ${options[1]}: the page allows what pnc does`, async () => {
    const page = await open(spec, { options, hash: "#overview" });
    const hasPlaces = (await page.textContent("#marking")).includes("Control places");
    assert.equal(hasPlaces, options !== CONDITIONS);
    const [blocks, statuses] = [[], []];
    for (const seed of [1, 2, 3]) {
      const quote = spec === ODD_NAMES;
      const { block, seen } = await page.evaluate(walk, { seed, steps: 60, quote });
      const own = await copied(page, "Copy as test");
      blocks.push(block, own.replace('test "', `test "${seed}: `));
      statuses.push(...seen);
      await page.keyboard.press("0");
    }
    assert.ok(statuses.includes(status), `no move was ever ${status}`);
    const tested = pnc("test", spec + blocks.join(""), "--update", ...options);
    assert.equal(tested.status, 0, tested.stderr);
  });
}

test("a walk that errs in one move fails", async () => {
  const page = await open(example("cell"));
  const { block } = await page.evaluate(walk, { seed: 1, steps: 20 });
  const wrong = block.replace("expect !enabled(start", "expect enabled(start");
  assert.match(pnc("test", example("cell") + wrong, "--update").stderr, /test "walk \d+" fails/);
});

test("a run in which the plant chose is still copied as a test that passes", async () => {
  const page = await open(CHANCE, { hash: "#steps=toss" });
  await page.locator("#moves .move", { hasText: "land" }).click();
  assert.equal(await page.locator("#why .outcome").count(), 4);
  await page.getByRole("button", { name: "coin[1].tails, coin[2].heads", exact: true }).click();
  const block = await copied(page, "Copy as test");
  assert.match(block, /expect possible coin\[1\]\.tails && coin\[2\]\.heads;/);
  const tested = pnc("test", CHANCE + block, "--update");
  assert.equal(tested.status, 0, tested.stderr);
});
