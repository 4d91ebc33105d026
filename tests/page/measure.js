// For the benchmarks: `node measure.js PAGE.html` prints how long the page takes to open, and to
// answer each of a walk's clicks, up to the next painted frame and in seconds.

import { pathToFileURL } from "node:url";

import { launch } from "./browser.js";

const [OPENINGS, CLICKS] = [5, 100];

const browser = await launch();
const times = { openings: [], clicks: [] };
let page;
for (let round = 0; round < OPENINGS; round++) {
  await page?.close();
  page = await browser.newPage({ viewport: { width: 1360, height: 800 } });
  await page.addInitScript(() => {
    // A message that a frame callback posts is read once that frame has been drawn.
    window.painted = () =>
      new Promise((done) =>
        requestAnimationFrame(() => {
          const { port1, port2 } = new MessageChannel();
          port1.onmessage = () => done(performance.now() / 1000);
          port2.postMessage(null);
        }),
      );
    addEventListener("DOMContentLoaded", () => (window.opened = window.painted()));
  });
  await page.goto(pathToFileURL(process.argv[2]).href);
  times.openings.push(await page.evaluate(() => window.opened));
}
for (let click = 0; click < CLICKS; click++) {
  const time = await page.evaluate(async (click) => {
    const moves = document.querySelectorAll("#moves .move.allowed");
    const start = performance.now() / 1000;
    moves[(click * 7919) % moves.length].click();
    return (await window.painted()) - start;
  }, click);
  times.clicks.push(time);
}
await browser.close();
console.log(JSON.stringify(times));
